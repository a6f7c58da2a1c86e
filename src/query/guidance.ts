// What the planner is told to believe or to choose, in the one form that it knows. A hint and the output of EXPLAIN
// ANALYZE are spellings of it. Relations are named by their ids, which hold for one text of a statement, except in hints.
import type { Index, Table } from '../catalog/model.js';
import type { Relids } from '../support/relids.js';
import type { HintSet } from './hints.js';

/** Corrects the estimate for a table, or for the join of several. Outer joins' ids are not among `rels`. */
export interface RowCount {
  readonly rels: Relids;
  /** `set` holds for just these relations; `multiply` for whichever scan or join first has them all. */
  readonly change: 'set' | 'multiply';
  readonly value: number;
}

/** Corrects the rows that `column = value` finds, where the value comes from another table and so is not known. */
export interface Lookup {
  readonly rel: number;
  readonly column: number;
  readonly factor: number;
}

/** Has a table, or one partition, read through these indexes if that can be done. Estimates still see all its indexes. */
export interface IndexChoice {
  readonly rel: number;
  readonly indexes: readonly Index[];
}

/** A statement without any is planned as the server plans it, and pays for nothing here. */
export interface Guidance {
  readonly rows?: readonly RowCount[];
  readonly lookups?: readonly Lookup[];
  readonly scans?: readonly IndexChoice[];
  readonly hints?: readonly HintSet[];
  /** The indexes that a table is taken to have, out of those in the catalog. */
  readonly indexesOf?: (table: Table) => readonly Index[];
}

/**
 * The rows to believe of a scan, which has no `inputs`, or of a join. Where several factors apply at once they are
 * views of one error, so only the largest counts.
 */
export function guidedRows({ rows = [] }: Guidance, estimate: number, rels: Relids, inputs: readonly Relids[]): number {
  let factor: number | undefined;
  for (const { rels: named, change, value } of rows) {
    if (!named.isSubsetOf(rels) || inputs.some((input) => named.isSubsetOf(input))) continue;
    if (change === 'multiply') factor = Math.max(factor ?? 0, value);
    else if (named.equals(rels)) return value;
  }
  return estimate * (factor ?? 1);
}

export function lookupFactor({ lookups = [] }: Guidance, rel: number, column: number): number {
  return lookups.find((lookup) => lookup.rel === rel && lookup.column === column)?.factor ?? 1;
}
