import type { QueryStatement } from './script.js';
import { type Token, tokenize } from './tokens.js';

export const HINT_MARK = '/*+';

/** Searching a longer one whole, for each of its statements, would take quadratic time. */
const SHORT_SCRIPT = 10_000;

export interface HintComments {
  /** Whole, with their marks. */
  readonly comments: readonly string[];
  /** The statement's text before the first, without leading line comments, which psql does not send. */
  readonly before: string;
}

const isHintComment = ({ kind, text }: Token): boolean => kind === 'comment' && text.startsWith(HINT_MARK);

/** Where the block comment that ends at `end` begins; -1 if none does. */
function commentStart(sql: string, end: number): number {
  for (let at = end - 2, depth = 0; at >= 0; at--) {
    const step = sql.startsWith('*/', at) ? 1 : sql.startsWith('/*', at) ? -1 : 0;
    if (step === 0) continue;
    if ((depth += step) === 0) return at;
    at--;
  }
  return -1;
}

/** Where the line comment that ends at `end` begins; -1 if none does. */
function lineCommentStart(sql: string, end: number): number {
  const line = sql.lastIndexOf('\n', end - 1) + 1;
  const text = sql.slice(line, end);
  const last = text.includes('--') ? [...tokenize(text)].at(-1) : undefined;
  return last?.text.startsWith('--') ? line + last.at : -1;
}

/** A parser places a statement at its first word, so the comments before that are found by going back. */
function startWithComments(sql: string, start: number): number {
  for (;;) {
    let end = start;
    while (end > 0 && /\s/.test(sql[end - 1])) end--;
    const starts = [
      sql.slice(end, start).includes('\n') ? lineCommentStart(sql, end) : -1,
      sql.endsWith('*/', end) ? commentStart(sql, end) : -1,
    ].filter((at) => at >= 0);
    if (starts.length === 0) return start;
    // Either kind of comment may hold the marks of the other.
    start = Math.min(...starts);
  }
}

/** The comments for pg_hint_plan in or before a statement, or for an EXECUTE its PREPARE. Null if there is none. */
export function hintCommentsOf(sql: string, syntax: QueryStatement): HintComments | null {
  if (sql.length < SHORT_SCRIPT && !sql.includes(HINT_MARK)) return null;
  const { start, end } = syntax.preparedAt ?? syntax;
  const text = sql.slice(startWithComments(sql, start), end);
  const tokens = text.includes(HINT_MARK) ? [...tokenize(text)] : [];
  const comments = tokens.filter(isHintComment);
  if (comments.length === 0) return null;
  const first = tokens.find((token) => !token.text.startsWith('--'));
  return { comments: comments.map((token) => token.text), before: text.slice(first?.at, comments[0].at) };
}

export function withoutHintComments(sql: string): string {
  return [...tokenize(sql)]
    .filter(isHintComment)
    .reduceRight((rest, { at, text }) => `${rest.slice(0, at)} ${rest.slice(at + text.length)}`, sql)
    .trim();
}
