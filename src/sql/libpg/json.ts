import type * as Pg from 'libpg-query';
import { columnName, plainCall, simpleSelect } from '../build.js';
import type { Call, Expression, JsonConstructor, JsonQuery, JsonTable, TypeName } from '../syntax.js';
import { readExpression, readOptional, readOrderings } from './expressions.js';
import { type Reader, readTypeName, scalarText, unwrap, unwrapAll } from './reader.js';
import { readAlias, readSelect } from './select.js';
import { is } from './tree.js';
import { readOver } from './windows.js';

function readValue(reader: Reader, value: Pg.JsonValueExpr | undefined): Expression {
  return readExpression(reader, value?.raw_expr);
}

function readPair(reader: Reader, { key, value }: Pg.JsonKeyValue): Expression[] {
  return [readExpression(reader, key), readValue(reader, value)];
}

function readReturning(reader: Reader, output: Pg.JsonOutput | undefined): TypeName | null {
  return output?.typeName ? readTypeName(reader, output.typeName) : null;
}

function construct(
  reader: Reader,
  name: JsonConstructor['name'],
  { output, location }: { output?: Pg.JsonOutput; location?: number },
  args: readonly Expression[],
  options: readonly (string | false | undefined)[] = [],
): JsonConstructor {
  return {
    kind: 'json-constructor',
    at: reader.place(location),
    name,
    args,
    options: options.filter((option) => typeof option === 'string'),
    returning: readReturning(reader, output),
  };
}

/** JSON_ARRAYAGG and JSON_OBJECTAGG are spellings of ordinary aggregates, such as `jsonb_agg_strict`. */
function readAggregate(reader: Reader, suffix: string, clauses: Pg.JsonAggConstructor, args: Expression[]): Call {
  const family = readReturning(reader, clauses.output)?.name === 'jsonb' ? 'jsonb' : 'json';
  return {
    ...plainCall('pg_catalog', `${family}_${suffix}`, args, reader.place(clauses.location)),
    orderBy: readOrderings(reader, clauses.agg_order),
    filter: readOptional(reader, clauses.agg_filter),
    over: readOver(reader, clauses.over),
  };
}

/** `JSON_ARRAY(query)` means `(SELECT JSON_ARRAYAGG(a) FROM (query) q(a))`. */
function readArrayOfQuery(reader: Reader, { query, output, location }: Pg.JsonArrayQueryConstructor): Expression {
  const at = reader.place(location);
  const value = readAggregate(reader, 'agg_strict', { output, location }, [columnName(['q', 'a'], at)]);
  const rows = readSelect(reader, unwrap(query, 'SelectStmt'));
  const aggregation = simpleSelect({
    outputs: [{ value, alias: 'json_array' }],
    from: [{ kind: 'derived', query: rows, lateral: false, alias: { name: 'q', columns: ['a'] } }],
  });
  return { kind: 'subquery', at, mode: 'scalar', query: aggregation, test: null };
}

function readBehavior(reader: Reader, behavior: Pg.JsonBehavior | undefined): Expression | string | null {
  if (!behavior) return null;
  if (behavior.btype === 'JSON_BEHAVIOR_DEFAULT') return readExpression(reader, behavior.expr);
  return behavior.btype!.replace('JSON_BEHAVIOR_', '').replace('_', ' ');
}

function readPassing(reader: Reader, nodes: readonly Pg.Node[] | undefined): JsonQuery['passing'] {
  return unwrapAll(nodes, 'JsonArgument').map(({ name, val }) => ({ name: name!, value: readValue(reader, val) }));
}

/** The columns of a NESTED PATH come after the others of their list. */
function readTableColumns(reader: Reader, nodes: readonly Pg.Node[] | undefined): JsonTable['columns'] {
  const columns = unwrapAll(nodes, 'JsonTableColumn');
  reader.gauge.enter(1);
  const nested = columns.flatMap((column) => readTableColumns(reader, column.columns));
  reader.gauge.leave(1);
  const own = columns.flatMap(({ name, typeName }) =>
    name === undefined ? [] : { name, type: typeName ? readTypeName(reader, typeName) : null },
  );
  return [...own, ...nested];
}

