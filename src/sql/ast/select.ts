import type * as Ast from 'pgsql-ast-parser';
import { hasOwnClauses, NO_CLAUSES, simpleSelect } from '../build.js';
import type { Alias, CommonTable, FromItem, Join, Output, Select, SimpleSelect } from '../syntax.js';
import { decline, type TokenCursor } from './cursor.js';
import { readClause, readExpression, readExpressions, readOrderBy } from './expressions.js';

export function readSelect(cursor: TokenCursor, node: Ast.Statement): Select {
  switch (node.type) {
    case 'select':
      return readSimpleSelect(cursor, node);
    case 'union':
    case 'union all':
      return readUnion(cursor, node);
    case 'with': {
      cursor.expect('with');
      const ctes = cursor.separated(node.bind, ',', (binding) => readCommonTable(cursor, binding));
      const body = readSelect(cursor, node.in);
      return body.with ? decline() : { ...body, with: { recursive: false, ctes } };
    }
    default:
      return decline();
  }
}

function readCommonTable(
  cursor: TokenCursor,
  { alias: { name }, statement }: Ast.WithStatement['bind'][number],
): CommonTable {
  const at = cursor.name(name);
  cursor.expect('as');
  return {
    at,
    name,
    columns: [],
    materialized: 'default',
    search: null,
    cycle: null,
    query: cursor.enclosed(() => readSelect(cursor, statement)),
  };
}

/** pgsql-ast-parser nests a chain to the right, and gives a final ORDER BY or LIMIT to the last branch alone. */
function readUnion(cursor: TokenCursor, chain: Ast.SelectFromUnion): Select {
  const readBranch = (node: Ast.Statement): Select => {
    const branch = node.type === 'select' ? readSimpleSelect(cursor, node) : decline();
    return hasOwnClauses(branch) ? decline() : branch;
  };
  let left = readBranch(chain.left);
  for (let link: Ast.SelectStatement = chain; 'right' in link; link = link.right) {
    cursor.expect(...link.type.split(' '));
    const right = readBranch('right' in link.right ? link.right.left : link.right);
    left = { kind: 'set-operation', ...NO_CLAUSES, operator: 'union', all: link.type === 'union all', left, right };
  }
  return left;
}

function readOutput(cursor: TokenCursor, { expr, alias }: Ast.SelectedColumn): Output {
  if (cursor.peek()?.text === '*')
    return { value: { kind: 'column', at: cursor.expect('*'), names: [], star: true }, alias: null };
  const value = readExpression(cursor, expr);
  if (!alias) return { value, alias: null };
  // Without AS, some words would belong to the expression, as in `interval '1' day`.
  cursor.expect('as');
  cursor.name(alias.name);
  return { value, alias: alias.name };
}

function readSimpleSelect(cursor: TokenCursor, node: Ast.SelectFromStatement): SimpleSelect {
  cursor.expect('select');
  let distinct: SimpleSelect['distinct'] = cursor.accept('distinct');
  if (Array.isArray(node.distinct)) {
    const values = node.distinct;
    cursor.expect('on');
    distinct = cursor.enclosed(() => readExpressions(cursor, values));
  }
  const outputs = cursor.separated(node.columns ?? decline(), ',', (column) => readOutput(cursor, column));
  const from = readFromList(cursor, node.from ?? []);
  const where = readClause(cursor, node.where, 'where');
  if (node.groupBy) cursor.expect('group', 'by');
  const groupBy = readExpressions(cursor, node.groupBy ?? []);
  const having = readClause(cursor, node.having, 'having');
  const orderBy = readOrderBy(cursor, node.orderBy);
  const limit = readClause(cursor, node.limit?.limit, 'limit');
  const offset = readClause(cursor, node.limit?.offset, 'offset');
  return simpleSelect({ distinct, outputs, from, where, groupBy, having, orderBy, limit, offset });
}

function readAlias(cursor: TokenCursor, name: string | null | undefined): Alias | null {
  if (!name) return null;
  cursor.accept('as');
  cursor.name(name);
  return { name, columns: [] };
}

function readFromItem(cursor: TokenCursor, node: Ast.From): FromItem {
  if (node.type === 'statement') {
    const lateral = cursor.accept('lateral');
    const query = cursor.enclosed(() => readSelect(cursor, node.statement));
    return { kind: 'derived', query, lateral, alias: readAlias(cursor, node.alias) };
  }
  const { schema = null, name, alias } = node.type === 'table' ? node.name : decline();
  const at = cursor.dottedName(schema === null ? [name] : [schema, name]);
  return { kind: 'table', at, schema, name, only: false, alias: readAlias(cursor, alias), sample: null };
}

function readJoin(cursor: TokenCursor, left: FromItem, node: Ast.From, clause: Ast.JoinClause): Join {
  const word = clause.type.split(' ')[0].toLowerCase() as Join['type'] | 'cross';
  if (cursor.accept(word) && word !== 'inner' && word !== 'cross') cursor.accept('outer');
  cursor.expect('join');
  const right = readFromItem(cursor, node);
  const on = readClause(cursor, clause.on, 'on');
  const using = clause.using?.map(({ name }) => name) ?? null;
  if (using) {
    cursor.expect('using');
    cursor.enclosed(() => cursor.separated(using, ',', (name) => cursor.name(name)));
  }
  if ((word === 'cross') !== (!on && !using)) decline();
  return {
    kind: 'join',
    type: word === 'cross' ? 'inner' : word,
    left,
    right,
    on,
    using,
    usingAlias: null,
    alias: null,
  };
}

/** In pgsql-ast-parser's flat list, an item with a `join` continues the item before it. */
function readFromList(cursor: TokenCursor, nodes: readonly Ast.From[]): FromItem[] {
  const items: FromItem[] = [];
  for (const node of nodes) {
    if (node.join) items.push(readJoin(cursor, items.pop() ?? decline(), node, node.join));
    else {
      cursor.expect(items.length === 0 ? 'from' : ',');
      items.push(readFromItem(cursor, node));
    }
  }
  return items;
}
