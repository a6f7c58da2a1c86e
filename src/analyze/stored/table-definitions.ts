import type { ColumnStats, Index, IndexColumn, Table } from '../../catalog/model.js';
import { makeAnd, makeColumn } from '../../query/build.js';
import type { Expr } from '../../query/expr.js';
import type { Statement } from '../../query/statement.js';
import { parseExpression } from '../../sql/parse.js';
import {
  parsePartitionBound,
  parsePartitionKey,
  type PartitionBound,
  type PartitionKeySyntax,
  type RangeLimit,
} from '../../sql/partitions.js';
import type { Expression } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import type { Collation, OperatorClass } from '../../types/model.js';
import { analyzeCondition, analyzeExpr } from '../expressions/expressions.js';
import type { QueryLevel } from '../scope/level.js';
import { exposeTable } from '../scope/sources.js';
import { textIfUntyped } from '../typing/coerce.js';
import { castForColumn } from '../typing/column-casts.js';
import { required, optional } from './faults.js';
import { onRelation, StoredCache } from './stored-cache.js';

// A table's indexes, checks and partitioning, analyzed from the catalog's SQL fragments but not folded.

function analyzePredicate(level: QueryLevel, text: string): Expr {
  return makeAnd(analyzeCondition(level, 'stored expressions', parseExpression(text)));
}

interface Key {
  /** The table's column, or 0 for an expression. */
  readonly column: number;
  readonly expr: Expr;
  readonly opclass: OperatorClass;
  readonly collation: Collation;
}

function makeKey(
  level: QueryLevel,
  value: Expr,
  method: string,
  opclass: string | null,
  collation: string | null,
): Key {
  const { types, statement } = level.analysis;
  let expr = textIfUntyped(level.analysis, value);
  while (expr.kind === 'collate') expr = expr.args[0];
  const known =
    opclass === null
      ? types.defaultOpclass(expr.type, method)
      : types.findOpclass(opclass.replace(/^.*\./, ''), method);
  const name = opclass ?? `for ${types.typeName(expr.type)}`;
  if (!known) statement.warn(`the ${method} operator class ${name} is not known, so its indexes serve no condition`);
  return {
    column: expr.kind === 'column' ? expr.column : 0,
    expr,
    opclass: known ?? types.standInOpclass(name, method, expr.type),
    collation: collation ?? value.collation,
  };
}

interface IndexKeyDefinition extends Key {
  readonly descending: boolean;
  readonly nullsFirst: boolean;
  readonly stats: ColumnStats | null;
}

export interface AnalyzedIndex {
  readonly keys: readonly IndexKeyDefinition[];
  readonly predicate: Expr | null;
}

function analyzeIndexKey(level: QueryLevel, { method }: Index, key: IndexColumn): IndexKeyDefinition {
  const { column, descending, nullsFirst, stats } = key;
  const value = column ? makeColumn(0, column.number, column) : analyzeExpr(level, parseExpression(key.expression!));
  return { ...makeKey(level, value, method, key.opclass, key.collation), descending, nullsFirst, stats };
}

/** Field by field, so that all keys have one shape. */
export function withKeyExpr(key: IndexKeyDefinition, expr: Expr): IndexKeyDefinition {
  const { column, opclass, collation, descending, nullsFirst, stats } = key;
  return { column, expr, opclass, collation, descending, nullsFirst, stats };
}

/** Statements count their relations from 1, so the same few ids come up again and again. */
export const COMMON_RELATION_IDS = 32;

const indexes = new StoredCache<Index, AnalyzedIndex & { readonly byRelation: Map<number, AnalyzedIndex> }>();

export function indexDefinition(statement: Statement, index: Index, rel: number): AnalyzedIndex {
  const { keys, predicate, byRelation } = indexes.get(statement, index, (level) =>
    required(index.table, `index "${index.name}"`, () => {
      exposeTable(level, index.table);
      return {
        keys: index.columns.map((key) => analyzeIndexKey(level, index, key)),
        predicate: index.where === null ? null : analyzePredicate(level, index.where),
        byRelation: new Map(),
      };
    }),
  );
  let placed = byRelation.get(rel);
  if (!placed) {
    const own = keys.map((key) => withKeyExpr(key, onRelation(key.expr, rel)));
    placed = { keys: own, predicate: predicate && onRelation(predicate, rel) };
    if (rel <= COMMON_RELATION_IDS) byRelation.set(rel, placed);
  }
  return placed;
}

const checks = new StoredCache<Table, readonly Expr[]>();

export function checkConstraints(statement: Statement, table: Table, rel: number): Expr[] {
  const conditions = checks.get(statement, table, (level) => {
    exposeTable(level, table);
    const what = `a check constraint of table ${table.name}`;
    return table.checks.flatMap((text) => optional(level, what, () => analyzePredicate(level, text)) ?? []);
  });
  return conditions.map((condition) => onRelation(condition, rel));
}

export interface PartitionKey {
  readonly strategy: PartitionKeySyntax['strategy'];
  readonly keys: readonly Key[];
}

const partitionKeys = new StoredCache<Table, PartitionKey>();

/** Of a partitioned table. */
export function partitionKey(statement: Statement, table: Table, rel: number): PartitionKey {
  const { strategy, keys } = partitionKeys.get(statement, table, (level) =>
    required(table, `the partition key of "${table.name}"`, () => {
      exposeTable(level, table);
      const syntax = parsePartitionKey(table.partitionBy!);
      const method = syntax.strategy === 'hash' ? 'hash' : 'btree';
      return {
        strategy: syntax.strategy,
        keys: syntax.keys.map(({ value, opclass, collation }) =>
          makeKey(level, analyzeExpr(level, value), method, opclass, collation),
        ),
      };
    }),
  );
  return { strategy, keys: keys.map((key) => ({ ...key, expr: onRelation(key.expr, rel) })) };
}

function analyzeBound(
  level: QueryLevel,
  bound: PartitionBound<Expression>,
  { strategy, keys }: PartitionKey,
): PartitionBound<Expr> {
  if (bound.kind !== 'default' && bound.kind !== strategy)
    throw invalidSql(`invalid bound for a ${strategy} partition`);
  const cast = (value: Expression, key: Key): Expr =>
    castForColumn(level, analyzeExpr(level, value), 'partition key', key.expr, value.at);
  const castLimits = (limits: readonly RangeLimit<Expression>[]): RangeLimit<Expr>[] => {
    if (limits.length !== keys.length) throw invalidSql('a range bound must have one value for each key');
    return limits.map((limit, i) => (typeof limit === 'string' ? limit : cast(limit, keys[i])));
  };
  if (bound.kind === 'list') return { kind: 'list', values: bound.values.map((value) => cast(value, keys[0])) };
  return bound.kind === 'range'
    ? { kind: 'range', lower: castLimits(bound.lower), upper: castLimits(bound.upper) }
    : bound;
}

const bounds = new StoredCache<Table, PartitionBound<Expr>>();

/** Of a partition. The values have the types of its parent's keys. */
export function partitionBound(statement: Statement, table: Table): PartitionBound<Expr> {
  return bounds.get(statement, table, (level) =>
    required(table, `the partition bound of "${table.name}"`, () => {
      if (!table.parent?.partitionBy || table.partitionBound === null) {
        throw invalidSql('a partition needs a "partition_bound", and a parent with "partition_by"');
      }
      return analyzeBound(level, parsePartitionBound(table.partitionBound), partitionKey(statement, table.parent, 0));
    }),
  );
}
