// What each step above the joins must hand to the next. Expressions are computed as late as is safe or pays.
// In PostgreSQL: make_group_input_target and make_sort_input_target, in planner.c.
import { costOfExprs } from '../cost/expression.js';
import type { PlannerLevel } from '../paths/level.js';
import type { GroupKey } from '../paths/path-details.js';
import { type Projection, projectionOf } from '../paths/projection.js';
import { distinctExprs, includesExpr } from '../query/equal.js';
import type { Expr } from '../query/expr.js';
import { isVolatile, returnsSet } from '../query/properties.js';
import type { SortKey, Target } from '../query/query.js';
import { collect, isVariable } from '../query/traverse.js';
import type { Steps } from './steps.js';

/** An expression that costs more operators than this is worth computing only for the rows that a LIMIT keeps. */
const EXPENSIVE_OPERATORS = 10;

/** The calls that a step of their own computes. */
type Finished = 'aggregate' | 'window-call';

export function isFinishedValue(expr: Expr, finished: readonly Finished[] = ['aggregate', 'window-call']): boolean {
  return isVariable(expr) || finished.includes((expr.kind === 'grouping' ? 'aggregate' : expr.kind) as Finished);
}

function valuesIn(exprs: readonly Expr[], finished: readonly Finished[]): Expr[] {
  return collect(exprs, (node): node is Expr => isFinishedValue(node, finished));
}

/** The keys among `exprs` as they are, followed by the values that the others are computed from. */
export function keepOrFlatten(
  exprs: readonly Expr[],
  keys: readonly GroupKey[],
  finished: readonly Finished[],
): Expr[] {
  const keyExprs = keys.map(({ expr }) => expr);
  const isKey = (expr: Expr): boolean => includesExpr(keyExprs, expr);
  return distinctExprs(
    valuesIn(
      exprs.filter((expr) => !isKey(expr)),
      finished,
    ),
    distinctExprs(exprs.filter(isKey)),
  );
}

function inputFor(
  level: PlannerLevel,
  isKept: (target: Target) => boolean,
  finished: readonly Finished[],
  more: readonly Expr[] = [],
): Projection {
  const { targets } = level.query;
  const others = targets.filter((target) => !isKept(target)).map(({ expr }) => expr);
  return projectionOf(
    level,
    distinctExprs(
      valuesIn([...others, ...more], finished),
      targets.filter(isKept).map(({ expr }) => expr),
    ),
  );
}

export interface Projections {
  readonly final: Projection;
  readonly forSort: Projection;
  readonly forWindows: Projection;
  readonly forGrouping: Projection;
  /** Whether rows multiply after the sort, so that a LIMIT cannot bound it. */
  readonly expandsAfterSort: boolean;
}

export function chooseProjections(level: PlannerLevel, steps: Steps): Projections {
  const { query } = level;
  const isAmong = (keys: readonly SortKey[]) => (target: Target) => keys.some(({ ref }) => ref === target.ref);
  const final = projectionOf(
    level,
    query.targets.map(({ expr }) => expr),
  );
  const postponed = query.orderBy.length > 0 ? postponedPastSort(level) : [];
  const forSort =
    postponed.length > 0
      ? inputFor(level, (target) => !postponed.includes(target), ['aggregate', 'window-call'])
      : final;
  const windowKeys = steps.windows.flatMap(({ partitionBy, window }) => [...partitionBy, ...window.orderBy]);
  const forWindows =
    steps.windows.length > 0 ? inputFor(level, isAmong([...windowKeys, ...steps.group.keys]), ['aggregate']) : forSort;
  const forGrouping = steps.isGrouped ? inputFor(level, isAmong(steps.group.keys), [], query.having) : forWindows;
  return { final, forSort, forWindows, forGrouping, expandsAfterSort: postponed.some(({ expr }) => returnsSet(expr)) };
}

/** Volatile targets should run in the order of the result, and sets are best expanded late. */
function postponedPastSort(level: PlannerLevel): Target[] {
  const { query, settings, goal } = level;
  const free = query.targets.filter(({ ref }) => ref === 0);
  // All sets of a query advance in step, so one that is sorted by keeps the others from waiting.
  const setsCanWait = !query.targets.some(({ ref, expr }) => ref !== 0 && returnsSet(expr));
  const mustWait = ({ expr }: Target): boolean => (returnsSet(expr) ? setsCanWait : isVolatile(expr));
  const isExpensive = ({ expr }: Target): boolean =>
    !returnsSet(expr) && costOfExprs(level, [expr]).perRow > EXPENSIVE_OPERATORS * settings.cpu_operator_cost;
  const pays = free.some(mustWait) || query.limit !== null || goal.wanted > 0;
  return pays ? free.filter((target) => mustWait(target) || isExpensive(target)) : [];
}
