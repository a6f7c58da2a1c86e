// The ways to carry out a plain GROUP BY: at once, or in two phases of which workers or partitions do the first
// (PostgreSQL's create_ordinary_grouping_paths and create_partitionwise_grouping_paths).

import { ChildTerms } from '../jointree/child-terms.js';
import { addGatherPaths, gatheredRows, gatherMerged, sortsForGatherMerge } from '../paths/gather.js';
import type { PlannerLevel } from '../paths/level.js';
import { addPartialPath, addPath } from '../paths/pareto.js';
import { type DividingKey, isLive, outputFor, type Parts, partsOf } from '../paths/partitionwise/partitioning.js';
import type { Path } from '../paths/path.js';
import { exprsOf, projectionOf } from '../paths/projection.js';
import type { Rel } from '../paths/rel.js';
import { addAppendPaths } from '../paths/scans/append-paths.js';
import { projected } from '../paths/steps.js';
import { includesExpr } from '../query/equal.js';
import { stripRelabel } from '../query/traverse.js';
import { asPartial, isAggregate } from './aggregates.js';
import { Grouper, type GroupingTask } from './grouper.js';
import { withExprs } from './keys.js';
import { keepOrFlatten } from './projections.js';
import { upperRel } from './upper-rel.js';

/** How much of the grouping each partition does. It can finish the groups that no other partition has rows of. */
type PartitionShare = 'all' | 'first-phase' | 'none';

export function addGroupingPaths(level: PlannerLevel, task: GroupingTask, rel: Rel, input: Rel): void {
  group(level, task, rel, input, level.settings.enable_partitionwise_aggregate ? 'all' : 'none');
}

/** Gives `rel` its paths, unless only the first phase is wanted. Returns the first phase's relation, if there is one. */
function group(level: PlannerLevel, task: GroupingTask, rel: Rel, input: Rel, wanted: PartitionShare): Rel | null {
  const share = shareOfPartitions(level, task, input, wanted);
  const inWorkers = rel.parallelSafe && input.partialPaths.length > 0;
  const early = input.grouped?.rel.paths.length && !input.grouped.rel.isEmpty ? input.grouped.rel : null;
  const hasPhases =
    task.aggregates.canSplit && (inWorkers || early !== null || share === 'first-phase' || wanted === 'first-phase');
  const partial = hasPhases ? firstPhaseRel(level, task, rel) : null;
  if (partial && wanted === 'first-phase')
    for (const path of firstPhase(level, task, partial, input.paths, input.cheapest)) addPath(partial, path);
  if (partial && inWorkers) {
    const { partialPaths } = input;
    for (const path of firstPhase(level, task, partial, partialPaths, partialPaths[0])) addPartialPath(partial, path);
  }
  if (partial && early) adoptEarlyGroups(level, partial, early);
  if (share !== 'none') groupEachPartition(level, task, rel, partial, input, share);

  if (partial && wanted !== 'first-phase') gatherGroups(level, task, partial);
  // Keys that can neither all be sorted nor all be hashed leave no path.
  const started = partial?.paths.length ? partial : null;
  started?.settle();
  if (wanted === 'first-phase') return started;

  const whole = new Grouper(level, task, rel, 'simple', input.cheapest);
  const final =
    started &&
    new Grouper(level, task, rel, 'final', (level.profile.countsFinalGroupsOfPartialRows ? started : input).cheapest);
  const paths = [
    ...whole.bySorting(input.paths, input.cheapest),
    ...(final ? final.bySorting(started.paths, started.cheapest) : []),
    ...whole.byHashing(input.cheapest),
    ...(final ? final.byHashing(started.cheapest) : []),
  ];
  for (const path of paths) addPath(rel, path);
  gatherGroups(level, task, rel);
  return started;
}

function firstPhaseRel(level: PlannerLevel, { group, having }: GroupingTask, final: Rel): Rel {
  const values = keepOrFlatten([...exprsOf(final.output), ...having], group.keys, ['aggregate']);
  const states = values.map((expr) => (isAggregate(expr) ? asPartial(expr) : expr));
  return upperRel(level, final, projectionOf(level, states));
}

function firstPhase(
  level: PlannerLevel,
  task: GroupingTask,
  rel: Rel,
  inputs: readonly Path[],
  cheapest: Path,
): Path[] {
  const grouper = new Grouper(level, task, rel, 'partial', cheapest);
  return [...grouper.bySorting(inputs, cheapest), ...grouper.byHashing(cheapest)];
}

/** Joins of rows that were aggregated eagerly have done the first phase already. */
function adoptEarlyGroups(level: PlannerLevel, rel: Rel, early: Rel): void {
  for (const path of early.paths) addPath(rel, projected(level, rel, path, rel.output));
  for (const path of rel.parallelSafe ? early.partialPaths : [])
    addPartialPath(rel, projected(level, rel, path, rel.output));
}

/** Collects the groups that workers have formed, also in the order of their keys. */
function gatherGroups(level: PlannerLevel, { group }: GroupingTask, rel: Rel): void {
  addGatherPaths(level, rel, true);
  const byGroup = group.ordering.slice(0, group.keys.length);
  for (const inOrder of sortsForGatherMerge(level, rel, rel, byGroup))
    addPath(rel, gatherMerged(level, rel, inOrder, gatheredRows(level, inOrder), byGroup, rel.output));
}

function shareOfPartitions(
  level: PlannerLevel,
  task: GroupingTask,
  input: Rel,
  wanted: PartitionShare,
): PartitionShare {
  if (wanted === 'none' || input.partitioning === null || partsOf(input) === null) return 'none';
  // Keys that others determine, or that are constant, still keep groups apart.
  const terms = new ChildTerms(level.graph, input.relids);
  const written = withExprs(level.query, level.query.groupBy).map(({ expr }) => terms.expr(expr));
  const isGroupedBy = ({ exprs, collation }: DividingKey): boolean =>
    written.some((key) => includesExpr(exprs, stripRelabel(key)) && (key.collation ?? collation) === collation);
  if (wanted === 'all' && input.partitioning.keys.every(isGroupedBy)) return 'all';
  return task.aggregates.canSplit ? 'first-phase' : 'none';
}

function groupEachPartition(
  level: PlannerLevel,
  task: GroupingTask,
  rel: Rel,
  partial: Rel | null,
  input: Rel,
  share: PartitionShare,
): void {
  const children = (partsOf(input) as Parts).rels.filter(isLive).map((part) => {
    const terms = new ChildTerms(level.graph, part.relids);
    const keys = task.group.keys.map((key) => ({ ...key, expr: terms.expr(key.expr) }));
    const own = { ...task, group: { ...task.group, keys }, having: task.having.map((qual) => terms.expr(qual)) };
    const grouped = upperRel(level, part, outputFor(terms, rel.output), own.having);
    return { grouped, started: group(level, own, grouped, part, share) };
  });

  const started = children.flatMap((child) => child.started ?? []);
  if (partial && started.length === children.length) addAppendPaths(level, partial, started);
  const grouped = children.map((child) => child.grouped);
  if (share !== 'all' || grouped.some(({ paths }) => paths.length === 0)) return;
  for (const child of grouped) child.settle();
  addAppendPaths(level, rel, grouped);
}