export function readJsonTable(reader: Reader, table: Pg.JsonTable): JsonTable {
  return {
    kind: 'json-table',
    at: reader.place(table.location),
    value: readValue(reader, table.context_item),
    path: scalarText(table.pathspec!.string!) ?? '',
    passing: readPassing(reader, table.passing),
    columns: readTableColumns(reader, table.columns),
    alias: readAlias(table.alias),
  };
}

function readQueryFunction(reader: Reader, call: Pg.JsonFuncExpr): JsonQuery {
  const { op, wrapper } = call;
  return {
    kind: 'json-query',
    at: reader.place(call.location),
    name: op === 'JSON_EXISTS_OP' ? 'json_exists' : op === 'JSON_QUERY_OP' ? 'json_query' : 'json_value',
    value: readValue(reader, call.context_item),
    path: readExpression(reader, call.pathspec),
    passing: readPassing(reader, call.passing),
    returning: readReturning(reader, call.output),
    wrapper: wrapper === 'JSW_CONDITIONAL' ? 'conditional' : wrapper === 'JSW_UNCONDITIONAL' ? 'unconditional' : null,
    omitQuotes: call.quotes === 'JS_QUOTES_OMIT',
    onEmpty: readBehavior(reader, call.on_empty),
    onError: readBehavior(reader, call.on_error),
  };
}

/** The SQL/JSON constructs; undefined for any other node. */
export function readJsonExpression(reader: Reader, node: Pg.Node): Expression | undefined {
  if (is(node, 'JsonFuncExpr')) return readQueryFunction(reader, node.JsonFuncExpr);
  if (is(node, 'JsonObjectConstructor')) {
    const object = node.JsonObjectConstructor;
    const args = unwrapAll(object.exprs, 'JsonKeyValue').flatMap((pair) => readPair(reader, pair));
    const options = [object.absent_on_null && 'ABSENT ON NULL', object.unique && 'WITH UNIQUE KEYS'];
    return construct(reader, 'json_object', object, args, options);
  }
  if (is(node, 'JsonArrayConstructor')) {
    const array = node.JsonArrayConstructor;
    const args = unwrapAll(array.exprs, 'JsonValueExpr').map((value) => readValue(reader, value));
    return construct(reader, 'json_array', array, args, [!array.absent_on_null && 'NULL ON NULL']);
  }
  if (is(node, 'JsonParseExpr')) {
    const parse = node.JsonParseExpr;
    return construct(reader, 'json', parse, [readValue(reader, parse.expr)], [parse.unique_keys && 'WITH UNIQUE KEYS']);
  }
  if (is(node, 'JsonScalarExpr')) {
    return construct(reader, 'json_scalar', node.JsonScalarExpr, [readExpression(reader, node.JsonScalarExpr.expr)]);
  }
  if (is(node, 'JsonSerializeExpr')) {
    return construct(reader, 'json_serialize', node.JsonSerializeExpr, [
      readValue(reader, node.JsonSerializeExpr.expr),
    ]);
  }
  if (is(node, 'JsonIsPredicate')) {
    const test = node.JsonIsPredicate;
    const shape = test.item_type !== 'JS_TYPE_ANY' && test.item_type?.replace('JS_TYPE_', '');
    const options = [shape, test.unique_keys && 'WITH UNIQUE KEYS'];
    return construct(reader, 'is json', test, [readExpression(reader, test.expr)], options);
  }
  if (is(node, 'JsonArrayAgg')) {
    const { constructor, arg, absent_on_null: strict } = node.JsonArrayAgg;
    return readAggregate(reader, strict ? 'agg_strict' : 'agg', constructor!, [readValue(reader, arg)]);
  }
  if (is(node, 'JsonObjectAgg')) {
    const { constructor, arg, absent_on_null: strict, unique } = node.JsonObjectAgg;
    const suffix = `object_agg${unique ? '_unique' : ''}${strict ? '_strict' : ''}`;
    return readAggregate(reader, suffix, constructor!, readPair(reader, arg!));
  }
  if (is(node, 'JsonArrayQueryConstructor')) return readArrayOfQuery(reader, node.JsonArrayQueryConstructor);
  return undefined;
}
