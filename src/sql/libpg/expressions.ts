import type * as Pg from 'libpg-query';
import { invalidSql, unsupported } from '../../support/errors.js';
import { literal } from '../build.js';
import { CONSTRUCT_DEPTH } from '../limits.js';
import type { Call, Expression, IsTest, Listing, Ordering, Subquery, Subscript } from '../syntax.js';
import { readJsonExpression } from './json.js';
import {
  bareName,
  listItems,
  operatorName,
  type Reader,
  readName,
  readTypeName,
  strings,
  unwrap,
  unwrapAll,
} from './reader.js';
import { readSelect } from './select.js';
import { is, tagOf } from './tree.js';
import { readOver } from './windows.js';
import { readXmlExpression } from './xml.js';

export function readExpression(reader: Reader, node: Pg.Node | undefined): Expression {
  if (!node) throw new Error('the parse tree lacks an operand');
  if (is(node, 'ColumnRef')) return readColumn(reader, node.ColumnRef);
  if (is(node, 'A_Const')) return readConstant(reader, node.A_Const);
  const isOperator = is(node, 'TypeCast') || (is(node, 'A_Expr') && node.A_Expr.kind === 'AEXPR_OP');
  const levels = isOperator ? 1 : CONSTRUCT_DEPTH;
  reader.gauge.enter(levels);
  const expression = readCompound(reader, node);
  reader.gauge.leave(levels);
  return expression;
}

export function readOptional(reader: Reader, node: Pg.Node | undefined): Expression | null {
  return node ? readExpression(reader, node) : null;
}

export function readExpressions(reader: Reader, nodes: readonly Pg.Node[] | undefined): Expression[] {
  return (nodes ?? []).map((node) => readExpression(reader, node));
}

function readColumn(reader: Reader, { fields = [], location }: Pg.ColumnRef): Expression {
  const star = is(fields[fields.length - 1], 'A_Star');
  return { kind: 'column', at: reader.place(location), names: strings(star ? fields.slice(0, -1) : fields), star };
}

function readConstant(reader: Reader, constant: Pg.A_Const): Expression {
  const at = reader.place(constant.location);
  if (constant.ival) return literal('integer', String(constant.ival.ival ?? 0), at);
  if (constant.sval) return literal('string', constant.sval.sval ?? '', at);
  if (constant.fval) return literal('number', constant.fval.fval!, at);
  if (constant.boolval) return literal('boolean', String(constant.boolval.boolval ?? false), at);
  if (constant.bsval) return literal('bits', constant.bsval.bsval!, at);
  return literal('null', '', at);
}

function readListing(reader: Reader, kind: Listing['kind'], args: Pg.Node[] | undefined, location?: number): Listing {
  return { kind, at: reader.place(location), args: readExpressions(reader, args) };
}

const CONNECTIVES = { AND_EXPR: 'and', OR_EXPR: 'or', NOT_EXPR: 'not' } as const;

