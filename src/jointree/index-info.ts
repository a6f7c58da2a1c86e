// In PostgreSQL: IndexOptInfo, in pathnodes.h.
import type { ColumnStats, Index } from '../catalog/model.js';
import type { Expr } from '../query/expr.js';
import type { Collation, OperatorClass } from '../types/model.js';
import type { Clause } from './clause.js';

/**
 * An index as one relation of a query sees it.
 *
 * @exact
 */
export interface IndexInfo {
  readonly index: Index;
  readonly rel: number;
  readonly keys: readonly IndexKey[];
  /** The conjuncts of a partial index's WHERE. */
  readonly predicate: readonly Expr[];
  readonly pages: number;
  readonly tuples: number;
  /** Whether the query's conditions imply the predicate; false for an index without one. */
  predicateHolds: boolean;
  /** Whether guidance disables its index scans. It may still fill bitmaps. */
  isForbidden: boolean;
}

export interface IndexKey {
  /** The table's column, or 0 for an expression. */
  readonly column: number;
  /** The column or the expression, in terms of the relation. */
  readonly expr: Expr;
  readonly opclass: OperatorClass;
  readonly collation: Collation;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
  /** An expression's own statistics. */
  readonly stats: ColumnStats | null;
}

/** A condition of the query, matched to an index key. */
export interface IndexClause {
  readonly source: Clause;
  /** Counted from 0. For a row comparison, its first key. */
  readonly key: number;
  /** What the index is asked, with the key on the left: the source, or conditions derived from it. */
  readonly conditions: readonly Clause[];
  /** Whether the source must still be tested on the rows found. */
  readonly lossy: boolean;
}
