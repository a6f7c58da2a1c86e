import type { Edit } from '../../support/edited-text.js';
import { memoize } from '../../types/memo.js';
import type { Token } from '../tokens.js';
import type { Header } from './headers.js';

/** A driver's or a tool's way to write a parameter. */
export interface Placeholder {
  readonly start: number;
  readonly end: number;
  readonly style: 'question' | 'percent' | 'at' | 'named' | 'sqlc';
  readonly name?: string;
  /** As in `?2`. */
  readonly number?: number;
  /** The token before it. */
  readonly after?: Token;
}

/** Any text with a placeholder that PostgreSQL's grammar lets through has a match. */
export const MAY_HIDE_PLACEHOLDER = /\?|@\w|[^\w\s%']\s*%[s(]|sqlc\./i;

const NAME = String.raw`[\p{L}_][\p{L}\p{N}_]*`;
const sticky = (source: string): RegExp => new RegExp(source, 'uy');

const SQLC_CALL = sticky(String.raw`sqlc\.(arg|narg|slice|embed)\s*\(\s*(['"]?)([^\s'"()]+)\2\s*\)`);
/** The operators of jsonb and geometry that have a question mark. JDBC doubles it. */
const QUESTION_OPERATOR = /@?\?\??(?:-\||\|\||[|&#-])?/y;

interface Form {
  readonly style: Placeholder['style'];
  readonly pattern: RegExp;
  /** Whether it is an operator, or part of one, where it follows a value. */
  readonly isAlsoOperator?: boolean;
}

const colonForm = (name: string): Form => ({
  style: 'named',
  pattern: sticky(String.raw`:(?:v(?:alue)?\*?:)?(?:(?<name>${name})(?:!(?![=~]))?|'(?<quoted>\w+)'|(?<number>\d+))`),
});

/** Made on first use, since each pattern of Unicode letters takes a third of a millisecond. */
const formsOf = memoize((isClojure: boolean): readonly Form[] => [
  { style: 'question', pattern: /\?(?<number>\d+)?/y, isAlsoOperator: true },
  { style: 'percent', pattern: /%s\b/y, isAlsoOperator: true },
  { style: 'percent', pattern: sticky(String.raw`%\((?<name>[^()\s]+)\)s\b`) },
  { style: 'at', pattern: sticky(String.raw`(?<![<@^])@(?<name>${NAME})(?![\p{L}\p{N}_.(])`), isAlsoOperator: true },
  { style: 'named', pattern: sticky(String.raw`[$#]\{\s*(?<name>${NAME}(?:\.${NAME})*)[^{}\n]*\}`) },
  colonForm(isClojure ? `${NAME}(?:[-./]${NAME})*\\??` : `${NAME}(?:\\.${NAME})*`),
]);

/** The keywords after which a value can start. */
const BEFORE_VALUE: ReadonlySet<string> = new Set(
  `select distinct all any some where having on and or not in like ilike to escape between symmetric case when then else
  by limit offset first next from for zone interval returning values using placing both leading trailing rows range
  groups variadic`.split(/\s+/),
);

function endsValue(token: Token | undefined, before: Token | undefined): boolean {
  if (!token || token.kind === 'operator') return false;
  if (token.kind === 'punctuation') return token.text === ')' || token.text === ']';
  return token.kind !== 'word' || !BEFORE_VALUE.has(token.text) || before?.text === '.';
}

function matchAt(pattern: RegExp, sql: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(sql);
}

export interface Placeholders {
  readonly found: readonly Placeholder[];
  /** What else the tools rewrite: `??` for `?`, and `sqlc.embed(t)` for `t.*`. */
  readonly escapes: readonly Edit[];
}

/** The things in one statement that can be read as placeholders. Whether they are is for the caller to decide. */
export function findPlaceholders(sql: string, tokens: readonly Token[], tool?: Header['tool']): Placeholders {
  const found: Placeholder[] = [];
  const escapes: Edit[] = [];
  const forms = formsOf(tool === 'clojure');
  /** For each open bracket, whether it is a subscript, in which a colon makes a slice. */
  const brackets: boolean[] = [];
  let taken = 0;
  for (const [i, token] of tokens.entries()) {
    const { kind, text } = token;
    const [after, end] = [tokens[i - 1], token.at + text.length];
    const followsValue = (at: number): boolean =>
      (found.at(-1)?.end ?? -1) > (at > token.at ? at - 1 : (after?.at ?? 0) + (after?.text.length ?? 0) - 1) ||
      (at === token.at && endsValue(after, tokens[i - 2]));
    if (end <= taken) continue;
    if (text === '[' || text === '(') brackets.push(text === '[' && after?.text !== 'array' && followsValue(token.at));
    else if (text === ']' || text === ')') brackets.pop();
    else if (text === ':' && brackets.at(-1) && (after.text === '[' || followsValue(token.at))) continue;

    const call = text === 'sqlc' ? matchAt(SQLC_CALL, sql, token.at) : null;
    if (call) {
      const span = { start: token.at, end: (taken = token.at + call[0].length) };
      if (call[1] === 'embed') escapes.push({ ...span, text: `${call[2] === '"' ? `"${call[3]}"` : call[3]}.*` });
      else found.push({ ...span, style: 'sqlc', name: call[3], after });
    }
    if ((kind !== 'operator' && kind !== 'punctuation') || text === '::') continue;
    for (let at = Math.max(token.at, taken); at < end; at = Math.max(at + 1, taken)) {
      const isOperator = followsValue(at);
      const operator = isOperator ? matchAt(QUESTION_OPERATOR, sql, at)?.[0] : undefined;
      if (operator || sql.startsWith('%%', at)) {
        taken = at + (operator?.length ?? 2);
        if (operator?.includes('??')) escapes.push({ start: at, end: taken, text: operator.replace('??', '?') });
        continue;
      }
      for (const { style, pattern, isAlsoOperator } of forms) {
        const match = isAlsoOperator && isOperator ? null : matchAt(pattern, sql, at);
        if (!match) continue;
        const { name, quoted, number } = match.groups ?? {};
        taken = at + match[0].length;
        const place = { start: at, end: taken, after: at === token.at ? after : token };
        found.push({ ...place, style, name: name ?? quoted, number: number ? Number(number) : undefined });
        break;
      }
    }
  }
  return { found, escapes };
}
