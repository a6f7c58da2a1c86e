import type { Condition } from '../estimate/conditions.js';
import type { EstimationScope } from '../estimate/scope.js';
import { selectivityOfAll } from '../estimate/selectivity.js';
import type { Clause } from '../jointree/clause.js';
import type { IndexClause, IndexInfo } from '../jointree/index-info.js';
import type { Expr } from '../query/expr.js';
import { implies } from '../rewrite/proofs/proof.js';
import { costOfExprs } from './expression.js';
import { pagesFetched } from './pages.js';

/** One way of searching an index. */
export interface IndexSearch {
  readonly scope: EstimationScope;
  readonly index: IndexInfo;
  /** In the order of the keys. */
  readonly clauses: readonly IndexClause[];
  /** The conditions of all the clauses. */
  readonly conditions: readonly Clause[];
  readonly orderBy: readonly Expr[];
  /** How often a nested loop repeats the search. Costs are for one repetition. */
  readonly loops: number;
  readonly totalTablePages: number;
}

/** The cost of finding rows in an index, without fetching them from the table. */
export interface IndexAccess {
  readonly startup: number;
  readonly total: number;
  /** The share of the table's rows that it finds. */
  readonly selectivity: number;
  /** Between the index's order and the table's. */
  readonly correlation: number;
  readonly pages: number;
}

/** The CPU cost of visiting a page that is in the cache, in operator calls. */
export const PAGE_VISIT_OPERATIONS = 50;

export function tableTuples({ scope, index }: IndexSearch): number {
  return scope.relation(index.rel)?.tuples ?? 0;
}

/** The share of the table that is in the index and passes the conditions. */
export function indexedShare({ scope, index }: IndexSearch, conditions: readonly Clause[]): number {
  let all: readonly Condition[] = conditions;
  if (index.predicate.length > 0) {
    const known = conditions.map(({ expr }) => expr);
    all = [...index.predicate.filter((part) => !implies(known, [part], scope.statement)), ...conditions];
  }
  return selectivityOfAll(scope, all, index.rel);
}

/** The cost of computing, once, the values that the index is searched for. */
export function searchValuesCost({ scope, conditions, orderBy }: IndexSearch): number {
  let cost = 0;
  for (const { expr } of conditions) cost += valuesCost(scope, expr);
  for (const expr of orderBy) cost += valuesCost(scope, expr);
  return cost;
}

function valuesCost(scope: EstimationScope, { kind, args }: Expr): number {
  if (kind === 'null-test' || (args.length === 2 && (args[1].kind === 'column' || args[1].kind === 'const'))) return 0;
  const { startup, perRow } = costOfExprs(scope, args.slice(args.length / 2));
  return startup + perRow;
}

/**
 * The reads that one loop pays for when `descents` searches in each loop fetch `pages` of `outOf` pages each, at `price`
 * a read. The price goes in before the division, as the last bit of a cost can decide a tie.
 */
export function pageReads(
  { scope, loops, totalTablePages }: IndexSearch,
  pages: number,
  descents: number,
  outOf: number,
  price = 1,
): number {
  if (descents * loops <= 1) return pages * price;
  const reads = pagesFetched(pages * (descents * loops), outOf, outOf, totalTablePages, scope.statement.settings);
  return (reads * price) / loops;
}
