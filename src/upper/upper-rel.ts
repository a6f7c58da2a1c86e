import { costOfExprs } from '../cost/expression.js';
import type { PlannerLevel } from '../paths/level.js';
import { makePath } from '../paths/path.js';
import type { Path } from '../paths/path.js';
import { exprsOf } from '../paths/projection.js';
import type { Projection } from '../paths/projection.js';
import type { Rel } from '../paths/rel.js';
import type { Expr } from '../query/expr.js';
import { Relids } from '../support/relids.js';

/** The relation for a step above the joins. `exprs` is all else that the step evaluates. */
export function upperRel(level: PlannerLevel, input: Rel, output: Projection, exprs: readonly Expr[] = []): Rel {
  // A step over one partition is still that partition's, for finding its columns.
  const rel = level.newRel(input.isChild ? input.relids : Relids.EMPTY);
  if (input.isChild) rel.topRelids = input.topRelids;
  rel.forbidden = input.forbidden;
  rel.rows = 0;
  rel.output = output;
  rel.parallelSafe = input.parallelSafe && level.areParallelSafe([...exprsOf(output), ...exprs]);
  return rel;
}

/** What hints say of gathering the joins holds on through grouping and sorting, but not through DISTINCT or a window. */
export function unguided(rel: Rel): Rel {
  rel.forbidden = 0;
  return rel;
}

/** One row computed from nothing, if `quals` hold. */
export function singleRow(level: PlannerLevel, rel: Rel, quals: readonly Expr[]): Path {
  const test = costOfExprs(level, quals);
  const { cost } = rel.output;
  const startup = cost.startup + (test.startup + test.perRow);
  const total = cost.startup + level.settings.cpu_tuple_cost + cost.perRow + (test.startup + test.perRow);
  return makePath('result', rel, { quals }, { startup, total, rows: 1 });
}
