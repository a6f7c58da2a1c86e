// The paths of a relation that consists of partitions, inheritance children or UNION ALL members, or of their joins or
// groupings (PostgreSQL's add_paths_to_append_rel).
// In PostgreSQL: add_paths_to_append_rel, in allpaths.c.
import { partitionKey } from '../../analyze/stored/table-definitions.js';
import type { PathKey } from '../../jointree/equivalence-class.js';
import { sameExpr } from '../../query/equal.js';
import type { Expr } from '../../query/expr.js';
import { arePartitionsOrdered } from '../../rewrite/partitions/partitions.js';
import { Relids } from '../../support/relids.js';
import { BtreeStrategy } from '../../types/model.js';
import type { PlannerLevel } from '../level.js';
import { isRedundant, sameOrdering, satisfies } from '../ordering.js';
import { addPartialPath, addPath } from '../pareto.js';
import type { Ordering, Path } from '../path.js';
import {
  bestPath,
  cheapestFor,
  cheapestParallelSafe,
  compareFraction,
  compareStartup,
  compareTotal,
  type Rel,
} from '../rel.js';
import type { Scan } from '../scan.js';
import { appended, mergeAppended, parallelAppended, workersForAppend } from './append.js';
import { cheapestNeeding, parameterizeAppend } from './reparameterize.js';

/** Nested Appends are flattened, but for a Parallel Append that has whole members to hand out. */
function flattened(paths: readonly Path[]): Path[] {
  return paths.flatMap((path) => {
    if (path.kind !== 'append' && path.kind !== 'merge-append') return path;
    return path.parallelAware && path.detail.members.some(({ workers }) => workers === 0) ? path : path.detail.members;
  });
}

/** One path of each child, or null if some child has none to offer. */
function oneOfEach(children: readonly Rel[], choose: (child: Rel) => Path | null | undefined): Path[] | null {
  const paths = children.flatMap((child) => choose(child) ?? []);
  return paths.length === children.length ? paths : null;
}

function distinct<T>(items: readonly T[], same: (a: T, b: T) => boolean): T[] {
  const kept: T[] = [];
  for (const item of items) if (!kept.some((other) => same(item, other))) kept.push(item);
  return kept;
}

export function addAppendPaths(level: PlannerLevel, rel: Rel, children: readonly Rel[]): void {
  const cheapest = oneOfEach(children, (child) => (child.cheapest.parameterization === null ? child.cheapest : null));
  if (cheapest) addPath(rel, appended(level, rel, flattened(cheapest)));
  const fastest =
    rel.wantsFastStart && level.profile.appendsForFastStart
      ? oneOfEach(children, (child) => fastestMember(level, child))
      : null;
  if (fastest) addPath(rel, appended(level, rel, flattened(fastest)));
  addParallelAppends(level, rel, children);

  const all = children.flatMap(({ paths }) => paths);
  const orderings = distinct(
    all.map(({ ordering }) => ordering).filter(({ length }) => length > 0),
    sameOrdering,
  );
  if (cheapest) for (const ordering of orderings) addOrderedAppends(level, rel, children, ordering);
  for (const outer of distinct(
    all.map(({ needs }) => needs).filter((needs) => !needs.isEmpty),
    (a, b) => a.equals(b),
  )) {
    const members = oneOfEach(children, (child) => cheapestNeeding(level, child, outer));
    if (members)
      addPath(
        rel,
        appended(level, rel, flattened(members), { parameterization: parameterizeAppend(level, rel, outer) }),
      );
  }
  // A lone child's partial paths keep their order.
  for (const path of children.length === 1 ? children[0].partialPaths.slice(1) : []) {
    if (path.ordering.length > 0) addPartialPath(rel, parallelAppended(level, rel, [], [path], path.workers));
  }
}

function fastestMember({ goal, profile }: PlannerLevel, child: Rel): Path | null {
  return child.fastestStart && profile.appendsForRowsWanted ? cheapestFor(child, goal.wanted) : child.fastestStart;
}

/** The share of a member's rows for which it is chosen. */
function shareWanted({ goal: { wanted }, profile }: PlannerLevel, child: Rel): number {
  if (!profile.appendsForRowsWanted) return 1 / wanted;
  return wanted >= 1 ? wanted / child.cheapest.rows : wanted;
}

