// In PostgreSQL: transformRowExpr, in parse_expr.c.
import { makeColumn, makeRow } from '../../query/build.js';
import { WHOLE_ROW, type Expr, type RowExpr } from '../../query/expr.js';
import type { OutputColumn, Query, RangeEntry } from '../../query/query.js';
import type { Expression, Listing } from '../../sql/syntax.js';
import { invalidSql, unsupported } from '../../support/errors.js';
import { didYouMean } from '../../support/suggest.js';
import { baseType, Types } from '../../types/builtin.js';
import { expandStar, isSource } from '../scope/columns.js';
import type { QueryLevel } from '../scope/level.js';
import type { DerivedColumn } from '../scope/sources.js';
import { typeResolver } from '../typing/overloads.js';
import { isOpaque } from '../typing/unknown-objects.js';
import { analyzeExpr } from './expressions.js';
import { asArgument } from './names.js';

/** The first field of a breadth-first search's column. */
export const DEPTH_FIELD = '*DEPTH*';

function findEntry(level: QueryLevel, rel: number): RangeEntry | undefined {
  return level.relations.find(({ id }) => id === rel) ?? (level.parent ? findEntry(level.parent, rel) : undefined);
}

function queryBehind(level: QueryLevel, entry: RangeEntry, entered: readonly Query[]): Query | null {
  if (entry.kind !== 'cte') return entry.kind === 'subquery' ? entry.query : null;
  const candidates = [...entered.flatMap(({ ctes }) => ctes), ...level.ctes.entries.values()];
  return candidates.find(({ id }) => id === entry.cte)?.query ?? (level.parent && queryBehind(level.parent, entry, []));
}

/** The fields of a row value; null if it is no row, or a record of unknown shape. */
export function fieldsOf(
  level: QueryLevel,
  row: Expr,
  at: number,
  /** The subqueries that `row` was followed into. */
  entered: readonly Query[] = [],
): readonly OutputColumn[] | null {
  if (row.kind === 'column') {
    const entry =
      entered.flatMap(({ relations }) => relations).find(({ id }) => id === row.rel) ?? findEntry(level, row.rel);
    if (entry && row.column === WHOLE_ROW) return entry.columns;
    const query = entry && row.type === Types.record ? queryBehind(level, entry, entered) : null;
    const source = query?.targets[row.column - 1]?.expr;
    if (query && source && !entered.includes(query)) return fieldsOf(level, source, at, [...entered, query]);
  }
  if (row.type !== Types.record) return baseType(row.type).fields;
  if (row.kind === 'row')
    return row.args.map(({ type, typmod, collation }, i) => ({ name: row.names[i], type, typmod, collation }));
  if (row.kind !== 'call' || row.fn.outputs.length === 0) return null;
  const actual = row.args.map((arg) => arg.type);
  const resolve = typeResolver(level.analysis, row.fn.argumentTypes, actual, at);
  return row.fn.outputs.map(({ name, type: declared }, i) => {
    const type = resolve(declared);
    return { name: name || `column${i + 1}`, type, typmod: -1, collation: type.collation };
  });
}

function requireFields(level: QueryLevel, row: Expr, at: number): readonly OutputColumn[] {
  const fields = fieldsOf(level, row, at);
  if (fields) return fields;
  if (row.type === Types.record) throw invalidSql('the fields of this record are not known', at);
  if (isOpaque(row.type)) throw unsupported(`reading a field of ${row.type.name}, whose fields the catalog lacks,`, at);
  throw invalidSql(`type ${level.analysis.types.typeName(row.type)} is not composite`, at);
}

function fieldAt(row: Expr, fields: readonly OutputColumn[], position: number): Expr {
  const { name, type, typmod, collation } = fields[position];
  if (row.kind === 'column' && row.column === WHOLE_ROW)
    return makeColumn(row.rel, position + 1, fields[position], row.nulledBy);
  return { kind: 'field', type, typmod, collation, args: [row], field: position + 1, name };
}

export function selectField(level: QueryLevel, row: Expr, name: string, at: number): Expr {
  if (name === DEPTH_FIELD)
    return { kind: 'field', type: Types.int8, typmod: -1, collation: null, args: [row], field: 1, name: 'f1' };
  const fields = requireFields(level, row, at);
  const names = fields.map((field) => field.name);
  if (names.includes(name)) return fieldAt(row, fields, names.indexOf(name));
  const type = level.analysis.types.typeName(row.type);
  throw invalidSql(`column "${name}" not found in data type ${type}`, at, didYouMean(name, names));
}

/** What `*`, `t.*` or `(row).*` stands for in a list; null for any other expression. */
export function expandIfStar(level: QueryLevel, syntax: Expression): DerivedColumn[] | null {
  if (syntax.kind === 'column' && syntax.star) {
    const { names, at } = syntax;
    const value = asArgument(level, syntax);
    return value && !isSource(level, names, at)
      ? expandIfStar(level, { kind: 'field', at, value, name: null })
      : expandStar(level, syntax);
  }
  if (syntax.kind !== 'field' || syntax.name !== null) return null;
  const first = analyzeExpr(level, syntax.value);
  const fields = requireFields(level, first, syntax.at);
  // The row is computed anew for each field, so each copy of a subquery in it needs relations of its own.
  return fields.map(({ name }, i) => ({
    name,
    expr: fieldAt(i === 0 ? first : analyzeExpr(level, syntax.value), fields, i),
  }));
}

export function analyzeList(level: QueryLevel, items: readonly Expression[]): Expr[] {
  return items.flatMap((item) => expandIfStar(level, item)?.map(({ expr }) => expr) ?? analyzeExpr(level, item));
}

export function analyzeRow(level: QueryLevel, { args }: Listing): RowExpr {
  return makeRow(analyzeList(level, args).map((expr, i) => ({ name: `f${i + 1}`, expr })));
}
