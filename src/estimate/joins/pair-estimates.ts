// Comparing two columns' samples takes hundreds of steps, and an application joins the same columns again and again.
import type { ColumnStats } from '../../catalog/model.js';
import type { Statement } from '../../query/statement.js';
import { internals } from '../../support/internals.js';
import { sameItems } from '../../support/lists.js';
import type { Operator } from '../../types/model.js';
import { envOf } from '../statistics/comparisons.js';
import type { Operand } from '../statistics/operand.js';

/** For one column. A catalog has few that it is joined with, but an unusual one must not make the list grow for good. */
const MOST_KEPT = 64;

interface Kept<T> {
  readonly inputs: readonly unknown[];
  readonly warnings: readonly string[];
  readonly value: T;
}

/** All that an estimate from samples reads of an operand. */
function factsOf(operand: Operand): unknown[] {
  const { stats, type, sampledAs, distinct, isSecured } = operand;
  return [stats, type, sampledAs.type, sampledAs.collation, distinct, isSecured];
}

/** Estimates that depend on the statistics of two columns alone, kept as long as the catalog has those. */
export class PairEstimates<T> {
  private readonly byStats = new WeakMap<ColumnStats, Kept<T>[]>();

  /** `more` is all else that `estimate` reads. Its warnings are repeated on each use. */
  get(
    statement: Statement,
    left: Operand,
    right: Operand,
    op: Operator,
    more: readonly unknown[],
    estimate: (statement: Statement) => T,
  ): T {
    // An operator that is written in SQL may read any setting.
    if (left.stats === null || right.stats === null || op.fn.origin !== 'builtin' || !internals.takesShortcuts)
      return estimate(statement);
    const inputs = [...factsOf(right), op, ...more, ...factsOf(left), envOf(statement), statement.profile];
    let all = this.byStats.get(left.stats);
    if (all === undefined) this.byStats.set(left.stats, (all = []));
    let kept = all.find((earlier) => sameItems(earlier.inputs, inputs));
    if (kept === undefined) {
      const warnings: string[] = [];
      const value = estimate({ ...statement, warn: (text) => void warnings.push(text) });
      if (all.push((kept = { inputs, warnings: [...new Set(warnings)], value })) > MOST_KEPT) all.shift();
    }
    for (const warning of kept.warnings) statement.warn(warning);
    return kept.value;
  }
}
