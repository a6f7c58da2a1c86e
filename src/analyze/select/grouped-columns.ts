// In PostgreSQL: parseCheckAggregates, in parse_agg.c.
import { SystemColumn, type ColumnRef, type Expr } from '../../query/expr.js';
import type { Query, RangeEntry } from '../../query/query.js';
import { forEachNodeDeep, mapTargets } from '../../query/query-traverse.js';
import { someNode, substitute } from '../../query/traverse.js';
import { invalidSql } from '../../support/errors.js';
import type { Analysis } from '../scope/analysis.js';
import { sameMeaning } from '../targets/targets.js';

function columnName({ columns }: RangeEntry, column: number): string {
  return columns[column - 1]?.name ?? Object.entries(SystemColumn).find(([, number]) => number === column)?.[0] ?? '*';
}

/** In a grouped query, a column must be grouped by, be aggregated, or follow from a primary key that is grouped by. */
export function checkGroupedColumns(analysis: Analysis, query: Query): void {
  const { targets, groupBy, groupingSets, having } = query;
  if (!query.hasAggregates && groupBy.length === 0 && !groupingSets && having.length === 0) return;
  const entries = new Map(query.relations.map((entry) => [entry.id, entry]));
  const keyRefs = new Set(groupBy.map(({ ref }) => ref));
  const keys = targets.filter(({ ref }) => keyRefs.has(ref));
  const inEverySet = keys.filter(({ ref }) => groupingSets?.every((set) => set.includes(ref)) ?? true);
  const isKey = (node: Expr): boolean => keys.some(({ expr }) => sameMeaning(analysis, node, expr));

  const isDetermined = (entry: RangeEntry): boolean => {
    const primary = entry.kind === 'table' ? entry.table.indexes.find((index) => index.primary) : undefined;
    const isGrouped = (number: number | undefined): boolean =>
      inEverySet.some(({ expr }) => expr.kind === 'column' && expr.rel === entry.id && expr.column === number);
    return primary?.columns.every(({ column }) => isGrouped(column?.number)) ?? false;
  };

  const checkColumn = (column: ColumnRef): void => {
    const entry = entries.get(column.rel);
    if (!entry || isDetermined(entry)) return;
    const name = `"${entry.alias}.${columnName(entry, column.column)}"`;
    const message = `column ${name} must appear in the GROUP BY clause or be used in an aggregate function`;
    throw invalidSql(message, analysis.places.get(column));
  };

  const check = (node: Expr): 'skip' | void => {
    if (node.kind === 'aggregate' && node.owner === query.id) {
      for (const direct of node.args.slice(0, node.directCount)) forEachNodeDeep(direct, check);
      return 'skip';
    }
    if (node.kind === 'grouping' && node.owner === query.id) {
      if (node.args.every(isKey)) return 'skip';
      throw invalidSql('arguments to GROUPING must be grouping expressions of its query', analysis.places.get(node));
    }
    if (node.kind === 'const' || isKey(node)) return 'skip';
    if (node.kind === 'column') checkColumn(node);
  };
  for (const { expr, ref } of targets) if (!keyRefs.has(ref)) forEachNodeDeep(expr, check);
  for (const condition of having) forEachNodeDeep(condition, check);
}

/** Makes each repetition of a grouped expression that has a subquery the key itself, so that it is planned once. */
export function shareGroupedSubqueries(analysis: Analysis, query: Query): Query {
  const keys = query.targets.filter(
    ({ ref, expr }) => query.groupBy.some((key) => key.ref === ref) && someNode(expr, ({ kind }) => kind === 'sublink'),
  );
  if (keys.length === 0) return query;
  const share = (expr: Expr): Expr =>
    substitute(expr, (node) =>
      node.kind === 'aggregate' ? node : keys.find((key) => sameMeaning(analysis, node, key.expr))?.expr,
    );
  return { ...query, targets: mapTargets(query.targets, share), having: query.having.map(share) };
}
