// Which expressions can never be NULL (PostgreSQL's expr_is_nonnullable and query_outputs_are_not_nullable).

import { type ColumnRef, type Expr, type Sublink, WHOLE_ROW } from '../../query/expr.js';
import { caseParts } from '../../query/parts.js';
import type { JoinTree, Query, RangeEntry } from '../../query/query.js';
import { stripRelabel } from '../../query/traverse.js';
import { isSameColumn, nonNullableColumns } from './strictness.js';

/** Whether a column's table says that it is NOT NULL. */
export type NotNullColumns = (column: ColumnRef) => boolean;

/** An inheritance parent's constraints say nothing about its children; a partitioned table's do. */
export function isDeclaredNotNull(entry: RangeEntry, column: number): boolean {
  if (column < 0) return true;
  if (entry.kind !== 'table' || column === WHOLE_ROW) return false;
  const { table, inherit } = entry;
  return (!inherit || !table.isParent || table.partitionBy !== null) && table.columns[column - 1].notNull;
}

export function notNullColumnsOf(relations: readonly RangeEntry[]): NotNullColumns {
  return ({ rel, column }) => relations.some((entry) => entry.id === rel && isDeclaredNotNull(entry, column));
}

export function isNeverNull(expr: Expr, isNotNull: NotNullColumns): boolean {
  const holds = (arg: Expr): boolean => isNeverNull(arg, isNotNull);
  switch (expr.kind) {
    case 'column':
      return expr.nulledBy.isEmpty && isNotNull(expr);
    case 'const':
      return expr.value !== null;
    case 'coalesce':
    case 'greatest':
    case 'least':
      return expr.args.some(holds);
    case 'case': {
      const { arms, otherwise } = caseParts(expr);
      return holds(otherwise) && arms.every(({ then }) => holds(then));
    }
    case 'coerce':
      return expr.via === 'relabel' && holds(expr.args[0]);
    case 'array':
    case 'null-test':
    case 'boolean-test':
    case 'distinct':
      return true;
    default:
      return false;
  }
}

/** Whether `x = ANY (subquery)` is always true or false, so that its negation just asks for no row to match. */
export function isTwoValued({ query, args: [test] }: Sublink, isNotNull: NotNullColumns): boolean {
  const parts = test.kind === 'and' || test.kind === 'or' ? test.args : [test];
  const isDecided = (part: Expr): boolean => {
    const ops = part.kind === 'row-compare' ? part.ops : part.kind === 'op' ? [part.op] : [];
    // An index could not use an operator that made NULL of two values.
    const areTotal = ops.every(({ memberships }) =>
      memberships.some(({ family }) => family.method === 'btree' || family.method === 'hash'),
    );
    return ops.length > 0 && areTotal && part.args.slice(0, ops.length).every((arg) => isNeverNull(arg, isNotNull));
  };
  return parts.every(isDecided) && yieldsNoNulls(query);
}

function yieldsNoNulls(query: Query): boolean {
  if (query.setOperation !== null || query.groupingSets !== null) return false;
  const declared = notNullColumnsOf(query.relations);
  const filtered = nonNullableColumns(conditionsOnEveryRow(query.from));
  return query.targets.every(({ expr, junk }) => {
    const bare = stripRelabel(expr);
    const isFiltered = bare.kind === 'column' && filtered.some((column) => isSameColumn(column, bare));
    return junk || isFiltered || isNeverNull(bare, declared);
  });
}

function conditionsOnEveryRow(node: JoinTree): readonly Expr[] {
  if (node.kind === 'relation') return [];
  if (node.kind === 'list') return [...node.items.flatMap(conditionsOnEveryRow), ...node.quals];
  if (node.type === 'inner') return [...[node.left, node.right].flatMap(conditionsOnEveryRow), ...node.quals];
  return node.type === 'full' ? [] : conditionsOnEveryRow(node.type === 'right' ? node.right : node.left);
}
