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
const SETUP_WORDS = words('set reset begin start commit rollback end abort create alter drop do');
const UTILITY_WORDS = words(`analyze analyse call checkpoint close cluster comment copy deallocate discard fetch grant
  import listen load lock move notify reassign refresh reindex release revoke savepoint security show truncate unlisten
  vacuum`);

/**
 * What a statement is for, by its opening words: a `query` has a plan, `setup` can change the plans after it,
 * CREATE TABLE AS is `both`, and a `utility` is neither.
 */
export type StatementRole = 'query' | 'setup' | 'both' | 'utility' | 'unknown';

export function roleOf(tokens: readonly Token[]): StatementRole {
  const [first, second] = [tokens[0].text, tokens[1]?.text];
  if (first === 'prepare' && second === 'transaction') return 'utility';
  if (QUERY_WORDS.has(first) || (first === 'copy' && second === '(')) return 'query';
  if (first === 'create' && fillsTable(tokens)) return 'both';
  return SETUP_WORDS.has(first) ? 'setup' : UTILITY_WORDS.has(first) ? 'utility' : 'unknown';
}

function fillsTable(tokens: readonly Token[]): boolean {
  if (!tokens.slice(1, 4).some(({ text }) => text === 'table' || text === 'materialized')) return false;
  let depth = 0;
  return tokens.some(({ text }) => (depth += text === '(' ? 1 : text === ')' ? -1 : 0) === 0 && text === 'as');
}

/** Whether the first thing after any comments is a word that starts a statement. */
export function opensAsStatement(text: string): boolean {
  for (const token of tokenize(text)) if (token.kind !== 'comment') return roleOf([token]) !== 'unknown';
  return true;
}
