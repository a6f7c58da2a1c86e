import type { Column, ColumnStats, Index, IndexColumn, Table } from '../../catalog/model.js';
import { makeAnd, makeColumn, makeConst } from '../../query/build.js';
import type { Expr } from '../../query/expr.js';
import type { Statement } from '../../query/statement.js';
import { columnsOf } from '../../query/traverse.js';
import { parseExpression, parseSelect } from '../../sql/parse.js';
import { parsePartitionBound, parsePartitionKey } from '../../sql/partitions.js';
import type { PartitionBound, PartitionKeySyntax, RangeLimit } from '../../sql/partitions.js';
import { sameSyntax } from '../../sql/equal.js';
import { simpleSelect } from '../../sql/build.js';
import type { Expression } from '../../sql/syntax.js';
import { CatalogError, invalidSql, SqlError } from '../../support/errors.js';
import { Types } from '../../types/builtin.js';
import type { Collation, OperatorClass, PgType, Routine } from '../../types/model.js';
import { castForColumn } from '../writes/assignments.js';
import { coerce, textIfUntyped } from '../typing/coerce.js';
import { analyzeCondition, analyzeExpr } from '../expressions/expressions.js';
import type { Level } from '../scope/level.js';
import { typeResolver } from '../typing/overloads.js';
import { makeParam } from '../scope/parameters.js';
import { makeSpecialCall } from '../expressions/special-calls.js';
import { detachedLevel, exposeTable, onRelation, StoredCache } from './stored-cache.js';

// The SQL fragments of a catalog, analyzed but not folded.

/** For a fragment without which the table cannot be planned. */
function required<T>(table: Table, what: string, analyze: () => T): T {
  try {
    return analyze();
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    throw new CatalogError(`tables[${table.order}]`, `in ${what}: ${error.message}`, error.hint);
  }
}

/** For a fragment that only refines the plan. */
function optional<T>(level: Level, what: string, analyze: () => T): T | null {
  try {
    return analyze();
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    level.analysis.statement.warn(`${what} is ignored: ${error.message}`);
    return null;
  }
}

function analyzePredicate(level: Level, text: string): Expr {
  return makeAnd(analyzeCondition(level, 'stored expressions', parseExpression(text)));
}

interface Key {
  /** The table's column, or 0 for an expression. */
  readonly column: number;
  readonly expr: Expr;
  readonly opclass: OperatorClass;
  readonly collation: Collation;
}

function makeKey(level: Level, value: Expr, method: string, opclass: string | null, collation: string | null): Key {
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

export interface IndexDefinition {
  readonly keys: readonly IndexKeyDefinition[];
  readonly predicate: Expr | null;
}

function analyzeIndexKey(level: Level, { method }: Index, key: IndexColumn): IndexKeyDefinition {
  const { column, descending, nullsFirst, stats } = key;
  const value = column ? makeColumn(0, column.number, column) : analyzeExpr(level, parseExpression(key.expression!));
  return { ...makeKey(level, value, method, key.opclass, key.collation), descending, nullsFirst, stats };
}

const indexes = new StoredCache<Index, IndexDefinition>();

export function indexDefinition(statement: Statement, index: Index, rel: number): IndexDefinition {
  const { keys, predicate } = indexes.get(statement, index, (level) =>
    required(index.table, `index "${index.name}"`, () => {
      exposeTable(level, index.table);
      return {
        keys: index.columns.map((key) => analyzeIndexKey(level, index, key)),
        predicate: index.where === null ? null : analyzePredicate(level, index.where),
      };
    }),
  );
  return {
    keys: keys.map((key) => ({ ...key, expr: onRelation(key.expr, rel) })),
    predicate: predicate && onRelation(predicate, rel),
  };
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
  level: Level,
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

const columnExpressions = new StoredCache<Column, Expr | null>();

function columnExpression(statement: Statement, table: Table, column: Column): Expr | null {
  const text = column.default;
  if (text === null) return null;
  return columnExpressions.get(statement, column, (level) =>
    optional(level, `the default of column ${table.name}.${column.name}`, () => {
      exposeTable(level, table);
      return castForColumn(level, analyzeExpr(level, parseExpression(text)), column.name, column, 0);
    }),
  );
}

/** What an INSERT without a value puts into the plan; null for NULL. The executor fills in generated columns itself. */
export function columnDefault(statement: Statement, table: Table, column: Column): Expr | null {
  if (column.generated === null) {
    const value = columnExpression(statement, table, column);
    // A default that reads other columns is that of a generated column which the catalog does not mark.
    return value && columnsOf([value]).length === 0 ? value : null;
  }
  if (column.generated !== 'identity') return null;
  const sequence = makeConst(Types.unknown, `${table.name}_${column.name}_seq`);
  return makeSpecialCall('next_identity', column.type, -1, ['nextval(', sequence, ')']);
}

/** The expression that a virtual generated column stands for. */
export function virtualColumn(statement: Statement, table: Table, column: Column, rel: number): Expr | null {
  const expr = columnExpression(statement, table, column);
  return expr && onRelation(expr, rel);
}

/** The one expression of `SELECT expression`; null if there is any other clause. */
function soleExpression(body: string): Expression | null {
  const select = parseSelect(body);
  if (select.kind !== 'select' || select.outputs.length !== 1) return null;
  return sameSyntax(select, simpleSelect({ outputs: select.outputs })) ? select.outputs[0].value : null;
}

function analyzeBody(level: Level, fn: Routine, argumentTypes: readonly PgType[]): Expr | null {
  level.analysis.parameters.declare(argumentTypes);
  level.namedArguments = new Map(fn.argumentNames.map((name, i) => [name, makeParam(i + 1, argumentTypes[i])]));
  try {
    const value = soleExpression(fn.body!);
    const result = typeResolver(level.analysis, fn.argumentTypes, argumentTypes, 0)(fn.returns);
    return value && coerce(level.analysis, analyzeExpr(level, value), result, 'assignment');
  } catch (error) {
    // A subquery, an aggregate or another kind of statement: the function stays a call.
    if (error instanceof SqlError) return null;
    throw error;
  }
}

const bodies = new StoredCache<Routine, Map<string, Expr | null>>();

/** What a call of a SQL function can be replaced with, its arguments as `param` nodes; null if it cannot be. */
export function routineBody(statement: Statement, fn: Routine, argumentTypes: readonly PgType[]): Expr | null {
  if (fn.body === null) return null;
  const byTypes = bodies.get(statement, fn, () => new Map());
  const key = argumentTypes.map(({ oid }) => oid).join();
  if (!byTypes.has(key)) byTypes.set(key, analyzeBody(detachedLevel(statement), fn, argumentTypes));
  return byTypes.get(key) ?? null;
}
