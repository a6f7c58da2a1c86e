// SQL/XML, which PostgreSQL keeps as XmlExpr and TableFunc nodes.
import type { Expr } from '../../query/expr.js';
import type { OutputColumn } from '../../query/query.js';
import type { Expression, XmlConstruct, XmlTable } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { quoteIdentifier } from '../../support/identifiers.js';
import { Types } from '../../types/builtin.js';
import type { PgType } from '../../types/model.js';
import type { QueryLevel } from '../scope/level.js';
import { coerceArgument, coerceExactly } from '../typing/coerce.js';
import { resolveType } from '../typing/type-names.js';
import { analyzeExpr } from './expressions.js';
import { makeSpecialCall, type Piece } from './special-calls.js';

/** By the number that the parser gives as XMLROOT's last argument. */
const STANDALONE = [', STANDALONE YES', ', STANDALONE NO', ', STANDALONE NO VALUE', ''];

function separated(items: readonly (readonly Piece[])[]): Piece[] {
  return items.flatMap((item, i) => (i === 0 ? item : [', ', ...item]));
}

function argument(level: QueryLevel, syntax: Expression, type: PgType, construct: string): Expr {
  return coerceArgument(level.analysis, analyzeExpr(level, syntax), type, construct.toUpperCase(), syntax.at);
}

/** `value AS name`, where a column needs no name. */
function namedValues(level: QueryLevel, { name: construct, named }: XmlConstruct): Piece[] {
  const seen = new Set<string>();
  return separated(
    named.map(({ name: written, value }) => {
      const name = written ?? (value.kind === 'column' ? value.names.at(-1) : undefined);
      const what = construct === 'xmlelement' ? 'attribute' : 'element';
      if (name === undefined) throw invalidSql(`unnamed XML ${what} value must be a column reference`, value.at);
      if (what === 'attribute' && seen.has(name))
        throw invalidSql(`XML attribute name "${name}" appears more than once`, value.at);
      seen.add(name);
      return [analyzeExpr(level, value), ` AS ${quoteIdentifier(name)}`];
    }),
  );
}

function contents(level: QueryLevel, syntax: XmlConstruct): Piece[] {
  const { name, label, named, args } = syntax;
  const as = (type: PgType, arg = args[0]): Expr => argument(level, arg, type, name);
  const isLiteral = (arg: Expression, text: string): boolean => arg.kind === 'literal' && arg.text === text;
  const heading = [`NAME ${quoteIdentifier(label ?? '')}`];
  const option = syntax.isDocument ? 'DOCUMENT ' : 'CONTENT ';
  switch (name) {
    case 'xmlelement': {
      const attributes = named.length > 0 ? [['XMLATTRIBUTES(', ...namedValues(level, syntax), ')']] : [];
      return separated([heading, ...attributes, ...args.map((arg) => [analyzeExpr(level, arg)])]);
    }
    case 'xmlforest':
      return namedValues(level, syntax);
    case 'xmlpi':
      return separated([heading, ...args.map((arg) => [as(Types.text, arg)])]);
    case 'xmlparse':
      return [option, as(Types.text), isLiteral(args[1], 'true') ? ' PRESERVE WHITESPACE' : ' STRIP WHITESPACE'];
    case 'xmlroot': {
      const version = as(Types.text, args[1]);
      const standalone = STANDALONE.find((_, i) => isLiteral(args[2], String(i))) ?? '';
      return [
        as(Types.xml),
        ', VERSION ',
        version.kind === 'const' && version.value === null ? 'NO VALUE' : version,
        standalone,
      ];
    }
    case 'xmlserialize':
      return [option, as(Types.xml)];
    default:
      return separated(args.map((arg) => [as(Types.xml, arg)]));
  }
}

export function analyzeXml(level: QueryLevel, syntax: XmlConstruct): Expr {
  const { analysis } = level;
  const { name, result, at } = syntax;
  const inside = contents(level, syntax);
  if (name === 'is document') {
    const test = [...inside, ' IS DOCUMENT'];
    return makeSpecialCall(
      'xml',
      Types.bool,
      -1,
      analysis.statement.profile.bracketsIsDocument ? ['(', ...test, ')'] : test,
    );
  }
  if (!result) return makeSpecialCall('xml', Types.xml, -1, [`${name.toUpperCase()}(`, ...inside, ')']);
  const target = resolveType(analysis, result.type);
  const typeName = analysis.types.typeName(target.type, target.typmod);
  const indent = result.indent ? ' INDENT' : analysis.statement.profile.indentsXml ? ' NO INDENT' : '';
  const text = makeSpecialCall('xml', Types.text, -1, ['XMLSERIALIZE(', ...inside, ` AS ${typeName}${indent})`]);
  const cast = coerceExactly(analysis, text, target, 'implicit', at);
  if (cast) return cast;
  throw invalidSql(`cannot cast XMLSERIALIZE result to ${typeName}`, at);
}

/** XMLTABLE as one set-returning call. */
export function analyzeXmlTable(level: QueryLevel, syntax: XmlTable): { call: Expr; columns: OutputColumn[] } {
  const { analysis } = level;
  const as = (type: PgType, value: Expression): Expr => argument(level, value, type, 'xmltable');
  const namespaces = syntax.namespaces.map(({ name, value }) =>
    name === null ? ['DEFAULT ', as(Types.text, value)] : [as(Types.text, value), ` AS ${quoteIdentifier(name)}`],
  );
  const columns: OutputColumn[] = [];
  const definitions = syntax.columns.map((column): Piece[] => {
    const { name, path } = column;
    if (columns.some((other) => other.name === name))
      throw invalidSql(`column name "${name}" is not unique`, syntax.at);
    const { type, typmod } = column.type ? resolveType(analysis, column.type) : { type: Types.int4, typmod: -1 };
    columns.push({ name, type, typmod, collation: type.collation });
    const fallback =
      column.default && coerceExactly(analysis, as(type, column.default), { type, typmod }, 'assignment');
    return [
      `${quoteIdentifier(name)} ${column.type ? analysis.types.typeName(type, typmod) : 'FOR ORDINALITY'}`,
      ...(fallback ? [' DEFAULT (', fallback, ')'] : []),
      ...(path ? [' PATH (', as(Types.text, path), ')'] : []),
      column.notNull ? ' NOT NULL' : '',
    ];
  });
  const pieces = [
    'XMLTABLE(',
    ...(namespaces.length > 0 ? ['XMLNAMESPACES (', ...separated(namespaces), '), '] : []),
    ...['(', as(Types.text, syntax.path), ') PASSING (', as(Types.xml, syntax.value), ') COLUMNS '],
    ...separated(definitions),
    ')',
  ];
  return { call: makeSpecialCall('xmltable', Types.record, -1, pieces), columns };
}
