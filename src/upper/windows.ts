// In PostgreSQL: create_window_paths, in planner.c.
import { costOfExprs } from '../cost/expression.js';
import { estimateGroups } from '../estimate/groups.js';
import type { PlannerLevel } from '../paths/level.js';
import { commonPrefix } from '../paths/ordering.js';
import { addPath } from '../paths/pareto.js';
import { stackPath } from '../paths/path.js';
import type { Path } from '../paths/path.js';
import type { WindowDetail } from '../paths/path-details.js';
import { exprsOf, projectionOf } from '../paths/projection.js';
import type { Projection } from '../paths/projection.js';
import type { Rel } from '../paths/rel.js';
import { sorted } from '../paths/steps.js';
import { distinctExprs } from '../query/equal.js';
import type { WindowCallExpr } from '../query/expr.js';
import { clampRows } from '../support/arithmetic.js';
import { afterComputing } from '../paths/aggregate-path.js';
import { withExprs } from './keys.js';
import type { WindowStep } from './steps.js';
import { unguided, upperRel } from './upper-rel.js';
import { windowCalls } from './window-list.js';

/** The share of a partition that a frame of unknown length is taken to reach ahead. */
const UNKNOWN_REACH = 1 / 3;

export function planWindows(level: PlannerLevel, windows: readonly WindowStep[], input: Rel, output: Projection): Rel {
  const rel = unguided(upperRel(level, input, output));
  const [{ ordering }] = windows;
  for (const path of input.paths) {
    const hasHeadStart = ordering.length === 0 || commonPrefix(path.ordering, ordering) > 0;
    if (path === input.cheapest || hasHeadStart)
      addPath(
        rel,
        windows.reduce((below, step) => windowed(level, rel, below, step, windows), path),
      );
  }
  rel.settle();
  return rel;
}

function windowed(level: PlannerLevel, rel: Rel, below: Path, step: WindowStep, all: readonly WindowStep[]): Path {
  const { query, settings } = level;
  const { window, name } = step;
  const input = sorted(level, rel, below, step.ordering);
  const calls = distinctExprs(windowCalls(query, window.id)) as WindowCallExpr[];
  const isLast = step === all[all.length - 1];
  const output = isLast
    ? rel.output
    : { ...projectionOf(level, [...exprsOf(input.output), ...calls]), cost: input.output.cost };
  const detail = {
    window,
    name,
    partitionBy: step.partitionBy.map(({ expr }) => expr),
    orderBy: withExprs(query, window.orderBy).map(({ expr }) => expr),
    // A lower window must pass on the rows that fail its run condition, for the upper ones to see.
    filter: isLast ? all.slice(0, -1).flatMap((lower) => lower.window.runConditions) : [],
  };

  let { startup, total } = input;
  for (const { fn, args } of calls) {
    const cost = costOfExprs(level, args);
    startup += cost.startup;
    total += (fn.cost * settings.cpu_operator_cost + cost.perRow) * input.rows;
  }
  total += settings.cpu_operator_cost * (detail.partitionBy.length + detail.orderBy.length) * input.rows;
  total += settings.cpu_tuple_cost * input.rows;
  const readAhead = level.profile.chargesWindowStartup ? rowsBeforeFirstResult(level, detail, input.rows) : 1;
  if (readAhead > 1) startup += ((total - startup) / input.rows) * (readAhead - 1);
  return stackPath('window', rel, detail, input, {
    ...afterComputing({ startup, total, rows: input.rows }, output),
    output,
  });
}

/** How far the first row's frame reaches. */
function rowsBeforeFirstResult(
  level: PlannerLevel,
  { window, partitionBy, orderBy }: WindowDetail,
  rows: number,
): number {
  const partition = partitionBy.length > 0 ? rows / estimateGroups(level, partitionBy, rows) : rows;
  const peers = orderBy.length > 0 ? partition / estimateGroups(level, orderBy, partition) : 1;
  const { kind, offset } = window.frame?.end ?? { kind: 'current row', offset: null };
  const countsRows = window.frame?.unit === 'rows';
  let reach = 1;
  if (kind === 'unbounded following') reach = partition;
  else if (kind === 'current row' && !countsRows) reach = orderBy.length > 0 ? peers : partition;
  else if (kind === 'following') {
    const known = offset?.kind === 'const' ? (offset.value ?? 1) : null;
    const steps =
      typeof known === 'number' && offset?.type.name.startsWith('int') ? known : (partition / peers) * UNKNOWN_REACH;
    reach = countsRows ? steps + 1 : peers * (steps + 1);
  }
  // It takes one more row to see that a partition or a group of peers has ended.
  return clampRows(Math.min(partitionBy.length + orderBy.length > 0 ? reach + 1 : reach, partition));
}
