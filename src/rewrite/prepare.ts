// In PostgreSQL: subquery_planner, in planner.c.
import type { Cte, Query } from '../query/query.js';
import type { Statement } from '../query/statement.js';
import { findArbiters } from './conflict-arbiters.js';
import { maskGroupedExpressions, unmaskGroupedExpressions } from './folding/grouped-expressions.js';
import { simplifyExpressions } from './folding/simplify-expressions.js';
import type { FinishExpr } from './folding/simplify-expressions.js';
import { fillEmptyFrom } from './joins/fill-empty-from.js';
import { mergeToJoin } from './joins/merge-to-join.js';
import { reduceOuterJoins } from './joins/reduce-outer-joins.js';
import { removeResultEntries } from './joins/remove-result-entries.js';
import { inlineCtes } from './pull-up/inline-ctes.js';
import { pullUpSublinks } from './pull-up/pull-up-sublinks.js';
import { flattenUnionAll, pullUpSubqueries } from './pull-up/pull-up-subqueries.js';
import { havingToWhere } from './push-down/having-to-where.js';

/** The steps of preparation that need the planner, because they plan subqueries. */
export interface PrepareHooks {
  /** Gets the CTEs that were not inlined. */
  planCtes(ctes: readonly Cte[]): void;
  /** Gets each folded expression, to turn its sublinks into subplans and its outer references into parameters. */
  finishExpr: FinishExpr;
}

type Pass = (query: Query, statement: Statement, hooks: PrepareHooks) => Query;

const planCtes: Pass = (query, _statement, hooks) => {
  if (query.ctes.length > 0) hooks.planCtes(query.ctes);
  return query;
};

const finishExpressions: Pass = (query, statement, hooks) =>
  simplifyExpressions(query, statement, (expr, isQual) => hooks.finishExpr(expr, isQual));

/** Both the masking and its undoing. */
const ifGroupedValuesAreTracked =
  (pass: Pass): Pass =>
  (query, statement, hooks) =>
    statement.profile.tracksGroupedValues ? pass(query, statement, hooks) : query;

const PASSES: readonly Pass[] = [
  inlineCtes,
  planCtes,
  mergeToJoin,
  fillEmptyFrom,
  ifGroupedValuesAreTracked(maskGroupedExpressions),
  pullUpSublinks,
  pullUpSubqueries,
  flattenUnionAll,
  findArbiters,
  finishExpressions,
  havingToWhere,
  ifGroupedValuesAreTracked(unmaskGroupedExpressions),
  reduceOuterJoins,
  removeResultEntries,
];

/** Rewrites one query level into the form that is planned. Subqueries that remain in its FROM are left as they are. */
export function prepareQuery(query: Query, statement: Statement, hooks: PrepareHooks): Query {
  return PASSES.reduce((current, pass) => pass(current, statement, hooks), query);
}