function readCompound(reader: Reader, node: Pg.Node): Expression {
  if (is(node, 'A_Expr')) return readOperation(reader, node.A_Expr);
  if (is(node, 'BoolExpr')) {
    return readListing(reader, CONNECTIVES[node.BoolExpr.boolop!], node.BoolExpr.args, node.BoolExpr.location);
  }
  if (is(node, 'FuncCall')) return readCall(reader, node.FuncCall);
  if (is(node, 'TypeCast')) return readCast(reader, node.TypeCast);
  if (is(node, 'SubLink')) return readSubquery(reader, node.SubLink);
  if (is(node, 'NullTest')) return readTest(reader, node.NullTest, node.NullTest.nulltesttype!);
  if (is(node, 'BooleanTest')) return readTest(reader, node.BooleanTest, node.BooleanTest.booltesttype!);
  if (is(node, 'CaseExpr')) return readCase(reader, node.CaseExpr);
  if (is(node, 'ParamRef')) {
    return { kind: 'parameter', at: reader.place(node.ParamRef.location), number: node.ParamRef.number ?? 0 };
  }
  if (is(node, 'CoalesceExpr'))
    return readListing(reader, 'coalesce', node.CoalesceExpr.args, node.CoalesceExpr.location);
  if (is(node, 'RowExpr')) return readListing(reader, 'row', node.RowExpr.args, node.RowExpr.location);
  if (is(node, 'A_ArrayExpr'))
    return readListing(reader, 'array', node.A_ArrayExpr.elements, node.A_ArrayExpr.location);
  if (is(node, 'GroupingFunc'))
    return readListing(reader, 'grouping', node.GroupingFunc.args, node.GroupingFunc.location);
  if (is(node, 'MinMaxExpr')) {
    const { op, args, location } = node.MinMaxExpr;
    return readListing(reader, op === 'IS_LEAST' ? 'least' : 'greatest', args, location);
  }
  if (is(node, 'CollateClause')) {
    const { arg, collname, location } = node.CollateClause;
    const value = readExpression(reader, arg);
    return { kind: 'collate', at: reader.place(location), value, collation: bareName(collname) };
  }
  if (is(node, 'SQLValueFunction')) {
    const { op, typmod = 0, location } = node.SQLValueFunction;
    return {
      kind: 'sql-value',
      at: reader.place(location),
      keyword: op!.replace(/^SVFOP_|_N$/g, ''),
      precision: typmod,
    };
  }
  if (is(node, 'A_Indirection')) return readIndirection(reader, node.A_Indirection);
  if (is(node, 'SetToDefault')) return { kind: 'default', at: reader.place(node.SetToDefault.location) };
  if (is(node, 'MergeSupportFunc')) return { kind: 'merge-action', at: reader.place(node.MergeSupportFunc.location) };
  return readJsonExpression(reader, node) ?? readXmlExpression(reader, node) ?? refuse(node);
}

function refuse(node: Pg.Node): never {
  throw unsupported(`an expression of kind ${tagOf(node)}`);
}

function readOperation(reader: Reader, { kind, name: names, lexpr, rexpr, location }: Pg.A_Expr): Expression {
  const at = reader.place(location);
  const name = operatorName(names);
  if (!lexpr) return { kind: 'operator', at, name, left: null, right: readExpression(reader, rexpr) };
  const left = readExpression(reader, lexpr);
  if (kind === 'AEXPR_IN') {
    return { kind: 'in', at, negated: name === '<>', value: left, items: readExpressions(reader, listItems(rexpr)) };
  }
  if (kind?.includes('BETWEEN')) {
    const [low, high] = readExpressions(reader, listItems(rexpr));
    return {
      kind: 'between',
      at,
      negated: kind.includes('NOT'),
      symmetric: kind.includes('SYM'),
      value: left,
      low,
      high,
    };
  }
  const right = readExpression(reader, rexpr);
  switch (kind) {
    case 'AEXPR_OP_ANY':
    case 'AEXPR_OP_ALL':
      return { kind: 'quantified', at, name, quantifier: kind === 'AEXPR_OP_ANY' ? 'any' : 'all', left, right };
    case 'AEXPR_DISTINCT':
    case 'AEXPR_NOT_DISTINCT':
      return { kind: 'distinct', at, negated: kind === 'AEXPR_NOT_DISTINCT', left, right };
    case 'AEXPR_NULLIF':
      return { kind: 'nullif', at, args: [left, right] };
    default:
      return { kind: 'operator', at, name, left, right };
  }
}

function readCast(reader: Reader, { arg, typeName, location }: Pg.TypeCast): Expression {
  const type = readTypeName(reader, typeName!);
  // `date '2024-01-01'` has no cast token.
  const at = location === -1 ? type.at : reader.place(location);
  return { kind: 'cast', at, value: readExpression(reader, arg), type };
}

/** `test` is a name such as `IS_NOT_TRUE`. */
function readTest(reader: Reader, { arg, location }: Pg.NullTest | Pg.BooleanTest, test: string): IsTest {
  const expected = test.slice(test.lastIndexOf('_') + 1).toLowerCase() as IsTest['expected'];
  const value = readExpression(reader, arg);
  return { kind: 'is', at: reader.place(location), expected, negated: test.startsWith('IS_NOT'), value };
}

