import type * as Ast from 'pgsql-ast-parser';
import { builtinTypeName, literal, plainCall } from '../build.js';
import type { Expression, IsTest, Ordering, Subquery, TypeName } from '../syntax.js';
import { decline, type TokenCursor } from './cursor.js';
import { TYPE_KEYWORDS } from './gate.js';
import { readSelect } from './select.js';

/** PostgreSQL's, from the loosest. pgsql-ast-parser has its own, so each grouping is checked against these. */
const Precedence = {
  or: 1,
  and: 2,
  not: 3,
  is: 4,
  comparison: 5,
  like: 6,
  other: 7,
  sum: 8,
  product: 9,
  sign: 10,
  atom: 11,
} as const;

const OPERATOR_PRECEDENCE: ReadonlyMap<string, number> = new Map([
  ...['=', '<>', '<', '<=', '>', '>='].map((name): [string, number] => [name, Precedence.comparison]),
  ...['+', '-'].map((name): [string, number] => [name, Precedence.sum]),
  ...['*', '/', '%'].map((name): [string, number] => [name, Precedence.product]),
]);

const PATTERN_OPERATORS: ReadonlyMap<string, string> = new Map([
  ['LIKE', '~~'],
  ['NOT LIKE', '!~~'],
  ['ILIKE', '~~*'],
  ['NOT ILIKE', '!~~*'],
]);

const LARGEST_INTEGER = 2 ** 31 - 1;

interface Operand {
  readonly value: Expression;
  /** Of its outermost operator. */
  readonly precedence: number;
}

/** The parentheses before an expression that are not closed yet. They may belong to any of its leftmost operands. */
interface Opened {
  count: number;
}

function atom(value: Expression): Operand {
  return { value, precedence: Precedence.atom };
}

function readOperand(cursor: TokenCursor, node: Ast.Expr, least: number, opened: Opened): Expression {
  while (cursor.accept('(')) opened.count++;
  const { value, precedence } = readBare(cursor, node, opened);
  const before = opened.count;
  while (opened.count > 0 && cursor.accept(')')) opened.count--;
  // More parentheses around a subquery would move its offset.
  if (opened.count < before) return isSelect(node) ? decline() : value;
  return precedence >= least ? value : decline();
}

/** Unless it is in parentheses, the expression's outermost operator must bind at least as tightly as `least`. */
export function readExpression(cursor: TokenCursor, node: Ast.Expr, least = 0): Expression {
  const opened = { count: 0 };
  const value = readOperand(cursor, node, least, opened);
  return opened.count === 0 ? value : decline();
}

export function readExpressions(cursor: TokenCursor, nodes: readonly Ast.Expr[]): Expression[] {
  return cursor.separated(nodes, ',', (node) => readExpression(cursor, node));
}

/** Reads the expression after `keywords`, if the tree has one. */
export function readClause(
  cursor: TokenCursor,
  node: Ast.Expr | null | undefined,
  ...keywords: string[]
): Expression | null {
  if (!node) return null;
  cursor.expect(...keywords);
  return readExpression(cursor, node);
}

export function readOrderBy(
  cursor: TokenCursor,
  nodes: readonly Ast.OrderByStatement[] | null | undefined,
): Ordering[] {
  if (!nodes) return [];
  cursor.expect('order', 'by');
  return cursor.separated(nodes, ',', ({ by, order, nulls: placement }) => {
    const value = readExpression(cursor, by);
    if (order) cursor.expect(order.toLowerCase());
    const nulls = placement ? (placement === 'FIRST' ? 'first' : 'last') : null;
    if (nulls) cursor.expect('nulls', nulls);
    return { value, descending: order === 'DESC', using: null, nulls };
  });
}

function isSelect(node: Ast.Expr): node is Ast.SelectStatement {
  return node.type === 'select' || node.type === 'union' || node.type === 'union all' || node.type === 'with';
}

function words(op: string): string[] {
  return op.toLowerCase().split(' ');
}

function readBare(cursor: TokenCursor, node: Ast.Expr, opened: Opened): Operand {
  const { at } = cursor.peek() ?? decline();
  if (isSelect(node)) {
    if (opened.count-- === 0) decline();
    const start = cursor.peek(-1)!.at;
    const query = readSelect(cursor, node);
    cursor.expect(')');
    return atom({ kind: 'subquery', at: start, mode: 'scalar', query, test: null });
  }
  switch (node.type) {
    case 'ref':
      return atom(readColumn(cursor, node));
    case 'integer':
    case 'numeric':
      return readNumber(cursor);
    case 'string':
      return atom(readString(cursor));
    case 'boolean':
      return atom(literal('boolean', String(node.value), cursor.expect(String(node.value))));
    case 'null':
      return atom(literal('null', '', cursor.expect('null')));
    case 'parameter':
      return atom({ kind: 'parameter', at, number: Number(cursor.take('parameter').text.slice(1)) });
    case 'keyword':
      return atom({
        kind: 'sql-value',
        at: cursor.expect(node.keyword),
        keyword: node.keyword.toUpperCase(),
        precision: -1,
      });
    case 'unary':
      return readUnary(cursor, node, opened);
    case 'binary':
      return readBinary(cursor, node, opened);
    case 'ternary':
      return readBetween(cursor, node, opened);
    case 'member':
      return readMember(cursor, node, opened);
    case 'cast':
      return atom(readCast(cursor, node, opened));
    case 'call':
      return atom(readCall(cursor, node));
    case 'case':
      return atom(readCase(cursor, node));
    case 'array': {
      cursor.expect('array', '[');
      const args = readExpressions(cursor, node.expressions);
      cursor.expect(']');
      return atom({ kind: 'array', at, args });
    }
    default:
      return decline();
  }
}

