import type * as Pg from 'libpg-query';
import type { Expression, XmlConstruct, XmlTable } from '../syntax.js';
import { readExpression, readExpressions, readOptional } from './expressions.js';
import { type Reader, readTypeName, unwrapAll } from './reader.js';
import { readAlias } from './select.js';
import { is } from './tree.js';

function readNamed(reader: Reader, nodes: readonly Pg.Node[] | undefined): XmlConstruct['named'] {
  return unwrapAll(nodes, 'ResTarget').map(({ name, val }) => ({
    name: name ?? null,
    value: readExpression(reader, val),
  }));
}

export function readXmlExpression(reader: Reader, node: Pg.Node): Expression | undefined {
  if (is(node, 'XmlSerialize')) {
    const { expr, typeName, xmloption, indent = false, location } = node.XmlSerialize;
    return {
      kind: 'xml',
      at: reader.place(location),
      name: 'xmlserialize',
      label: null,
      named: [],
      args: [readExpression(reader, expr)],
      isDocument: xmloption === 'XMLOPTION_DOCUMENT',
      result: { type: readTypeName(reader, typeName!), indent },
    };
  }
  if (!is(node, 'XmlExpr')) return undefined;
  const { op, name, named_args, args, xmloption, location } = node.XmlExpr;
  return {
    kind: 'xml',
    at: reader.place(location),
    name: op === 'IS_DOCUMENT' ? 'is document' : (op!.replace('IS_', '').toLowerCase() as XmlConstruct['name']),
    label: name ?? null,
    named: readNamed(reader, named_args),
    args: readExpressions(reader, args),
    isDocument: xmloption === 'XMLOPTION_DOCUMENT',
    result: null,
  };
}

export function readXmlTable(reader: Reader, table: Pg.RangeTableFunc): XmlTable {
  return {
    kind: 'xml-table',
    at: reader.place(table.location),
    namespaces: readNamed(reader, table.namespaces),
    path: readExpression(reader, table.rowexpr),
    value: readExpression(reader, table.docexpr),
    columns: unwrapAll(table.columns, 'RangeTableFuncCol').map((column) => ({
      name: column.colname!,
      type: column.typeName ? readTypeName(reader, column.typeName) : null,
      path: readOptional(reader, column.colexpr),
      default: readOptional(reader, column.coldefexpr),
      notNull: column.is_not_null ?? false,
    })),
    alias: readAlias(table.alias),
  };
}
