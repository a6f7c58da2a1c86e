// SELECT 1 + 1 FROM t WHERE NOT (a <> 2 * 3)  =>  SELECT 2 FROM t WHERE a = 6
// In PostgreSQL: preprocess_expression, in planner.c.

import { conjuncts, makeAnd } from '../../query/build.js';
import type { Expr } from '../../query/expr.js';
import { mapEntryExprs, mapTargets, mapTreeQuals, mapWindowExprs } from '../../query/query-traverse.js';
import type { MergeAction, Modification, OnConflict, Query } from '../../query/query.js';
import type { Statement } from '../../query/statement.js';
import { forEachNode, mapShared } from '../../query/traverse.js';
import { notNullColumnsOf } from '../proofs/not-null.js';
import { foldConstants, foldQual } from './fold.js';
import { firstGroupedTarget } from './grouped-expressions.js';
import { hashArrayOps } from './hash-array-ops.js';

export type FinishExpr = (expr: Expr, isQual: boolean) => Expr;

/**
 * Folds each expression of a masked query and hands it to `finish`. The order is PostgreSQL's, because it is the order
 * in which subplans get their numbers.
 */
export function simplifyExpressions(query: Query, statement: Statement, finish: FinishExpr): Query {
  const { types } = statement.catalog;
  const isNotNull = notNullColumnsOf(query.relations);
  const value = (expr: Expr): Expr =>
    numberOuterValues(finish(foldConstants(expr, statement, isNotNull), false), statement);
  const target = (expr: Expr): Expr =>
    expr.kind === 'column' ? expr : finish(hashArrayOps(foldConstants(expr, statement, isNotNull), types), false);
  const conditions = (quals: readonly Expr[]): readonly Expr[] => {
    if (quals.length === 0) return quals;
    const folded = foldQual(makeAnd(quals), statement, 'where', isNotNull);
    const finished = folded.flatMap((qual) => conjuncts(finish(hashArrayOps(qual, types), true)));
    for (const qual of finished) numberOuterValues(qual, statement);
    return finished;
  };

  const { modification } = query;
  const firstGrouped = firstGroupedTarget(query);
  const isAllOwn = firstGrouped === query.targets.length;
  const own = mapTargets(isAllOwn ? query.targets : query.targets.slice(0, firstGrouped), target);
  for (const { expr } of own) numberOuterValues(expr, statement);
  const checks = modification?.checks.map(conditions);
  const returning = modification && mapTargets(modification.returning, target);
  const from = mapTreeQuals(query.from, conditions);
  const having = conditions(query.having);
  const windows = mapShared(query.windows, (window) => mapWindowExprs(window, value));
  const offset = query.offset && value(query.offset);
  const limit = query.limit && value(query.limit);
  const finished =
    modification && checks && returning
      ? finishActions({ ...modification, checks, returning }, target, conditions)
      : null;
  const appends = mapShared(query.relations, (entry) =>
    entry.kind === 'append' ? mapEntryExprs(entry, value) : entry,
  );
  const relations = mapShared(appends, (entry) =>
    entry.kind === 'append' ? entry : mapEntryExprs(entry, value, conditions),
  );
  const targets = isAllOwn ? own : [...own, ...mapTargets(query.targets.slice(firstGrouped), value)];
  return { ...query, relations, from, targets, having, windows, limit, offset, modification: finished };
}

function finishActions(
  modification: Modification,
  target: (expr: Expr) => Expr,
  conditions: (quals: readonly Expr[]) => readonly Expr[],
): Modification {
  const { onConflict, merge } = modification;
  const finish = <Action extends OnConflict | MergeAction>(action: Action): Action => ({
    ...action,
    values: action.values.map(target),
    quals: conditions(action.quals),
  });
  return {
    ...modification,
    onConflict: onConflict && finish(onConflict),
    merge: merge && { ...merge, actions: merge.actions.map(finish), on: conditions(merge.on) },
  };
}

/** The values that a clause reads from outside get their `$n` after all of its subqueries have got theirs. */
function numberOuterValues(expr: Expr, { profile, ids }: Statement): Expr {
  if (!profile.namesSubplanResults)
    forEachNode(expr, (node) => void (node.kind === 'exec-param' && ids.labels.slotOf(node.id)));
  return expr;
}
