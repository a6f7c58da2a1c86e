import type { ModifyTable, PhysicalNode } from '../plan/nodes.js';
import type { Expr, SubPlanExpr } from '../query/expr.js';

function modificationExprs({ modification: { checks, returning, onConflict, merge } }: ModifyTable): Expr[] {
  return [
    ...checks.flat(),
    ...returning.map((target) => target.expr),
    ...(onConflict ? [...onConflict.values, ...onConflict.quals] : []),
    ...(merge ? merge.actions.flatMap((action) => [...action.quals, ...action.values]) : []),
  ];
}

/** A node's expressions in the order that the executor prepares them, which is the order its SubPlans print in. */
export function exprsOf(node: PhysicalNode): (readonly Expr[])[] {
  const { targets, filter } = node;
  switch (node.kind) {
    case 'index-scan':
    case 'index-only-scan':
      return [targets, filter, node.conditions, node.orderBy];
    case 'bitmap-index-scan':
    case 'tid-scan':
    case 'tid-range-scan':
      return [targets, filter, node.conditions];
    case 'bitmap-heap-scan':
      return [targets, filter, node.recheck];
    case 'sample-scan':
      return [targets, filter, [node.sample.percent], node.sample.seed ? [node.sample.seed] : []];
    case 'worktable-scan':
      // It prepares its targets only when it first runs, so EXPLAIN never sees their SubPlans.
      return [filter];
    case 'function-scan':
      return [node.calls, targets, filter];
    case 'values-scan':
      return [targets, filter, node.values.flat()];
    case 'nested-loop':
      return [targets, filter, node.joinFilter];
    case 'merge-join':
      return [targets, filter, node.joinFilter, node.conditions];
    case 'hash-join':
      return [targets, node.conditions.map(({ args }) => args[0]), filter, node.joinFilter, node.conditions];
    case 'result':
      return [targets, filter, node.oneTimeFilter];
    case 'memoize':
      return [node.keys];
    case 'limit':
      return [[node.offset, node.limit].filter((expr) => expr !== null)];
    case 'modify':
      return [modificationExprs(node)];
    default:
      return [targets, filter];
  }
}

/** The SubPlans that the expressions call, inner calls first, and those in an aggregate's arguments last. */
export function subplanCallsIn(lists: readonly (readonly Expr[])[]): SubPlanExpr[] {
  const calls: SubPlanExpr[] = [];
  const aggregated: Expr[] = [];
  const visit = (expr: Expr): void => {
    if (expr.kind === 'aggregate') aggregated.push(...expr.args);
    // The arguments of GROUPING are never evaluated.
    else if (expr.kind !== 'grouping') expr.args.forEach(visit);
    if (expr.kind === 'subplan') calls.push(expr);
  };
  for (const list of lists) list.forEach(visit);
  aggregated.forEach(visit);
  return calls;
}

export function subplanCallsOf(node: PhysicalNode): SubPlanExpr[] {
  return subplanCallsIn(exprsOf(node));
}
