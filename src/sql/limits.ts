import { SqlError } from '../support/errors.js';
import { tokenize } from './tokens.js';

/** Set above real use, and low enough that no later pass runs out of stack or memory. */
export const SQL_LIMITS = {
  /** In one script. */
  characters: 5_000_000,
  /** In one statement. */
  tokens: 500_000,
  /** Each operator, cast or JOIN around a part is one level. Other constructs count as below. */
  depth: 1_200,
  /** In one statement, with its views expanded. */
  relations: 5_000,
  /** In one statement, with its views and shorthands such as BETWEEN expanded. */
  expressions: 500_000,
} as const;

/** The levels that a call, a CASE or their like counts for, and a query. They follow the stack that each takes. */
export const CONSTRUCT_DEPTH = 3;
export const QUERY_DEPTH = 10;
/** Generated SQL has chains of thousands, so the passes that take much stack a level follow a chain in a loop. */
export const SET_OPERATION_DEPTH = 0.25;

export function overLimit(problem: string, limit: number, at?: number): SqlError {
  return new SqlError('limit', `${problem} (the limit is ${limit.toLocaleString('en-US')})`, at);
}

export function nestedTooDeeply(at?: number): SqlError {
  return overLimit('the statement has too many levels of nesting', SQL_LIMITS.depth, at);
}

/** Keeps a recursive pass within the limit on nesting. */
export class DepthGauge {
  private depth = 0;

  enter(levels: number, at?: number): void {
    this.depth += levels;
    if (this.depth > SQL_LIMITS.depth) throw nestedTooDeeply(at);
  }

  leave(levels: number): void {
    this.depth -= levels;
  }
}

/** The estimate below can be too high, so it only stops what might overflow the parser's own stack. */
const PARSER_DEPTH = 2 * SQL_LIMITS.depth;
const OPENERS = new Set(['(', '[', 'case']);
const CLOSERS = new Set([')', ']', 'end']);
const SEPARATORS = new Set([',', 'and', 'or', 'when', 'then', 'else', 'on', 'where', 'select']);
const SET_OPERATORS = new Set(['union', 'intersect', 'except']);
const WORD_OPERATORS = new Set(['not', 'is', 'isnull', 'notnull', 'collate', 'at', 'operator', 'in', 'any', 'all']);

/** What stands between one pair of brackets. */
interface Group {
  /** Joins and set operations, each of which puts all before it one level down. */
  links: number;
  /** Operators since the last separator. */
  chain: number;
  longestChain: number;
  deepestGroup: number;
}

const newGroup = (): Group => ({ links: 0, chain: 0, longestChain: 0, deepestGroup: 0 });
const depthOf = (group: Group): number => 1 + group.links + group.longestChain + group.deepestGroup;

/** Refuses, from the tokens alone, a statement that is too long or too deep to hand to a parser. */
export function checkParsable(sql: string): void {
  if (sql.length < PARSER_DEPTH) return;
  const enclosing: Group[] = [];
  let group = newGroup();
  let count = 0;
  for (const { kind, text, at } of tokenize(sql)) {
    if (++count > SQL_LIMITS.tokens) throw overLimit('the statement has too many tokens', SQL_LIMITS.tokens, at);
    if (kind === 'operator' || WORD_OPERATORS.has(text)) {
      // A run such as `+-+-` is several prefix operators.
      group.chain += /^[+-]/.test(text.slice(-1)) ? text.length : 1;
      group.longestChain = Math.max(group.longestChain, group.chain);
    } else if (SEPARATORS.has(text)) group.chain = 0;
    else if (text === 'join') group.links++;
    else if (SET_OPERATORS.has(text)) group.links += 2 * SET_OPERATION_DEPTH;
    else if (OPENERS.has(text)) {
      enclosing.push(group);
      group = newGroup();
    } else if (CLOSERS.has(text)) {
      const depth = depthOf(group);
      group = enclosing.pop() ?? newGroup();
      group.deepestGroup = Math.max(group.deepestGroup, depth);
    } else if (text === ';' && enclosing.length === 0) [group, count] = [newGroup(), 0];
    if (enclosing.length + depthOf(group) > PARSER_DEPTH) throw nestedTooDeeply(at);
  }
}