function addParallelAppends(level: PlannerLevel, rel: Rel, children: readonly Rel[]): void {
  if (!rel.parallelSafe) return;
  const spreads = level.settings.enable_parallel_append;
  const shared = oneOfEach(children, (child) => child.partialPaths[0]);
  let rows: number | undefined;
  if (shared) {
    const members = flattened(shared);
    const workers = workersForAppend(level, members, children.length);
    const path = spreads
      ? parallelAppended(level, rel, [], members, workers)
      : appended(level, rel, members, { workers });
    rows = path.rows;
    addPartialPath(rel, path);
  }
  const mixed = spreads ? oneOfEach(children, wholeOrShared) : null;
  const members = mixed?.flatMap((path) => (path.kind === 'append' ? path.detail.members : flattened([path]))) ?? [];
  const whole = members.filter(({ workers }) => workers === 0);
  const partial = members.filter(({ workers }) => workers > 0);
  if (whole.length === 0) return;
  const path = parallelAppended(level, rel, whole, partial, workersForAppend(level, partial, children.length));
  path.rows = rows ?? path.rows;
  addPartialPath(rel, path);
}

function wholeOrShared(child: Rel): Path | null {
  const whole = cheapestParallelSafe(child);
  const partial = child.partialPaths.at(0);
  return partial && (!whole || partial.total < whole.total) ? partial : whole;
}

/** Partitions whose bounds follow the wanted order are simply read one after the other; all else is merged. */
function addOrderedAppends(level: PlannerLevel, rel: Rel, children: readonly Rel[], ordering: Ordering): void {
  const { scan } = rel;
  const { wanted } = level.goal;
  const backward = [false, true].find(
    (direction) => scan && partitionsYield(level, scan, children, ordering, direction),
  );
  const inSequence = backward ? children.toReversed() : children;
  const choose = (compare: (child: Rel) => typeof compareTotal): Path[] =>
    inSequence.map((child) => bestPath(child.paths, compare(child), ordering) ?? child.cheapest);
  const fastest = choose(() => compareStartup);
  const cheapest = choose(() => compareTotal);
  const choices = [fastest];
  if (cheapest.some((path, i) => path !== fastest[i])) choices.push(cheapest);
  if (wanted > 0) choices.push(choose((child) => compareFraction(shareWanted(level, child))));

  const unwrapped = (path: Path): Path =>
    (path.kind === 'append' || path.kind === 'merge-append') && path.detail.members.length === 1
      ? path.detail.members[0]
      : path;
  for (const members of choices) {
    if (backward === undefined) addPath(rel, mergeAppended(level, rel, flattened(members), ordering));
    else addPath(rel, appended(level, rel, members.map(unwrapped), { ordering }));
  }
}

/** `WHERE flag` fixes the value as `flag = true` would, but makes no equivalence class. */
function isPinnedBoolean({ relation }: Scan, key: Expr): boolean {
  return relation.restrictions.some(({ expr }) => sameExpr(expr.kind === 'not' ? expr.args[0] : expr, key));
}

function partitionsYield(
  level: PlannerLevel,
  scan: Scan,
  children: readonly Rel[],
  wanted: Ordering,
  backward: boolean,
): boolean {
  const { statement, graph } = level;
  const { entry } = scan;
  if (entry.kind !== 'table' || entry.table.partitionBy === null) return false;
  const live = scan.relation.children.flatMap((child) => (child.entry.kind === 'table' ? child.entry.table : []));
  if (children.length === 0 || !arePartitionsOrdered(statement, entry.table, live)) return false;

  const ordering: PathKey[] = [];
  for (const { expr, opclass, collation } of partitionKey(statement, entry.table, scan.id).keys) {
    const { family, inputType: type } = opclass;
    const families = family.member(type, type, BtreeStrategy.equal)?.equalityFamilies ?? [];
    const values = graph.equivalences.lookUp(
      expr,
      { families, type, collation },
      0,
      scan.isChild ? scan.rel.relids : Relids.EMPTY,
    );
    if (!values && isPinnedBoolean(scan, expr)) continue;
    if (!values) return satisfies(ordering, wanted);
    const key = values.pathkey(family, backward, backward);
    if (!isRedundant(key, ordering)) ordering.push(key);
  }
  // Once the whole key is covered, rows that tie in it lie in one partition, which can order them further.
  return satisfies(ordering, wanted) || satisfies(wanted, ordering);
}
