import { effectOf } from './libpg/commands.js';
import type { Span } from './script.js';
import { type Token, tokenize } from './tokens.js';

/** One statement, from its first token to its last. */
export interface StatementTokens extends Span {
  /** At least one, and no comments. */
  readonly tokens: readonly Token[];
}

/** Splits any text at the semicolons that end statements, so that a malformed one does not spoil the others. */
export function* statementsIn(sql: string): Generator<StatementTokens> {
  let tokens: Token[] = [];
  /** A semicolon ends nothing in the actions of a rule, or in the body of a BEGIN ATOMIC. */
  let open = 0;
  const statement = (last = tokens[tokens.length - 1]): StatementTokens => ({
    tokens,
    start: tokens[0].at,
    end: last.at + last.text.length,
  });
  for (const token of tokenize(sql)) {
    const { kind, text } = token;
    if (kind === 'comment') continue;
    if (text === ';' && open <= 0) {
      if (tokens.length > 0) yield statement();
      [tokens, open] = [[], 0];
      continue;
    }
    if (tokens[0]?.text === 'create') {
      const isRule = tokens[1]?.text === 'rule' || tokens[3]?.text === 'rule';
      if (isRule) open += text === '(' ? 1 : text === ')' ? -1 : 0;
      else if (open > 0) open += text === 'case' ? 1 : text === 'end' ? -1 : 0;
      else if (text === 'atomic' && tokens[tokens.length - 1].text === 'begin') open = 1;
    }
    tokens.push(token);
  }
  if (tokens.length > 0) yield statement();
}

const words = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

const QUERY_WORDS = words('select with values table insert update delete merge explain execute prepare declare (');
const UTILITY_WORDS =
  words(`checkpoint close copy deallocate discard fetch listen load lock move notify security show truncate
  unlisten`);

/**
 * What a statement is for, by its opening words: a `query` has a plan, `setup` can change the plans after it,
 * CREATE TABLE AS is `both`, and a `utility` is neither.
 */
export type StatementRole = 'query' | 'setup' | 'both' | 'utility' | 'unknown';

export function roleOf(tokens: readonly Token[]): StatementRole {
  const [first, second] = [tokens[0].text, tokens[1]?.text];
  if (first === 'prepare' && second === 'transaction') return 'utility';
  if (first === 'select' && hasOutside(tokens, 'into')) return 'both';
  if (QUERY_WORDS.has(first) || (first === 'copy' && second === '(')) return 'query';
  if (first === 'create' && fillsTable(tokens)) return 'both';
  if (first === 'set' || first === 'reset' || effectOf(first)) return 'setup';
  return UTILITY_WORDS.has(first) ? 'utility' : 'unknown';
}

/** Whether a word stands outside all parentheses. */
function hasOutside(tokens: readonly Token[], word: string): boolean {
  let depth = 0;
  return tokens.some(({ text }) => (depth += text === '(' ? 1 : text === ')' ? -1 : 0) === 0 && text === word);
}

function fillsTable(tokens: readonly Token[]): boolean {
  return tokens.slice(1, 4).some(({ text }) => text === 'table' || text === 'materialized') && hasOutside(tokens, 'as');
}

/** Whether the first thing after any comments is a word that starts a statement. */
export function opensAsStatement(text: string): boolean {
  for (const token of tokenize(text)) if (token.kind !== 'comment') return roleOf([token]) !== 'unknown';
  return true;
}
