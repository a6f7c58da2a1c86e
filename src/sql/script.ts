import type { Expression, Placed, Query, TypeName } from './syntax.js';

/** Where a statement stands in its script, without the semicolon. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A statement to plan. */
export interface QueryStatement extends Span {
  readonly kind: 'query';
  readonly query: Query;
  /** The options of a leading EXPLAIN; null if there is no EXPLAIN. */
  readonly explain: readonly ExplainOption[] | null;
  /** The types that a PREPARE declared. */
  readonly parameterTypes: readonly TypeName[];
  /** The values that an EXECUTE gave. */
  readonly arguments: readonly Expression[];
  /** For an EXECUTE, where its PREPARE stands. */
  readonly preparedAt?: Span;
  /** What takes the rows, where the query is part of another command. */
  readonly use?: 'copy' | 'new table' | 'cursor' | 'scroll cursor';
}

export interface ExplainOption extends Placed {
  readonly name: string;
  /** Null where the name stands alone, as in `(VERBOSE)`. */
  readonly value: string | null;
}

export interface SetStatement extends Span {
  readonly kind: 'set';
  readonly name: string;
  /** More than one for a list, as in `search_path`. */
  readonly values: readonly string[];
  readonly local: boolean;
}

/** RESET, or `SET name TO DEFAULT`. */
export interface ResetStatement extends Span {
  readonly kind: 'reset';
  /** Null for RESET ALL. */
  readonly name: string | null;
}

/** COMMIT or ROLLBACK, where the effect of SET LOCAL ends. */
export interface TransactionEnd extends Span {
  readonly kind: 'transaction-end';
}

/** DDL, or a command that bears on what DDL has done. It is read from its text. */
export interface CommandStatement extends Span {
  readonly kind: 'command';
  readonly effect: 'schema' | 'transaction' | 'statistics';
}

export type ScriptStatement = QueryStatement | CommandStatement | SetStatement | ResetStatement | TransactionEnd;
