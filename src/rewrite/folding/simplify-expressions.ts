// SELECT 1 + 1 FROM t WHERE NOT (a <> 2 * 3)  =>  SELECT 2 FROM t WHERE a = 6
// In PostgreSQL: preprocess_expression, in planner.c.

import { conjuncts, makeAnd } from '../../query/build.js';
import type { Expr } from '../../query/expr.js';
import { mapEntryExprs, mapTargets, mapTreeQuals, mapWindowExprs } from '../../query/query-traverse.js';
import type { Modification, Query } from '../../query/query.js';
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
    numberOuterValues([finish(foldConstants(expr, statement, isNotNull), false)], statement)[0];
  const target = (expr: Expr): Expr =>
    expr.kind === 'column' ? expr : finish(hashArrayOps(foldConstants(expr, statement, isNotNull), types), false);
  const conditions = (quals: readonly Expr[]): readonly Expr[] =>
    quals.length === 0
      ? quals
      : numberOuterValues(
          foldQual(makeAnd(quals), statement, 'where', isNotNull).flatMap((qual) =>
            conjuncts(finish(hashArrayOps(qual, types), true)),
          ),
          statement,
        );

  const finishActions = ({ onConflict, merge }: Modification): Pick<Modification, 'onConflict' | 'merge'> => ({
    onConflict: onConflict && {
      ...onConflict,
      values: onConflict.values.map(target),
      quals: conditions(onConflict.quals),
    },
    merge: merge && {
      ...merge,
      actions: merge.actions.map((action) => ({
        ...action,
        values: action.values.map(target),
        quals: conditions(action.quals),
      })),
      on: conditions(merge.on),
    },
  });

  const { modification } = query;
  const firstGrouped = firstGroupedTarget(query);
  const targets = mapTargets(query.targets.slice(0, firstGrouped), target);
  numberOuterValues(
    targets.map(({ expr }) => expr),
    statement,
  );
  const checks = modification?.checks.map(conditions) ?? [];
  const returning = mapTargets(modification?.returning ?? [], target);
  const from = mapTreeQuals(query.from, conditions);
  const having = conditions(query.having);
  const windows = mapShared(query.windows, (window) => mapWindowExprs(window, value));
  const offset = query.offset && value(query.offset);
  const limit = query.limit && value(query.limit);
  const finished = modification && { ...modification, checks, returning, ...finishActions(modification) };
  const appends = mapShared(query.relations, (entry) =>
    entry.kind === 'append' ? mapEntryExprs(entry, value) : entry,
  );
  const relations = mapShared(appends, (entry) =>
    entry.kind === 'append' ? entry : mapEntryExprs(entry, value, conditions),
  );
  const grouped = mapTargets(query.targets.slice(firstGrouped), value);
  return {
    ...query,
    targets: [...targets, ...grouped],
    from,
    having,
    windows,
    offset,
    limit,
    modification: finished,
    relations,
  };
}

/** The values that a clause reads from outside get their `$n` after all of its subqueries have got theirs. */
function numberOuterValues(clause: readonly Expr[], { profile, ids }: Statement): readonly Expr[] {
  if (profile.namesSubplanResults) return clause;
  for (const expr of clause)
    forEachNode(expr, (node) => void (node.kind === 'exec-param' && ids.labels.slotOf(node.id)));
  return clause;
}