function readColumn(cursor: TokenCursor, { table, name }: Ast.ExprRef): Expression {
  const qualifier = table ? [...(table.schema ? [table.schema] : []), table.name] : [];
  if (name !== '*')
    return { kind: 'column', at: cursor.dottedName([...qualifier, name]), names: [...qualifier, name], star: false };
  // A bare `*` is no expression; the select list and `count(*)` read it themselves.
  const at = table ? cursor.dottedName(qualifier) : decline();
  cursor.expect('.', '*');
  return { kind: 'column', at, names: qualifier, star: true };
}

/** The digits come from the token, since the tree has rounded them to a double. */
function readNumber(cursor: TokenCursor): Operand {
  const { at } = cursor.peek()!;
  const sign = cursor.accept('-') ? '-' : '';
  const { text } = cursor.take('number');
  const isInteger = !text.includes('.') && Number(text) <= LARGEST_INTEGER;
  const value = isInteger ? literal('integer', String(Number(sign + text)), at) : literal('number', sign + text, at);
  return { value, precedence: sign ? Precedence.sign : Precedence.atom };
}

function readString(cursor: TokenCursor): Expression {
  const { text, at } = cursor.take('string');
  return literal('string', text.slice(1, -1).replaceAll("''", "'"), at);
}

function readUnary(cursor: TokenCursor, { op, operand }: Ast.ExprUnary, opened: Opened): Operand {
  if (op === 'NOT') {
    const at = cursor.expect('not');
    return {
      value: { kind: 'not', at, args: [readExpression(cursor, operand, Precedence.not)] },
      precedence: Precedence.not,
    };
  }
  if (op === '-' || op === '+') {
    const at = cursor.expect(op);
    const right = readExpression(cursor, operand, Precedence.sign);
    // PostgreSQL makes the sign a part of the number.
    if (right.kind === 'literal') decline();
    return { value: { kind: 'operator', at, name: op, left: null, right }, precedence: Precedence.sign };
  }
  const value = readOperand(cursor, operand, Precedence.is + 1, opened);
  const expected = words(op).at(-1) as IsTest['expected'];
  return {
    value: { kind: 'is', at: cursor.expect(...words(op)), expected, negated: op.includes('NOT'), value },
    precedence: Precedence.is,
  };
}

function readConnective(cursor: TokenCursor, kind: 'and' | 'or', node: Ast.ExprBinary, opened: Opened): Operand {
  const precedence = Precedence[kind];
  const left = readOperand(cursor, node.left, precedence, opened);
  const at = cursor.expect(kind);
  const right = readExpression(cursor, node.right, precedence + 1);
  const value = left.kind === kind ? { ...left, args: [...left.args, right] } : { kind, at, args: [left, right] };
  return { value, precedence };
}

function readSubquery(
  cursor: TokenCursor,
  node: Ast.SelectStatement,
  mode: Subquery['mode'],
  test: Subquery['test'],
  at: number,
): Subquery {
  return { kind: 'subquery', at, mode, test, query: cursor.enclosed(() => readSelect(cursor, node)) };
}

function readIn(cursor: TokenCursor, { op, left, right }: Ast.ExprBinary, opened: Opened): Expression {
  const value = readOperand(cursor, left, Precedence.like + 1, opened);
  const at = cursor.expect(...words(op));
  const negated = op === 'NOT IN';
  if (!isSelect(right)) {
    const items = cursor.enclosed(() => readExpressions(cursor, right.type === 'list' ? right.expressions : [right]));
    return { kind: 'in', at, negated, value, items };
  }
  const subquery = readSubquery(cursor, right, 'any', { left: value, operator: '=' }, at);
  return negated ? { kind: 'not', at, args: [subquery] } : subquery;
}

