// SELECT cid FROM (SELECT cid, sum(total) FROM orders GROUP BY cid) s WHERE cid < 10
//   =>  SELECT cid FROM (SELECT cid, NULL FROM orders GROUP BY cid HAVING cid < 10) s
// In PostgreSQL: subquery_is_pushdown_safe and subquery_push_qual, in allpaths.c.

import { makeConst } from '../../query/build.js';
import { WHOLE_ROW } from '../../query/expr.js';
import type { Expr } from '../../query/expr.js';
import { mayLeak } from '../../query/leaks.js';
import { hasSetTargets, hasSubplan, isVolatile, returnsSet } from '../../query/properties.js';
import type { Query, RelationNode, SetOperation, SortKey, SubqueryEntry } from '../../query/query.js';
import { renumberQuery } from '../../query/query-traverse.js';
import type { Statement } from '../../query/statement.js';
import { columnsOf, substitute, variablesOf } from '../../query/traverse.js';
import { hasGrouping, hasLimit } from '../entries.js';
import { CopyMeter } from '../growth.js';
import { asRunCondition } from './run-conditions.js';

/** What a condition must keep clear of to give the same result inside the subquery. */
interface Hazards {
  /** Whether the subquery would evaluate a condition more or less often than once for each of its rows. */
  changesRowCount: boolean;
  readonly columns: Set<number>;
  /** Columns by which not every window is partitioned. */
  readonly windowedColumns: Set<number>;
}

function hasExcept(node: SetOperation | RelationNode): boolean {
  return node.kind !== 'relation' && (node.kind === 'except' || hasExcept(node.left) || hasExcept(node.right));
}

function refusesConditions(query: Query): boolean {
  return hasLimit(query) || (query.groupingSets !== null && query.groupBy.length > 0);
}

/** Null if no condition at all can be pushed. */
function findHazards(query: Query): Hazards | null {
  const { setOperation } = query;
  if (refusesConditions(query) || (setOperation && hasExcept(setOperation))) return null;
  const hazards: Hazards = { changesRowCount: false, columns: new Set(), windowedColumns: new Set() };
  const leaves = setOperation
    ? query.relations.flatMap((entry) => (entry.kind === 'subquery' ? entry.query : []))
    : [query];
  for (const leaf of leaves) {
    if (refusesConditions(leaf) || leaf.setOperation) return null;
    hazards.changesRowCount ||= leaf.distinct.length > 0 || leaf.windows.length > 0 || hasSetTargets(leaf);
    leaf.targets.forEach(({ expr, ref, junk }, i) => {
      if (junk) return;
      const isIn = (keys: readonly SortKey[]): boolean => keys.some((key) => key.ref === ref);
      const isCast = setOperation !== null && setOperation.columns[i].type !== expr.type;
      if (isCast || returnsSet(expr) || isVolatile(expr) || (leaf.isDistinctOn && !isIn(leaf.distinct)))
        hazards.columns.add(i + 1);
      if (!leaf.windows.every(({ partitionBy }) => isIn(partitionBy))) hazards.windowedColumns.add(i + 1);
    });
  }
  return hazards;
}

function placeFor(condition: Expr, rel: number, hazards: Hazards): 'outside' | 'window' | 'inside' {
  const variables = variablesOf([condition]);
  if (hasSubplan(condition) || (hazards.changesRowCount && isVolatile(condition))) return 'outside';
  let place: 'window' | 'inside' = 'inside';
  for (const variable of variables) {
    if (variable.kind !== 'column' || variable.rel !== rel) return 'outside';
    if (variable.column === WHOLE_ROW || hazards.columns.has(variable.column)) return 'outside';
    if (hazards.windowedColumns.has(variable.column)) place = 'window';
  }
  return place;
}

function withCondition(query: Query, condition: Expr, statement: Statement): Query {
  if (query.setOperation) {
    const relations = query.relations.map((entry) =>
      entry.kind === 'subquery' ? { ...entry, query: withCondition(entry.query, condition, statement) } : entry,
    );
    return { ...query, relations };
  }
  const copies = new CopyMeter();
  const inside = substitute(condition, (node) =>
    node.kind === 'column' ? copies.count(query.targets[node.column - 1].expr) : undefined,
  );
  if (hasGrouping(query)) return { ...query, having: [...query.having, inside] };
  // In WHERE a sublink can become a join, whose relations must not be those of the target's own copy.
  const qual = substitute(inside, (node) =>
    node.kind === 'sublink' ? { ...node, query: renumberQuery(node.query, statement.ids) } : undefined,
  );
  return { ...query, from: { ...query.from, quals: [...query.from.quals, qual] } };
}

function withoutUnusedOutputs(query: Query, used: ReadonlySet<number>): Query {
  if (query.setOperation || (query.distinct.length > 0 && !query.isDistinctOn) || used.has(WHOLE_ROW)) return query;
  const targets = query.targets.map((target, i) => {
    const { expr, ref, junk } = target;
    const isNeeded = ref !== 0 || junk || used.has(i + 1) || returnsSet(expr) || isVolatile(expr);
    return isNeeded ? target : { ...target, expr: makeConst(expr.type, null, expr.typmod, expr.collation) };
  });
  return { ...query, targets };
}

/**
 * Moves conditions into a subquery that could not be pulled up, and blanks the outputs that nothing reads. `kept` tells
 * for each condition whether the scan must still test it. `usedColumns` are those needed apart from the conditions.
 */
export function pushIntoSubquery(
  entry: SubqueryEntry,
  conditions: readonly Expr[],
  usedColumns: ReadonlySet<number> | 'all',
  statement: Statement,
): { query: Query; kept: readonly boolean[] } {
  let { query } = entry;
  const hazards = conditions.length > 0 ? findHazards(query) : null;
  const used = new Set(usedColumns === 'all' ? [WHOLE_ROW] : usedColumns);
  const kept = conditions.map((condition) => {
    const isBarred = entry.view?.securityBarrier && mayLeak(condition, statement.catalog.types);
    const place = hazards && !isBarred ? placeFor(condition, entry.id, hazards) : 'outside';
    if (place === 'inside') {
      query = withCondition(query, condition, statement);
      return false;
    }
    for (const { rel, column } of columnsOf([condition])) if (rel === entry.id) used.add(column);
    const run = place === 'window' && asRunCondition(query, condition);
    if (!run) return true;
    const windows = query.windows.map((window) =>
      window.id === run.window ? { ...window, runConditions: [...window.runConditions, run.condition] } : window,
    );
    query = { ...query, windows };
    return !run.isExact;
  });
  return { query: withoutUnusedOutputs(query, used), kept };
}
