// In PostgreSQL: transformJsonFuncExpr, in parse_expr.c.
import type { Expr } from '../../query/expr.js';
import type { OutputColumn } from '../../query/query.js';
import type { Expression, JsonConstructor, JsonQuery, JsonTable } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { quoteIdentifier, quoteLiteral } from '../../support/identifiers.js';
import { baseType, Types } from '../../types/builtin.js';
import type { PgType, TypeWithModifier } from '../../types/model.js';
import { formatValue } from '../../types/values.js';
import type { QueryLevel } from '../scope/level.js';
import { textIfUntyped } from '../typing/coerce.js';
import { resolveType } from '../typing/type-names.js';
import { castExplicitly } from './casts.js';
import { analyzeExpr } from './expressions.js';
import { makeSpecialCall, type Piece } from './special-calls.js';

function unmodified(type: PgType): TypeWithModifier {
  return { type, typmod: -1 };
}

function returningClause(level: QueryLevel, { type, typmod }: TypeWithModifier): string {
  return ` RETURNING ${level.analysis.types.typeName(type, typmod)}`;
}

function defaultResult(name: JsonConstructor['name'], args: readonly Expr[]): PgType {
  if (name === 'json_serialize') return Types.text;
  return name !== 'json' && name !== 'json_scalar' && args.some((arg) => arg.type === Types.jsonb)
    ? Types.jsonb
    : Types.json;
}

function holdsJson(type: PgType): boolean {
  return type.category === 'S' || [Types.json, Types.jsonb, Types.bytea].includes(baseType(type));
}

export function analyzeJsonConstructor(
  level: QueryLevel,
  { name, args: written, options, returning, at }: JsonConstructor,
): Expr {
  const { analysis } = level;
  const keepsLiterals = (i: number): boolean => name === 'json_object' && i % 2 === 0;
  const args = written.map((arg, i) => {
    const expr = analyzeExpr(level, arg);
    return keepsLiterals(i) ? expr : textIfUntyped(analysis, expr);
  });
  const clauses = options.map((option) => ` ${option}`).join('');
  if (name === 'is json' && !holdsJson(args[0].type)) {
    throw invalidSql(`cannot use type ${analysis.types.typeName(args[0].type)} in IS JSON predicate`, at);
  }
  if (name === 'is json')
    return makeSpecialCall('json_constructor', Types.bool, -1, ['(', args[0], ` IS JSON${clauses})`]);
  const result = returning ? resolveType(analysis, returning) : unmodified(defaultResult(name, args));
  if (!holdsJson(result.type) && !analysis.types.casts.path(Types.json, result.type, 'explicit')) {
    throw invalidSql(`cannot cast type json to ${analysis.types.typeName(result.type)}`, at);
  }
  const list = args.flatMap((arg, i): Piece[] => [i === 0 ? '' : keepsLiterals(i - 1) ? ' : ' : ', ', arg]);
  const suffix = name === 'json' || name === 'json_scalar' ? '' : returningClause(level, result);
  const pieces = [`${name.toUpperCase()}(`, ...list, `${clauses}${suffix})`];
  const isConversion = name === 'json' || name === 'json_serialize';
  return makeSpecialCall(isConversion ? 'json_through_text' : 'json_constructor', result.type, result.typmod, pieces);
}

function passingClause(level: QueryLevel, variables: JsonQuery['passing']): Piece[] {
  return variables.flatMap(({ name, value }, i) => [
    i === 0 ? ' PASSING ' : ', ',
    textIfUntyped(level.analysis, analyzeExpr(level, value)),
    ` AS ${quoteIdentifier(name)}`,
  ]);
}

const QUERY_RESULTS = { json_exists: Types.bool, json_query: Types.jsonb, json_value: Types.text } as const;
const BEHAVIORS = {
  json_exists: /ERROR|TRUE|FALSE|UNKNOWN/,
  json_query: /ERROR|NULL|DEFAULT|EMPTY/,
  json_value: /ERROR|NULL|DEFAULT/,
};

export function analyzeJsonQuery(level: QueryLevel, syntax: JsonQuery): Expr {
  const { analysis } = level;
  const { name, returning, wrapper, at } = syntax;
  const result = returning ? resolveType(analysis, returning) : unmodified(QUERY_RESULTS[name]);
  const analyzeAs = (value: Expression, target: TypeWithModifier): Expr =>
    castExplicitly(analysis, analyzeExpr(level, value), target, at);
  const behavior = (written: Expression | string | null, event: string): Piece[] => {
    if (written !== null && !BEHAVIORS[name].test(typeof written === 'string' ? written : 'DEFAULT')) {
      throw invalidSql(`invalid ON ${event} behavior`, at);
    }
    if (written === null || written === (name === 'json_exists' ? 'FALSE' : 'NULL')) return [];
    return typeof written === 'string'
      ? [` ${written} ON ${event}`]
      : [' DEFAULT ', analyzeAs(written, result), ` ON ${event}`];
  };

  const pieces: Piece[] = [`${name.toUpperCase()}(`, analyzeAs(syntax.value, unmodified(Types.jsonb)), ', '];
  const path = analyzeAs(syntax.path, unmodified(Types.jsonpath));
  // A constant path is printed without its type.
  const isConstant = path.kind === 'const' && path.value !== null;
  pieces.push(
    isConstant ? quoteLiteral(formatValue(path.type, path.value, analysis.env)) : path,
    ...passingClause(level, syntax.passing),
  );
  if (name !== 'json_exists') pieces.push(returningClause(level, result));
  if (name === 'json_query') {
    pieces.push(wrapper ? ` WITH ${wrapper.toUpperCase()} WRAPPER` : ' WITHOUT WRAPPER');
    pieces.push(syntax.omitQuotes ? ' OMIT QUOTES' : ' KEEP QUOTES');
  }
  pieces.push(...behavior(syntax.onEmpty, 'EMPTY'), ...behavior(syntax.onError, 'ERROR'), ')');
  return makeSpecialCall('json_query', result.type, result.typmod, pieces);
}

/** JSON_TABLE as one set-returning call. Each column that is read from the document costs as much as a JSON_VALUE. */
export function analyzeJsonTable(level: QueryLevel, syntax: JsonTable): { call: Expr; columns: OutputColumn[] } {
  const { analysis } = level;
  const document = castExplicitly(analysis, analyzeExpr(level, syntax.value), unmodified(Types.jsonb), syntax.at);
  const pieces: Piece[] = [
    'JSON_TABLE(',
    document,
    `, ${quoteLiteral(syntax.path)}`,
    ...passingClause(level, syntax.passing),
  ];
  const columns = syntax.columns.map(({ name, type: written }, i) => {
    const { type, typmod } = written ? resolveType(analysis, written) : unmodified(Types.int4);
    const definition = `${quoteIdentifier(name)} ${written ? analysis.types.typeName(type, typmod) : 'FOR ORDINALITY'}`;
    pieces.push(
      i === 0 ? ' COLUMNS (' : ', ',
      written ? makeSpecialCall('json_query', type, typmod, [definition]) : definition,
    );
    return { name, type, typmod, collation: type.collation };
  });
  return { call: makeSpecialCall('json_table', Types.record, -1, [...pieces, '))']), columns };
}
