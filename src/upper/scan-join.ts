// The part of a query below its grouping: FROM and WHERE.
// In PostgreSQL: apply_scanjoin_target_to_paths, in planner.c.
import { ChildTerms } from '../jointree/child-terms.js';
import { deconstruct } from '../jointree/deconstruct.js';
import type { LevelContext } from '../paths/context.js';
import { addGatherPaths } from '../paths/gather.js';
import { PlannerLevel } from '../paths/level.js';
import { addPath } from '../paths/pareto.js';
import { isLive, outputFor, partsOf } from '../paths/partitionwise/partitioning.js';
import { exprsOf, type Projection } from '../paths/projection.js';
import type { Rel } from '../paths/rel.js';
import { addAppendPaths } from '../paths/scans/append-paths.js';
import { liveChildren, planScans } from '../paths/scans/plan-scans.js';
import { projected, sameOutput } from '../paths/steps.js';
import type { Expr } from '../query/expr.js';
import type { Query } from '../query/query.js';
import { columnsOf } from '../query/traverse.js';
import { expandSets, type Stages } from './set-returning.js';
import { singleRow } from './upper-rel.js';

export function openLevel(query: Query, context: LevelContext, wanted: number): PlannerLevel {
  context.statement.budget.tick();
  // A set operation has no join tree: its targets only name its columns.
  const results = ({ targets, having, setOperation }: Query): Expr[] =>
    setOperation ? [] : [...targets.map(({ expr }) => expr), ...having];
  return new PlannerLevel(context, deconstruct(query, context.statement, results), wanted);
}

/** Plans the scans and joins of a level whose goal has been set. */
export function planJoins(level: PlannerLevel): Rel {
  const { graph, query, context } = level;
  const [first] = query.from.items;
  if (graph.relations.length > 1 || first.kind !== 'relation' || graph.relations[0].entry.kind !== 'result') {
    planScans(level);
    return context.searchJoins(level);
  }
  const { rel } = level.addScan(graph.relations[0]);
  const mayBeGathered = !context.isTopLevel || level.settings.debug_parallel_query !== 'off';
  rel.parallelSafe = context.allowsParallel && mayBeGathered && level.areParallelSafe(query.from.quals);
  addPath(rel, singleRow(level, rel, query.from.quals));
  rel.settle();
  return rel;
}

/** Makes the paths of the topmost scan or join compute what the next step needs. */
export function applyOutput(level: PlannerLevel, rel: Rel, stages: Stages): void {
  const [{ output }] = stages;
  const isSame = stages.length === 1 && sameOutput(rel.output, output) && !readsAntiJoined(level, output);
  projectRel(level, rel, stages, isSame, level.areParallelSafe(exprsOf(output)));
}

/** Only a row mark can. The server projects it anew, which gives it a width even if its table is known to be empty. */
function readsAntiJoined({ graph, profile }: PlannerLevel, output: Projection): boolean {
  if (!profile.sizesAntiJoinedRowMarks) return false;
  return graph.specialJoins.some(
    ({ type, syntacticRight }) =>
      type === 'anti' && columnsOf(exprsOf(output)).some(({ rel }) => syntacticRight.has(rel)),
  );
}

function projectRel(level: PlannerLevel, rel: Rel, stages: Stages, isSame: boolean, isParallelSafe: boolean): void {
  // Partitions compute the output themselves, below their Append.
  const parts = livePartsOf(level, rel);
  const isPartitioned = parts.length > 0;
  const startsOver = isPartitioned && (rel.scan !== null || !level.profile.keepsWholeJoinOfPartitions);
  if (startsOver) rel.paths = [];
  if (!isParallelSafe) {
    addGatherPaths(level, rel);
    rel.parallelSafe = false;
  }
  if (startsOver || !isParallelSafe) rel.partialPaths = [];
  const [{ output }] = stages;
  if (isSame) {
    // Nothing is computed, but from here on the columns carry their nulling marks.
    for (const path of [...rel.paths, ...rel.partialPaths])
      path.output = { values: output.values, width: path.output.width, cost: path.output.cost };
  } else {
    rel.paths = rel.paths.map((path) => projected(level, rel, path, output));
    rel.partialPaths = rel.partialPaths.map((path) => projected(level, rel, path, output));
  }
  expandSets(level, rel, stages);
  rel.output = stages[stages.length - 1].output;

  for (const part of parts) {
    const terms = new ChildTerms(level.graph, part.relids);
    const own = stages.map((stage) => ({ ...stage, output: outputFor(terms, stage.output) }));
    projectRel(level, part, own, isSame, isParallelSafe);
  }
  if (isPartitioned) addAppendPaths(level, rel, parts);
  if (!rel.isChild) addGatherPaths(level, rel);
  rel.settle();
}

function livePartsOf(level: PlannerLevel, rel: Rel): Rel[] {
  const { scan } = rel;
  if (scan === null || rel.isEmpty) return partsOf(rel)?.rels.filter(isLive) ?? [];
  const isPartitioned = scan.entry.kind === 'table' && scan.entry.table.partitionBy !== null;
  return isPartitioned ? liveChildren(level, scan).map((child) => child.rel) : [];
}