function readBinary(cursor: TokenCursor, node: Ast.ExprBinary, opened: Opened): Operand {
  const { op, right } = node;
  if (op === 'AND' || op === 'OR') return readConnective(cursor, op === 'AND' ? 'and' : 'or', node, opened);
  if (op === 'IN' || op === 'NOT IN') return { value: readIn(cursor, node, opened), precedence: Precedence.like };
  const pattern = PATTERN_OPERATORS.get(op);
  const name = pattern ?? (op === '!=' ? '<>' : op);
  const precedence = pattern ? Precedence.like : (OPERATOR_PRECEDENCE.get(name) ?? Precedence.other);
  // Comparisons and patterns do not chain.
  const left = readOperand(cursor, node.left, precedence <= Precedence.like ? precedence + 1 : precedence, opened);
  const at = pattern ? cursor.expect(...words(op)) : cursor.take('operator').at;
  const quantifier = (['any', 'all'] as const).find((word) => cursor.accept(word));
  if (!quantifier) {
    return {
      value: { kind: 'operator', at, name, left, right: readExpression(cursor, right, precedence + 1) },
      precedence,
    };
  }
  const [set] = right.type === 'call' && precedence <= Precedence.like ? right.args : [];
  if (!set) decline();
  const value: Expression = isSelect(set)
    ? readSubquery(cursor, set, quantifier, { left, operator: name }, at)
    : { kind: 'quantified', at, name, quantifier, left, right: cursor.enclosed(() => readExpression(cursor, set)) };
  return { value, precedence };
}

function readBetween(cursor: TokenCursor, { op, value: tested, lo, hi }: Ast.ExprTernary, opened: Opened): Operand {
  const precedence = Precedence.like;
  const value = readOperand(cursor, tested, precedence + 1, opened);
  const at = cursor.expect(...words(op));
  const low = readExpression(cursor, lo, precedence + 1);
  cursor.expect('and');
  const high = readExpression(cursor, hi, precedence + 1);
  return { value: { kind: 'between', at, negated: op !== 'BETWEEN', symmetric: false, value, low, high }, precedence };
}

function readMember(cursor: TokenCursor, { operand, op, member }: Ast.ExprMember, opened: Opened): Operand {
  const left = readOperand(cursor, operand, Precedence.other, opened);
  const at = cursor.expect(op);
  const right = typeof member === 'string' ? readString(cursor) : readNumber(cursor).value;
  return { value: { kind: 'operator', at, name: op, left, right }, precedence: Precedence.other };
}

function readTypeName(cursor: TokenCursor, type: Ast.DataTypeDef): TypeName {
  if (type.kind === 'array') {
    const element = readTypeName(cursor, type.arrayOf);
    cursor.expect('[', ']');
    return { ...element, isArray: true };
  }
  const standard = TYPE_KEYWORDS.get(type.name);
  if (standard) return builtinTypeName(standard, cursor.expect(type.name));
  return { at: cursor.name(type.name), schema: null, name: type.name, modifiers: [], isArray: false };
}

function readCast(cursor: TokenCursor, { operand, to }: Ast.ExprCast, opened: Opened): Expression {
  const { text, at } = cursor.peek()!;
  if (operand.type === 'string' && /^(date|timestamp|timestamptz|interval)$/.test(text)) {
    const type = readTypeName(cursor, to);
    return type.isArray ? decline() : { kind: 'cast', at, value: readString(cursor), type };
  }
  if (cursor.accept('cast')) {
    return cursor.enclosed(() => {
      const value = readExpression(cursor, operand);
      cursor.expect('as');
      return { kind: 'cast', at, value, type: readTypeName(cursor, to) };
    });
  }
  const value = readOperand(cursor, operand, Precedence.atom, opened);
  return { kind: 'cast', at: cursor.expect('::'), value, type: readTypeName(cursor, to) };
}

function readCase(cursor: TokenCursor, node: Ast.ExprCase): Expression {
  const at = cursor.expect('case');
  const operand = node.value ? readExpression(cursor, node.value) : null;
  const arms = node.whens.map(({ when, value }) => ({
    when: readClause(cursor, when, 'when')!,
    then: readClause(cursor, value, 'then')!,
  }));
  const otherwise = readClause(cursor, node.else, 'else');
  cursor.expect('end');
  return arms.length > 0 ? { kind: 'case', at, operand, arms, otherwise } : decline();
}

function readCall(cursor: TokenCursor, node: Ast.ExprCall): Expression {
  const { name } = node.function;
  if (name === 'exists') {
    const [query] = node.args;
    return query && isSelect(query) ? readSubquery(cursor, query, 'exists', null, cursor.expect(name)) : decline();
  }
  if (name === 'coalesce' || name === 'greatest' || name === 'least' || name === 'nullif') {
    const at = cursor.expect(name);
    const args = cursor.enclosed(() => readExpressions(cursor, node.args));
    return (name === 'nullif' ? args.length === 2 : args.length > 0) ? { kind: name, at, args } : decline();
  }
  const at = cursor.name(name);
  cursor.expect('(');
  const star = cursor.accept('*');
  const distinct = !star && cursor.accept('distinct');
  const args = star ? [] : readExpressions(cursor, node.args);
  const orderBy = readOrderBy(cursor, node.orderBy);
  if (args.length === 0 && (distinct || orderBy.length > 0)) decline();
  cursor.expect(')');
  const filter = readClause(cursor, node.filter, 'filter', '(', 'where');
  if (filter) cursor.expect(')');
  return { ...plainCall(null, name, args, at), star, distinct, orderBy, filter };
}
