import type { ScriptQuery } from '../../planner/script.js';
import { tokenize } from '../../sql/tokens.js';

const EXPLAIN_WORDS = /^(explain|analy[sz]e|verbose)$/;
const QUERY_OPENINGS = /^(select|with|values|table|\()$/;

/** The statement as written, without a leading EXPLAIN and without a last comment, which would swallow a semicolon. */
export function statementText({ script, syntax }: ScriptQuery): string {
  const text = script.slice(syntax.start, syntax.end);
  const tokens = [...tokenize(text)].filter(({ kind }) => kind !== 'comment');
  let first = tokens.findIndex((token) => !EXPLAIN_WORDS.test(token.text));
  if (first > 0 && tokens[first].text === '(' && !QUERY_OPENINGS.test(tokens[first + 1].text)) {
    first = tokens.findIndex((token) => token.text === ')') + 1;
  }
  const last = tokens[tokens.length - 1];
  return text.slice(first === 0 ? 0 : tokens[first].at, last.at + last.text.length).trim();
}
