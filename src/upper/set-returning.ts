// SELECT upper(unnest(tags))   takes three stages: read tags, expand it, compute upper.
// In PostgreSQL: adjust_paths_for_srfs, in planner.c.
import { setReturningRows } from '../estimate/sizes.js';
import type { PlannerLevel } from '../paths/level.js';
import { type Path, stackPath } from '../paths/path.js';
import { exprsOf, type Projection, projectionOf } from '../paths/projection.js';
import type { Rel } from '../paths/rel.js';
import { projectedEarly } from '../paths/steps.js';
import { distinctExprs, includesExpr } from '../query/equal.js';
import type { Expr } from '../query/expr.js';
import { isSetCall, returnsSet } from '../query/properties.js';
import { isFinishedValue } from './projections.js';

interface Stage {
  readonly output: Projection;
  /** Whether it calls set-returning functions, which must stand at the top of its columns. */
  readonly expands: boolean;
}

/** The first stage never expands; the last yields the wanted output. */
export type Stages = readonly Stage[];

/** `given` is what the step's input already has. */
export function splitAtSets(level: PlannerLevel, output: Projection, given: Projection | null): Stages {
  const expands = output !== given && output.values.some(({ expr }) => returnsSet(expr));
  return expands ? stagesOf(level, output, given) : [{ output, expands }];
}

function stagesOf(level: PlannerLevel, output: Projection, given: Projection | null): Stages {
  const exprs = exprsOf(output);
  const ready = given ? exprsOf(given) : [];
  const isReady = (expr: Expr): boolean => isFinishedValue(expr) || includesExpr(ready, expr);
  const depthOf = (expr: Expr): number =>
    isReady(expr) ? 0 : Math.max(0, ...expr.args.map(depthOf)) + Number(isSetCall(expr));
  /** What must be there after `depth` expansions, for `expr` to be computed later. */
  const neededAfter = (depth: number, expr: Expr): Expr[] =>
    isReady(expr) || (isSetCall(expr) && depthOf(expr) <= depth)
      ? [expr]
      : expr.args.flatMap((arg) => neededAfter(depth, arg));

  const deepest = Math.max(...exprs.map(depthOf));
  const needsFinishing = exprs.some((expr) => deepest > 0 && depthOf(expr) === deepest && !isSetCall(expr));
  const stages = Array.from({ length: needsFinishing ? deepest + 1 : deepest }, (_, depth) => ({
    output: projectionOf(level, distinctExprs(exprs.flatMap((expr) => neededAfter(depth, expr)))),
    expands: depth > 0,
  }));
  return [...stages, { output, expands: deepest > 0 && !needsFinishing }];
}

/** Puts the stages on top of each path. The paths yield the first already, but an empty one lacks its width. */
export function expandSets(level: PlannerLevel, rel: Rel, stages: Stages): void {
  if (stages.length === 1) return;
  const finish = (path: Path): Path =>
    stages.reduce(
      (input, { output, expands }) =>
        expands ? expanded(level, rel, input, output) : projectedEarly(level, rel, input, output),
      path,
    );
  rel.paths = rel.paths.map(finish);
  rel.partialPaths = rel.partialPaths.map(finish);
  if (rel.paths.length > 0) rel.settle();
}

function expanded(level: PlannerLevel, rel: Rel, input: Path, output: Projection): Path {
  const { cpu_tuple_cost: perTuple } = level.settings;
  const rows = input.rows * Math.max(1, ...exprsOf(output).map((expr) => setReturningRows(level, expr)));
  return stackPath('project-set', rel, null, input, {
    startup: input.startup + output.cost.startup,
    total:
      input.total +
      output.cost.startup +
      (perTuple + output.cost.perRow) * input.rows +
      ((rows - input.rows) * perTuple) / 2,
    rows,
    output,
    parallelSafe: level.areParallelSafe(exprsOf(output)),
  });
}
