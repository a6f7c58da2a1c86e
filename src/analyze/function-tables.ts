import type { Expr } from '../query/expr.js';
import type { FunctionEntry, OutputColumn } from '../query/query.js';
import type { FunctionTable } from '../sql/syntax.js';
import { invalidSql } from '../support/errors.js';
import { Types } from '../types/builtin.js';
import { renameColumns } from './aliases.js';
import { textIfUntyped } from './coerce.js';
import { analyzeIn } from './expressions.js';
import type { Level } from './level.js';
import { outputName } from './output-names.js';
import { fieldsOf } from './rows.js';
import { resolveType } from './type-names.js';

type FunctionItem = FunctionTable['calls'][number];

/** `unnest(a, b)` is short for `ROWS FROM (unnest(a), unnest(b))`. */
function splitUnnest(item: FunctionItem): FunctionItem[] {
  const { call } = item;
  if (call.kind !== 'call' || call.schema !== null || call.name !== 'unnest' || item.columns.length > 0) return [item];
  return call.args.length > 1 ? call.args.map((arg) => ({ call: { ...call, args: [arg] }, columns: [] })) : [item];
}

/** `scalarName` is for a function that returns a single unnamed value. */
function columnsOfCall(
  level: Level,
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
export function functionEntry(level: Level, syntax: FunctionTable): FunctionEntry {
  const { analysis } = level;
  const { alias, ordinality } = syntax;
  const items = syntax.calls.flatMap(splitUnnest);
  const mark = analysis.columnLevels.length;
  const outerSetReturningCall = level.lastSetReturningCall;
  level.inLateral = true;
  const calls = items.map(({ call }) => textIfUntyped(analysis, analyzeIn(level, 'functions in FROM', call)));
  level.inLateral = false;
  level.lastSetReturningCall = outerSetReturningCall;

  const columns = items.flatMap((item, i) =>
    columnsOfCall(level, calls[i], item, alias && items.length === 1 ? alias.name : outputName(item.call)),
  );
  if (ordinality) columns.push({ name: 'ordinality', type: Types.int8, typmod: -1, collation: null });
  return {
    kind: 'function',
    id: analysis.newRelationId(),
    alias: alias?.name ?? outputName(items[0].call),
    columns: renameColumns(columns, alias, items[0].call.at),
    lateral: level.isReferencedSince(mark),
    calls,
    ordinality,
  };
}