function readCase(reader: Reader, { arg, args, defresult, location }: Pg.CaseExpr): Expression {
  return {
    kind: 'case',
    at: reader.place(location),
    operand: readOptional(reader, arg),
    arms: unwrapAll(args, 'CaseWhen').map(({ expr, result }) => ({
      when: readExpression(reader, expr),
      then: readExpression(reader, result),
    })),
    otherwise: readOptional(reader, defresult),
  };
}

function readCall(reader: Reader, call: Pg.FuncCall): Call {
  const argumentNames: string[] = [];
  const args = (call.args ?? []).map((node) => {
    if (is(node, 'NamedArgExpr')) {
      argumentNames.push(node.NamedArgExpr.name!);
      return readExpression(reader, node.NamedArgExpr.arg);
    }
    const arg = readExpression(reader, node);
    if (argumentNames.length > 0) throw invalidSql('positional argument cannot follow named argument', arg.at);
    return arg;
  });
  return {
    kind: 'call',
    // AT LOCAL and COLLATION FOR are calls without a place of their own.
    ...readName(call.funcname, call.location === -1 ? (args[0]?.at ?? 0) : reader.place(call.location)),
    args,
    argumentNames,
    star: call.agg_star ?? false,
    distinct: call.agg_distinct ?? false,
    variadic: call.func_variadic ?? false,
    orderBy: readOrderings(reader, call.agg_order),
    withinGroup: call.agg_within_group ?? false,
    filter: readOptional(reader, call.agg_filter),
    over: readOver(reader, call.over),
    sqlSyntax: call.funcformat === 'COERCE_SQL_SYNTAX',
  };
}

export function readOrderings(reader: Reader, nodes: readonly Pg.Node[] | undefined): Ordering[] {
  return unwrapAll(nodes, 'SortBy').map(({ node, sortby_dir: direction, sortby_nulls: nulls, useOp }) => ({
    value: readExpression(reader, node),
    descending: direction === 'SORTBY_DESC',
    using: useOp ? operatorName(useOp) : null,
    nulls: nulls === 'SORTBY_NULLS_FIRST' ? 'first' : nulls === 'SORTBY_NULLS_LAST' ? 'last' : null,
  }));
}

const SUBQUERY_MODES: Partial<Record<Pg.SubLinkType, Subquery['mode']>> = {
  EXISTS_SUBLINK: 'exists',
  ANY_SUBLINK: 'any',
  ALL_SUBLINK: 'all',
  ARRAY_SUBLINK: 'array',
};

function readSubquery(reader: Reader, { subLinkType, testexpr, operName, subselect, location }: Pg.SubLink): Subquery {
  return {
    kind: 'subquery',
    at: reader.place(location),
    mode: SUBQUERY_MODES[subLinkType!] ?? 'scalar',
    test: testexpr
      ? { left: readExpression(reader, testexpr), operator: operName ? operatorName(operName) : '=' }
      : null,
    query: readSelect(reader, unwrap(subselect, 'SelectStmt')),
  };
}

export function readSubscript(reader: Reader, { is_slice: slice = false, lidx, uidx }: Pg.A_Indices): Subscript {
  return { slice, lower: readOptional(reader, lidx), upper: readOptional(reader, uidx) };
}

function readIndirection(reader: Reader, { arg, indirection = [] }: Pg.A_Indirection): Expression {
  reader.gauge.enter(indirection.length);
  let value = readExpression(reader, arg);
  const { at } = value;
  let subscripts: Subscript[] | null = null;
  for (const step of indirection) {
    if (is(step, 'A_Indices')) {
      // `a[1][2]` is one access to a two-dimensional array.
      if (!subscripts) value = { kind: 'subscript', at, value, subscripts: (subscripts = []) };
      subscripts.push(readSubscript(reader, step.A_Indices));
    } else {
      value = { kind: 'field', at, value, name: is(step, 'String') ? step.String.sval! : null };
      subscripts = null;
    }
  }
  reader.gauge.leave(indirection.length);
  return value;
}
