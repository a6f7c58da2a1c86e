// In PostgreSQL: fix_upper_expr, in setrefs.c.
import { sameValue } from '../paths/row-values.js';
import { NO_ARGS } from '../query/build.js';
import type { AlternativesExpr, ColumnRef, Expr, InputRef, SubPlanExpr, Typed } from '../query/expr.js';
import { isVariable, mapArgs } from '../query/traverse.js';

export function inputRef(side: InputRef['side'], position: number, { type, typmod, collation }: Typed): InputRef {
  return { kind: 'input', type, typmod, collation, args: NO_ARGS, side, position };
}

/** A row that a node's expressions can read. */
export class InputRow {
  private readonly hasComputedValues: boolean;

  constructor(
    private readonly side: InputRef['side'],
    readonly values: readonly Expr[],
  ) {
    this.hasComputedValues = !values.every(isVariable);
  }

  find(expr: Expr): InputRef | null {
    if (expr.kind === 'column') return this.findColumn(expr);
    if (!isVariable(expr) && (!this.hasComputedValues || expr.kind === 'const')) return null;
    const position = this.values.findIndex((value) => sameValue(value, expr));
    return position < 0 ? null : inputRef(this.side, position, expr);
  }

  private findColumn(wanted: ColumnRef): InputRef | null {
    const { rel, column } = wanted;
    const position = this.values.findIndex(
      (value) => value.kind === 'column' && value.column === column && value.rel === rel,
    );
    return position < 0 ? null : inputRef(this.side, position, wanted);
  }
}

/**
 * Points an expression at the inputs that have already computed parts of it. With no inputs, its columns stay as they
 * are. `calls` is how often it will be evaluated, which decides between alternative subplans.
 */
export function bindExpr(expr: Expr, inputs: readonly InputRow[], calls: number): Expr {
  for (const input of inputs) {
    const ref = input.find(expr);
    if (ref) return ref;
  }
  if (expr.kind === 'placeholder') return bindExpr(expr.args[0], inputs, calls);
  if (expr.kind === 'alternatives') return bindExpr(cheapestAlternative(expr, calls), inputs, calls);
  if (expr.kind === 'column' && inputs.length > 0)
    throw new Error(`column ${expr.column} of relation ${expr.rel} is missing from a node's input`);
  return expr.args.length === 0 ? expr : mapArgs(expr, (arg) => bindExpr(arg, inputs, calls));
}

function cheapestAlternative({ args }: AlternativesExpr, calls: number): Expr {
  const cost = ({ subplan }: SubPlanExpr): number => subplan.startupCost + calls * subplan.perCallCost;
  const disabled = ({ subplan }: SubPlanExpr): number => subplan.disabled ?? 0;
  return (args as readonly SubPlanExpr[]).reduce((best, other) =>
    (disabled(other) - disabled(best) || cost(other) - cost(best)) <= 0 ? other : best,
  );
}
