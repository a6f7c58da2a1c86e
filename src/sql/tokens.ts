export interface Token {
  readonly kind: 'word' | 'quoted' | 'string' | 'number' | 'parameter' | 'operator' | 'punctuation' | 'comment';
  /** As written, except that a `word` is in lower case. */
  readonly text: string;
  readonly at: number;
}

const SPACE = /[ \t\n\r\f\v]*/y;
const LINE_COMMENT = /--[^\n\r]*/y;
const COMMENT_MARK = /\/\*|\*\//g;
const DOLLAR_TAG = /\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/y;
const SIMPLE_TOKENS: readonly (readonly [Token['kind'], RegExp])[] = [
  ['word', /[A-Za-z_\u0080-\uffff][\w$\u0080-\uffff]*/y],
  ['number', /(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:[eE][+-]?\d)?\w*/y],
  ['operator', /::|(?:[+*<>=~!@#%^&|`?]|-(?!-)|\/(?!\*)){1,64}/y],
  ['parameter', /\$\d\w*/y],
];

/** The index after the pattern's match at `at`, or -1. */
function matchEnd(pattern: RegExp, sql: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(sql) ? pattern.lastIndex : -1;
}

function quotedEnd(sql: string, open: number, backslashEscapes: boolean): number {
  for (let i = open + 1; i < sql.length; i++) {
    if (backslashEscapes && sql[i] === '\\') i++;
    else if (sql[i] === sql[open] && sql[++i] !== sql[open]) return i;
  }
  return sql.length;
}

function blockCommentEnd(sql: string, open: number): number {
  COMMENT_MARK.lastIndex = open;
  let depth = 0;
  for (let mark; (mark = COMMENT_MARK.exec(sql));) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return COMMENT_MARK.lastIndex;
  }
  return sql.length;
}

function scan(sql: string, at: number): readonly [Token['kind'], end: number] {
  const first = sql[at];
  const second = sql[at + 1];
  if (first === "'") return ['string', quotedEnd(sql, at, false)];
  if (first === '"') return ['quoted', quotedEnd(sql, at, false)];
  if (second === "'" && (first === 'e' || first === 'E')) return ['string', quotedEnd(sql, at + 1, true)];
  if (first === '-' && second === '-') return ['comment', matchEnd(LINE_COMMENT, sql, at)];
  if (first === '/' && second === '*') return ['comment', blockCommentEnd(sql, at)];
  for (const [kind, pattern] of SIMPLE_TOKENS) {
    const end = matchEnd(pattern, sql, at);
    if (end >= 0) return [kind, end];
  }
  const body = matchEnd(DOLLAR_TAG, sql, at);
  if (body < 0) return ['punctuation', at + 1];
  const close = sql.indexOf(sql.slice(at, body), body);
  return ['string', close < 0 ? sql.length : close + body - at];
}

/**
 * Splits any text into tokens in linear time, for the checks that run before a parser does. Strings, quoted names and
 * comments end where PostgreSQL ends them; a run of operator characters is one token.
 */
export function* tokenize(sql: string): Generator<Token> {
  for (let at = matchEnd(SPACE, sql, 0); at < sql.length;) {
    const [kind, end] = scan(sql, at);
    const text = sql.slice(at, end);
    yield { kind, text: kind === 'word' ? text.toLowerCase() : text, at };
    at = matchEnd(SPACE, sql, end);
  }
}
