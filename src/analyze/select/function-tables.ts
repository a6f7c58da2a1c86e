// In PostgreSQL: transformRangeFunction, in parse_clause.c.
import type { Expr } from '../../query/expr.js';
import type { FunctionEntry, OutputColumn } from '../../query/query.js';
import { someNode } from '../../query/traverse.js';
import type { FunctionTable, JsonTable, XmlTable } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { baseType, Types } from '../../types/builtin.js';
import { analyzeExpr } from '../expressions/expressions.js';
import { analyzeJsonTable } from '../expressions/json.js';
import { fieldsOf } from '../expressions/rows.js';
import { analyzeXmlTable } from '../expressions/xml.js';
import { renameColumns } from '../scope/aliases.js';
import type { QueryLevel } from '../scope/level.js';
import { outputName } from '../targets/output-names.js';
import { textIfUntyped } from '../typing/coerce.js';
import { resolveType } from '../typing/type-names.js';

type FunctionItem = FunctionTable['calls'][number];

/** `unnest(a, b)` is short for `ROWS FROM (unnest(a), unnest(b))`. */
function splitUnnest(item: FunctionItem): FunctionItem[] {
  const { call } = item;
  if (call.kind !== 'call' || call.schema !== null || call.name !== 'unnest' || item.columns.length > 0) return [item];
  return call.args.length > 1 ? call.args.map((arg) => ({ call: { ...call, args: [arg] }, columns: [] })) : [item];
}

/** `scalarName` is for a function that returns a single unnamed value. */
function columnsOfCall(
  level: QueryLevel,
  expr: Expr,
  { call, columns }: FunctionItem,
  scalarName: string,
): readonly OutputColumn[] {
  const fields = fieldsOf(level, expr, call.at);
  const needsList = !fields && expr.type === Types.record;
  if (needsList && columns.length === 0) {
    throw invalidSql('a column definition list is required for functions returning "record"', call.at);
  }
  if (columns.length > 0) {
    if (!needsList && !(expr.kind === 'call' && expr.fn.origin === 'stand-in')) {
      throw invalidSql('a column definition list is only allowed for functions returning "record"', call.at);
    }
    return columns.map(({ name, type: written }) => {
      const { type, typmod } = resolveType(level.analysis, written);
      return { name, type, typmod, collation: type.collation };
    });
  }
  const { type, typmod, collation } = expr;
  return (
    fields ?? [{ name: (expr.kind === 'call' && expr.fn.outputs[0]?.name) || scalarName, type, typmod, collation }]
  );
}

/** A function in FROM sees the items before it even without LATERAL. */
function seeingEarlierItems<T>(level: QueryLevel, work: () => T): { result: T; lateral: boolean } {
  const mark = level.analysis.columnLevels.length;
  level.inLateral = true;
  const result = level.within('functions in FROM', work);
  level.inLateral = false;
  return { result, lateral: level.isReferencedSince(mark) };
}

function analyzeFunction(level: QueryLevel, { call }: FunctionItem): Expr {
  const expr = textIfUntyped(level.analysis, analyzeExpr(level, call));
  if (expr.args.some((arg) => someNode(arg, (node) => node.kind === 'call' && node.fn.returnsSet))) {
    throw invalidSql('set-returning functions must appear at top level of FROM', call.at);
  }
  return expr;
}

export function functionEntry(level: QueryLevel, syntax: FunctionTable): FunctionEntry {
  const { alias, ordinality } = syntax;
  const items = syntax.calls.flatMap(splitUnnest);
  const { result: calls, lateral } = seeingEarlierItems(level, () => items.map((item) => analyzeFunction(level, item)));
  const columns = items.flatMap((item, i) =>
    columnsOfCall(level, calls[i], item, alias && items.length === 1 ? alias.name : outputName(item.call)),
  );
  if (ordinality) columns.push({ name: 'ordinality', type: Types.int8, typmod: -1, collation: null });
  return {
    kind: 'function',
    id: level.analysis.newRelationId(),
    alias: alias?.name ?? outputName(items[0].call),
    columns: renameColumns(columns, alias, items[0].call.at),
    lateral,
    calls,
    ordinality,
    rowType: calls.length === 1 && !ordinality && baseType(calls[0].type).kind === 'composite' ? calls[0].type : null,
  };
}

export function documentTableEntry(level: QueryLevel, syntax: JsonTable | XmlTable): FunctionEntry {
  const { result, lateral } = seeingEarlierItems(level, () =>
    syntax.kind === 'json-table' ? analyzeJsonTable(level, syntax) : analyzeXmlTable(level, syntax),
  );
  return {
    kind: 'function',
    id: level.analysis.newRelationId(),
    alias: syntax.alias?.name ?? (syntax.kind === 'json-table' ? 'json_table' : 'xmltable'),
    columns: renameColumns(result.columns, syntax.alias, syntax.at),
    lateral,
    calls: [result.call],
    ordinality: false,
  };
}
