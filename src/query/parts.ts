import type { AggregateExpr, CaseExpr, Expr } from './expr.js';

export interface CaseParts {
  readonly operand: Expr | null;
  readonly arms: readonly { readonly when: Expr; readonly then: Expr }[];
  readonly otherwise: Expr;
}

export function caseParts({ args, hasOperand }: CaseExpr): CaseParts {
  const arms = [];
  for (let i = hasOperand ? 1 : 0; i + 1 < args.length; i += 2) arms.push({ when: args[i], then: args[i + 1] });
  return { operand: hasOperand ? args[0] : null, arms, otherwise: args[args.length - 1] };
}

export interface AggregateParts {
  readonly direct: readonly Expr[];
  readonly aggregated: readonly Expr[];
  /** The aggregated arguments and the expressions that are only sorted by. */
  readonly inputs: readonly Expr[];
  readonly filter: Expr | null;
}

export function aggregateParts({ args, directCount, argumentCount, hasFilter }: AggregateExpr): AggregateParts {
  return {
    direct: args.slice(0, directCount),
    aggregated: args.slice(directCount, directCount + argumentCount),
    inputs: args.slice(directCount, hasFilter ? -1 : undefined),
    filter: hasFilter ? args[args.length - 1] : null,
  };
}
