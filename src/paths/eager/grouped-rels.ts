// Eager aggregation: beside a scan or join, a twin whose rows are partly aggregated, there or in one of its inputs
// (PostgreSQL's make_grouped_join_rel and generate_grouped_paths).

import { estimateGroups } from '../../estimate/groups.js';
import { ChildTerms } from '../../jointree/child-terms.js';
import { clampRows } from '../../support/arithmetic.js';
import type { Relids } from '../../support/relids.js';
import { aggregated } from '../aggregate-path.js';
import type { JoinMethods } from '../joins/join-methods.js';
import { estimateJoinRows } from '../joins/join-rows.js';
import type { PlannerLevel } from '../level.js';
import { addPartialPath, addPath } from '../pareto.js';
import type { JoinInputs } from '../partitionwise/child-joins.js';
import { outputFor } from '../partitionwise/partitioning.js';
import type { GroupKey } from '../path-details.js';
import type { Path } from '../path.js';
import { inOrderFor } from '../reductions.js';
import type { Rel } from '../rel.js';
import { projected } from '../steps.js';
import { type EagerAggregation, type EarlyGroups, earlyGroupsOf } from './early-groups.js';

export interface GroupedRel extends EarlyGroups {
  readonly rel: Rel;
  /** The scan or join that does the grouping. All paths must agree on it, or their rows would differ. */
  groupedAt: Relids;
  /** The groups of the topmost parent, whose keys name the sort order. */
  readonly orderKeys: readonly GroupKey[];
}

/** Gives a scan its twin, if grouping would shrink it enough. A child's parent must have come first. */
export function addGroupedScan(level: PlannerLevel, eager: EagerAggregation, rel: Rel): void {
  const grouped = rel.isEmpty ? null : twinOf(level, eager, rel);
  if (grouped && shrinksEnough(level, rel, grouped)) rel.grouped = grouped;
}

/** Offers a join's twin the joins of one grouped input with the other as it is. */
export function addGroupedJoin(level: PlannerLevel, methods: JoinMethods, joined: Rel, inputs: JoinInputs): void {
  const { eager } = level;
  if (eager === null) return;
  const { special, clauses } = inputs;
  const [a, b] = [inputs.left, inputs.right].map(({ grouped }) => (grouped?.rel.isEmpty === false ? grouped : null));
  const below = a && b ? null : (a ?? b);
  const [left, right] = [a?.rel ?? inputs.left, b?.rel ?? inputs.right];

  const isNew = joined.grouped === null;
  const grouped = joined.grouped ?? twinOf(level, eager, joined);
  if (grouped === null || (isNew && below === null && !shrinksEnough(level, joined, grouped))) return;
  joined.grouped = grouped;
  // Grouping is done as early as it can be.
  if (below === null || grouped.rel.isEmpty || !below.groupedAt.isSubsetOf(grouped.groupedAt)) return;
  if (!below.groupedAt.equals(grouped.groupedAt)) {
    grouped.groupedAt = below.groupedAt;
    grouped.rel.rows = clampRows(estimateJoinRows(level, joined.relids, left, right, special, clauses));
  }
  methods.addPaths(level, grouped.rel, left, right, special, clauses);
}

/** Completes the twin of a relation that has all its paths. The topmost join's is left to the query's own grouping. */
export function finishGrouped(level: PlannerLevel, source: Rel): void {
  const { grouped } = source;
  if (grouped === null || source.topRelids.equals(level.graph.allRels)) return;
  const { rel } = grouped;
  if (source.isEmpty) return rel.markEmpty();
  if (grouped.groupedAt.equals(source.relids))
    addGroupingSteps(level, level.eager as EagerAggregation, grouped, source);
  if (rel.paths.length > 0) rel.settle();
  else source.grouped = null;
}

function twinOf(level: PlannerLevel, eager: EagerAggregation, rel: Rel): GroupedRel | null {
  const groups = rel.parent ? inherited(level, rel, rel.parent) : earlyGroupsOf(level, eager, rel);
  return groups && { orderKeys: groups.keys, ...groups, rel: rel.variant(groups.output), groupedAt: rel.relids };
}

function inherited(level: PlannerLevel, child: Rel, parent: Rel): Omit<GroupedRel, 'rel' | 'groupedAt'> | null {
  if (parent.parent) return inherited(level, child, parent.parent);
  if (!parent.grouped) return null;
  const { keys, input, output } = parent.grouped;
  const terms = new ChildTerms(level.graph, child.relids);
  return {
    keys: keys.map((key) => ({ ...key, expr: terms.expr(key.expr) })),
    input: outputFor(terms, input),
    output: outputFor(terms, output),
    orderKeys: keys,
  };
}

function countGroups(level: PlannerLevel, { keys }: EarlyGroups, rows: number): number {
  return estimateGroups(
    level,
    keys.map(({ expr }) => expr),
    rows,
  );
}

/** Also sets the twin's rows. */
function shrinksEnough(level: PlannerLevel, source: Rel, grouped: GroupedRel): boolean {
  grouped.rel.rows = countGroups(level, grouped, source.rows);
  return source.rows / grouped.rel.rows >= level.settings.min_eager_agg_group_size;
}

function addGroupingSteps(level: PlannerLevel, eager: EagerAggregation, grouped: GroupedRel, source: Rel): void {
  const { rel, keys, input, output } = grouped;
  const reduction = { rel, input, ordering: eager.orderOf(grouped.orderKeys) };
  const offer = (paths: readonly Path[], cheapest: Path, add: typeof addPath): void => {
    const step = { split: 'partial', keys, having: [], work: eager.work, output } as const;
    const groups = countGroups(level, grouped, cheapest.rows);
    for (const path of inOrderFor(level, reduction, paths, cheapest)) {
      const sorted = aggregated(level, rel, path, { ...step, groups, strategy: 'sorted' });
      // The server keeps as much of the order as the query's own GROUP BY has keys.
      sorted.ordering = path.ordering.slice(0, eager.keys.length);
      add(rel, sorted);
    }
    if (keys.every(({ hashable }) => hashable))
      add(rel, aggregated(level, rel, projected(level, rel, cheapest, input), { ...step, groups, strategy: 'hashed' }));
  };
  offer(source.paths, source.cheapest, addPath);
  if (rel.parallelSafe && source.partialPaths.length > 0)
    offer(source.partialPaths, source.partialPaths[0], addPartialPath);
}
