// In PostgreSQL: get_restriction_variable, in selfuncs.c.
import type { Expr } from '../query/expr.js';
import type { Statement } from '../query/statement.js';
import { foldForEstimate } from '../rewrite/folding/fold.js';
import type { Collation, Operator } from '../types/model.js';
import type { EstimationScope } from './scope.js';
import { examine } from './statistics/operand.js';
import type { Operand } from './statistics/operand.js';

/** A binary operator applied to its operands. An `OpExpr` is one. */
export interface ValueComparison {
  readonly op: Operator;
  readonly args: readonly Expr[];
  readonly inputCollation: Collation;
}

/** A comparison of something that varies from row to row with something that does not. */
export interface Restriction {
  readonly statement: Statement;
  readonly op: Operator;
  readonly collation: Collation;
  readonly operand: Operand;
  readonly operandOnLeft: boolean;
  /** Folded as far as an estimate may, so often a constant. */
  readonly other: Expr;
}

/** The value that an expression is expected to have, with stable functions evaluated. */
export function expectedValue(expr: Expr, statement: Statement): Expr {
  return expr.kind === 'const' || expr.kind === 'column' ? expr : foldForEstimate(expr, statement);
}

/** Null unless exactly one side varies. */
export function asRestriction(scope: EstimationScope, comparison: ValueComparison, focus: number): Restriction | null {
  const { op, args, inputCollation: collation } = comparison;
  if (args.length !== 2) return null;
  const left = examine(scope, args[0], focus);
  const right = examine(scope, args[1], focus);
  if (left.varies === right.varies) return null;
  const { statement } = scope;
  const operandOnLeft = left.varies;
  const other = expectedValue(args[operandOnLeft ? 1 : 0], statement);
  return { statement, op, collation, operand: operandOnLeft ? left : right, operandOnLeft, other };
}
