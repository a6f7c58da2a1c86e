// In PostgreSQL: create_append_path, in pathnode.c.
import { appendCost, mergeAppendCost, parallelAppendCost } from '../../cost/append.js';
import type { Cost } from '../../cost/model.js';
import { parallelDivisor } from '../../cost/parallel.js';
import { sortCost } from '../../cost/sort.js';
import { Method } from '../../query/hints.js';
import { clampRows } from '../../support/arithmetic.js';
import type { PlannerLevel } from '../level.js';
import { satisfies } from '../ordering.js';
import { makePath, type Ordering, type Parameterization, type Path, UNORDERED } from '../path.js';
import { compareStartup, compareTotal, type Rel } from '../rel.js';
import { fullySorted, sorted } from '../steps.js';

function limitOn({ graph, goal }: PlannerLevel, rel: Rel): number {
  return rel.relids.equals(graph.allRels) ? goal.limit : -1;
}

function totalRows(members: readonly Path[]): number {
  return members.reduce((sum, { rows }) => sum + rows, 0);
}

/** What the members cost once each is in the given order. The sorts become nodes only in the finished plan. */
function inOrder(level: PlannerLevel, members: readonly Path[], ordering: Ordering, limit: number): Path[] {
  const sort = level.profile.sortsAppendMembersIncrementally ? sorted : fullySorted;
  return members.map((member) =>
    satisfies(member.ordering, ordering) ? member : sort(level, member.rel, member, ordering, limit),
  );
}

function inherited(rel: Rel, members: readonly Path[], workers = 0): { disabled: number; parallelSafe: boolean } {
  return {
    disabled: members.reduce((sum, { disabled }) => sum + disabled, rel.allows(Method.append, workers) ? 0 : 1),
    parallelSafe: members.every(({ parallelSafe }) => parallelSafe),
  };
}

export interface AppendOptions {
  /** The order that the members are in, one after the other. */
  readonly ordering?: Ordering;
  readonly parameterization?: Parameterization | null;
  readonly workers?: number;
}

/** An Append of one member is free, as the finished plan leaves it out. */
export function appended(level: PlannerLevel, rel: Rel, members: readonly Path[], options: AppendOptions = {}): Path {
  const { ordering = UNORDERED, parameterization, workers } = options;
  const limit = limitOn(level, rel);
  const rows = totalRows(members);
  const only = members.length === 1 ? members[0] : null;
  const inputs = only ? members : inOrder(level, members, ordering, limit);
  const cost: Cost = only && !only.parallelAware ? only : appendCost(level.settings, inputs, rows, ordering.length > 0);
  const { startup, total } = cost;
  const fields = {
    startup,
    total,
    rows,
    ordering: only?.ordering ?? ordering,
    parameterization,
    workers,
    ...inherited(rel, inputs, workers),
  };
  return makePath('append', rel, { members, limit }, fields);
}

/** Workers spread over the members: each of `whole` is run by one of them, and all can help with those in `partial`. */
export function parallelAppended(
  level: PlannerLevel,
  rel: Rel,
  whole: readonly Path[],
  partial: readonly Path[],
  workers: number,
): Path {
  const { settings } = level;
  const lastId = ({ rel }: Path): number => Math.max(0, ...rel.relids.members());
  const byId = (a: Path, b: Path): number => lastId(a) - lastId(b);
  const members = [
    ...whole.toSorted((a, b) => compareTotal(b, a) || byId(a, b)),
    ...partial.toSorted((a, b) => compareStartup(b, a) || byId(a, b)),
  ];
  const divisor = parallelDivisor(settings, workers);
  const share = (member: Path, i: number): number =>
    i < whole.length ? member.rows / divisor : member.rows * (parallelDivisor(settings, member.workers) / divisor);
  const only = members.length === 1 ? members[0] : null;
  const rows = only?.parallelAware
    ? only.rows
    : members.reduce((sum, member, i) => clampRows(sum + share(member, i)), 0);
  const { startup, total } = only?.parallelAware
    ? only
    : parallelAppendCost(settings, members, whole.length, workers, rows);
  const fields = {
    startup,
    total,
    rows,
    ordering: only?.ordering,
    workers,
    parallelAware: true,
    ...inherited(rel, members, workers),
  };
  return makePath('append', rel, { members, limit: limitOn(level, rel) }, fields);
}

/** With a Parallel Append, more members earn more workers than any one of them would. */
export function workersForAppend({ settings }: PlannerLevel, partial: readonly Path[], memberCount: number): number {
  const most = partial.reduce((max, { workers }) => Math.max(max, workers), 0);
  if (!settings.enable_parallel_append) return most;
  return Math.min(Math.max(most, 32 - Math.clz32(memberCount)), settings.max_parallel_workers_per_gather);
}

export function mergeAppended(level: PlannerLevel, rel: Rel, members: readonly Path[], ordering: Ordering): Path {
  const limit = limitOn(level, rel);
  const rows = totalRows(members);
  const inputs = inOrder(level, members, ordering, limit);
  const costs = level.profile.sortsFilteredRowsOfMergeAppend
    ? inputs
    : members.map((member, i) =>
        member === inputs[i] ? member : sortCost(level, { ...member, rows: member.rel.scan?.tuples ?? 0 }, limit),
      );
  const { startup, total } = members.length === 1 ? costs[0] : mergeAppendCost(level.settings, costs, rows);
  return makePath(
    'merge-append',
    rel,
    { members, limit },
    { startup, total, rows, ordering, ...inherited(rel, inputs) },
  );
}
