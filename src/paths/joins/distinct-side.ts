// The right side of a semi join made distinct, as a relation with paths of its own (PostgreSQL's create_unique_paths).
// Older servers have the single path of uniquify.ts instead.

import { NO_AGGREGATES } from '../../cost/aggregate.js';
import { estimateGroups } from '../../estimate/groups.js';
import type { ChildTerms } from '../../jointree/child-terms.js';
import type { SemiJoinKeys, SpecialJoinInfo } from '../../jointree/special-join.js';
import { BtreeStrategy } from '../../types/model.js';
import { aggregated, deduplicated } from '../aggregate-path.js';
import { addGatherPaths } from '../gather.js';
import type { PlannerLevel } from '../level.js';
import { addPartialPath, addPath } from '../pareto.js';
import { outputFor } from '../partitionwise/partitioning.js';
import type { GroupKey } from '../path-details.js';
import type { Path } from '../path.js';
import { exprsOf, projectionOf } from '../projection.js';
import { inOrderFor, type Reduction } from '../reductions.js';
import type { Rel } from '../rel.js';
import { sameValue } from '../row-values.js';
import { projected } from '../steps.js';
import { classOfKey, uniquified, varyingKeys } from './uniquify.js';

export interface DistinctSide extends Reduction {
  readonly keys: readonly GroupKey[];
}

/** Whether a semi join's whole right side can take part in inner joins. */
export function canBeMadeDistinct(level: PlannerLevel, rel: Rel, special: SpecialJoinInfo): boolean {
  const make = level.profile.plansDistinctSemiJoinSides ? distinctSide : uniquified;
  return make(level, rel, special) !== null;
}

function distinctSide(level: PlannerLevel, rel: Rel, { uniqueKeys }: SpecialJoinInfo): DistinctSide | null {
  if (rel.distinct === undefined) {
    rel.distinct = uniqueKeys && describe(level, rel, uniqueKeys);
    if (uniqueKeys && rel.distinct) addPaths(level, rel.distinct, rel, uniqueKeys);
  }
  return rel.distinct;
}

/** The same for one part of that side, which its parent's keys have been settled for. */
export function inheritDistinctSide(
  level: PlannerLevel,
  terms: ChildTerms,
  part: Rel,
  parent: DistinctSide,
  all: SemiJoinKeys,
): void {
  if (part.distinct !== undefined) return;
  const input = outputFor(terms, parent.input);
  const keys = parent.keys.map((key) => ({ ...key, expr: terms.expr(key.expr) }));
  part.distinct = { rel: part.variant(input), input, ordering: parent.ordering, keys };
  addPaths(level, part.distinct, part, { ...all, exprs: all.exprs.map((expr) => terms.expr(expr)) });
}

function describe(level: PlannerLevel, rel: Rel, all: SemiJoinKeys): DistinctSide | null {
  const { keys: exprs, operators } = varyingKeys(level, all);
  if (exprs.length === 0) return null;
  const keys = exprs.map((expr, i): GroupKey => {
    const { equalityFamilies, right } = operators[i];
    const ordering = equalityFamilies.at(0)?.member(right, right, BtreeStrategy.less) ?? null;
    return { expr, ref: 0, equality: operators[i], ordering, descending: false, nullsFirst: false, hashable: true };
  });
  const ordering = (all.canSort ? exprs : []).map((expr, i) => classOfKey(level, expr, operators[i]).ascending);
  const own = exprsOf(rel.output);
  const input = projectionOf(level, [...own, ...exprs.filter((key) => !own.some((value) => sameValue(value, key)))]);
  return { rel: rel.variant(input), input, ordering, keys };
}

function addPaths(level: PlannerLevel, side: DistinctSide, source: Rel, all: SemiJoinKeys): void {
  const offerWhole = ({ paths, cheapest }: Rel): void => {
    for (const path of distinctPaths(level, side, all, paths, cheapest)) addPath(side.rel, path);
  };
  offerWhole(source);

  // Each worker drops the repeats in its share, and the leader those between the shares.
  const { partialPaths } = source;
  if (source.parallelSafe && partialPaths.length > 0 && level.areParallelSafe(exprsOf(side.input))) {
    const shares = source.variant(side.input);
    for (const path of distinctPaths(level, { ...side, rel: shares }, all, partialPaths, partialPaths[0]))
      addPartialPath(shares, path);
    addGatherPaths(level, shares, true);
    shares.settle();
    offerWhole(shares);
  }
  side.rel.settle();
}

/** Also sets the rows of the side's relation. */
function distinctPaths(
  level: PlannerLevel,
  side: DistinctSide,
  { exprs, canSort, canHash }: SemiJoinKeys,
  inputs: readonly Path[],
  cheapest: Path,
): Path[] {
  const { rel, keys, ordering } = side;
  const groups = (rel.rows = estimateGroups(level, exprs, cheapest.rows));
  const sorted = canSort ? inOrderFor(level, side, inputs, cheapest) : [];
  const paths = sorted.map((path) => deduplicated(level, rel, path, ordering.length, groups));
  if (!canHash) return paths;
  const step = { strategy: 'hashed', split: 'simple', keys, having: [], groups, work: NO_AGGREGATES } as const;
  const input = projected(level, rel, cheapest, side.input);
  return [...paths, aggregated(level, rel, input, { ...step, output: cheapest.output })];
}
