import type { Column, Table, View } from '../../catalog/model.js';
import { makeColumn, makeConst } from '../../query/build.js';
import type { Expr } from '../../query/expr.js';
import type { Statement } from '../../query/statement.js';
import { columnsOf } from '../../query/traverse.js';
import { parseExpression } from '../../sql/parse.js';
import { Types } from '../../types/builtin.js';
import { analyzeExpr } from '../expressions/expressions.js';
import { makeSpecialCall } from '../expressions/special-calls.js';
import { exposeTable } from '../scope/sources.js';
import { castForColumn } from '../typing/column-casts.js';
import { optional } from './faults.js';
import { onRelation, StoredCache } from './stored-cache.js';

const columnExpressions = new StoredCache<Column, Expr | null>();

function columnExpression(statement: Statement, table: Table | View, column: Column): Expr | null {
  const text = column.default ?? column.type.base?.default ?? null;
  if (text === null) return null;
  return columnExpressions.get(statement, column, (level) =>
    optional(level, `the default of column ${table.name}.${column.name}`, () => {
      if (table.kind === 'table') exposeTable(level, table);
      return castForColumn(level, analyzeExpr(level, parseExpression(text)), column.name, column, 0);
    }),
  );
}

/** What an INSERT without a value puts into the plan; null for NULL. The executor fills in generated columns itself. */
export function columnDefault(statement: Statement, table: Table | View, column: Column): Expr | null {
  if (column.generated === null) {
    const value = columnExpression(statement, table, column);
    // A default that reads other columns is that of a generated column which the catalog does not mark.
    return value && columnsOf([value]).length === 0 ? value : null;
  }
  if (column.generated !== 'identity') return null;
  const sequence = makeConst(Types.unknown, `${table.name}_${column.name}_seq`);
  return makeSpecialCall('next_identity', column.type, -1, ['nextval(', sequence, ')']);
}

/** The column itself, or the expression that a virtual generated one stands for. */
export function columnValue(statement: Statement, table: Table, column: Column, rel: number): Expr {
  const expr = column.generated === 'virtual' && columnExpression(statement, table, column);
  return expr ? onRelation(expr, rel) : makeColumn(rel, column.number, column);
}
