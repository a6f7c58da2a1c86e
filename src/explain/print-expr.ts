// In PostgreSQL: get_rule_expr, in ruleutils.c.
import {
  type AggregateExpr,
  type CallExpr,
  type CaseExpr,
  type Expr,
  type SubPlanExpr,
  type SubscriptExpr,
  WHOLE_ROW,
  type WindowCallExpr,
} from '../query/expr.js';
import { aggregateParts, caseParts } from '../query/parts.js';
import { joinOperator } from '../sql/operator-names.js';
import { quoteIdentifier } from '../support/identifiers.js';
import { Types } from '../types/builtin.js';
import type { Operator, Routine } from '../types/model.js';
import { printCast, printConst, printLiteral } from './print-const.js';
import { printOrder } from './print-order.js';
import { type Located, type PrintScope, subplanReference } from './print-scope.js';
import { printSqlSyntax } from './print-sql-syntax.js';

/** The expression as EXPLAIN prints it: every operator in parentheses, and implicit casts shown in operands. */
export function printExpr(expr: Expr, scope: PrintScope, showImplicit = false): string {
  const { args } = expr;
  switch (expr.kind) {
    case 'column':
      return scope.column(expr);
    case 'input': {
      const source = resolveInput(expr, scope);
      const text = printExpr(source.expr, source.scope, true);
      return source.expr.kind === 'column' ? text : `(${text})`;
    }
    case 'exec-param':
      return printPassedValue(scope.param(expr));
    case 'const':
      return printConst(expr, scope.statement);
    case 'param':
      return `$${expr.number}`;
    case 'placeholder':
      return printExpr(args[0], scope, showImplicit);
    case 'op':
      if (args.length === 1) return `(${operatorName(expr.op, scope)} ${operand(args[0], scope)})`;
      return `(${operand(args[0], scope)} ${operatorName(expr.op, scope)} ${operand(args[1], scope)})`;
    case 'distinct':
      return `(${operand(args[0], scope)} IS DISTINCT FROM ${operand(args[1], scope)})`;
    case 'array-op':
      return `(${operand(args[0], scope)} ${operatorName(expr.op, scope)} ${expr.quantifier.toUpperCase()} (${operand(args[1], scope)}))`;
    case 'row-compare': {
      const half = args.length / 2;
      return `(ROW(${fields(args.slice(0, half), scope)}) ${operatorName(expr.ops[0], scope)} ROW(${fields(args.slice(half), scope)}))`;
    }
    case 'and':
    case 'or':
      return printJunction(args, expr.kind, scope);
    case 'not':
      return `(NOT ${printExpr(args[0], scope)})`;
    case 'null-test': {
      const wholeValue = !expr.rowWise && (args[0].type.kind === 'composite' || args[0].type === Types.record);
      const not = expr.negated === wholeValue ? '' : 'NOT ';
      return `(${operand(args[0], scope)} IS ${not}${wholeValue ? 'DISTINCT FROM ' : ''}NULL)`;
    }
    case 'boolean-test':
      return `(${printExpr(args[0], scope)} IS ${expr.negated ? 'NOT ' : ''}${expr.expected.toUpperCase()})`;
    case 'call':
      return printCall(expr, scope, showImplicit);
    case 'coerce':
      return printCoercion(expr, expr.form === 'explicit-cast' || showImplicit, scope);
    case 'collate':
      return `(${printExpr(args[0], scope, showImplicit)} COLLATE ${quoteIdentifier(expr.collation ?? 'default')})`;
    case 'case':
      return printCase(expr, scope);
    case 'operand':
      return 'CASE_TEST_EXPR';
    case 'nullif':
    case 'coalesce':
    case 'greatest':
    case 'least':
    case 'grouping':
      return `${expr.kind.toUpperCase()}(${operands(args, scope)})`;
    case 'array':
      return `ARRAY[${operands(args, scope)}]${args.length ? '' : printCast(expr, scope.statement)}`;
    case 'row':
      return `ROW(${fields(args, scope)})${expr.type.kind === 'composite' ? printCast(expr, scope.statement) : ''}`;
    case 'field': {
      const row = operand(args[0], scope);
      return `${args[0].kind === 'field' || args[0].kind === 'subscript' ? row : `(${row})`}.${quoteIdentifier(expr.name)}`;
    }
    case 'subscript':
      return printSubscript(expr, scope, showImplicit);
    case 'current-of':
      return `CURRENT OF ${quoteIdentifier(expr.cursor)}`;
    case 'sql-value':
      return expr.typmod >= 0 ? `${expr.keyword}(${expr.typmod})` : expr.keyword;
    case 'aggregate':
      return printAggregate(expr, scope, expr.split === 'partial');
    case 'window-call':
      return printWindowCall(expr, scope);
    case 'subplan':
      return printSubplan(expr, scope, showImplicit);
    case 'alternatives': {
      const names = args.flatMap((arg) => (arg.kind === 'subplan' ? subplanReference(arg.subplan) : []));
      return `(alternatives: ${names.join(' or ')})`;
    }
    case 'sublink':
      return '(subquery)';
    case 'sublink-output':
      return `(subquery).col${expr.column}`;
  }
}

/** Conditions joined by AND or OR. One stands alone. */
export function printJunction(conditions: readonly Expr[], kind: 'and' | 'or', scope: PrintScope): string {
  if (conditions.length === 1) return printExpr(conditions[0], scope);
  return `(${conditions.map((condition) => printExpr(condition, scope)).join(kind === 'and' ? ' AND ' : ' OR ')})`;
}

function operand(expr: Expr, scope: PrintScope): string {
  return printExpr(expr, scope, true);
}

function operands(exprs: readonly Expr[], scope: PrintScope): string {
  return exprs.map((expr) => operand(expr, scope)).join(', ');
}

/** A row's fields. A bare `t.*` would expand among them, so it gets a cast. */
function fields(exprs: readonly Expr[], scope: PrintScope): string {
  const field = (expr: Expr): string =>
    operand(expr, scope) +
    (expr.kind === 'column' && expr.column === WHOLE_ROW ? printCast(expr, scope.statement) : '');
  return exprs.map(field).join(', ');
}

/** Follows a value down through the nodes that only pass it on. */
function resolveInput(expr: Expr, scope: PrintScope): Located {
  let source: Located = { expr, scope };
  for (;;) {
    if (source.expr.kind === 'input') source = source.scope.input(source.expr);
    else if (source.expr.kind === 'placeholder') source = { expr: source.expr.args[0], scope: source.scope };
    else return source;
  }
}

const SELF_CONTAINED = new Set<Expr['kind']>(['column', 'input', 'aggregate', 'grouping', 'param', 'exec-param']);

function printPassedValue(source: Located | string): string {
  if (typeof source === 'string') return source;
  const text = printExpr(source.expr, source.scope);
  return SELF_CONTAINED.has(source.expr.kind) ? text : `(${text})`;
}

function printCoercion(cast: Expr, shown: boolean, scope: PrintScope): string {
  const [arg] = cast.args;
  if (!shown) return printExpr(arg, scope);
  const onlyLength = arg.kind === 'const' && arg.type === cast.type && arg.typmod === -1;
  const value = onlyLength ? printLiteral(arg, scope.statement) : `(${printExpr(arg, scope)})`;
  return value + printCast(cast, scope.statement);
}

function operatorName(op: Operator, { statement: { catalog, settings } }: PrintScope): string {
  return joinOperator(catalog.types.operatorSchema(op, settings.search_path), op.name);
}

function routineName({ schema, name }: Routine, { statement }: PrintScope): string {
  const visible = schema === 'pg_catalog' || statement.settings.search_path.includes(schema);
  return visible ? quoteIdentifier(name) : `${quoteIdentifier(schema)}.${quoteIdentifier(name)}`;
}

function callArguments(args: readonly Expr[], variadic: boolean, scope: PrintScope): string {
  const marked = variadic ? args.length - 1 : -1;
  return args.map((arg, i) => (i === marked ? 'VARIADIC ' : '') + operand(arg, scope)).join(', ');
}

function printCall(call: CallExpr, scope: PrintScope, showImplicit: boolean): string {
  if (call.form === 'explicit-cast') return printCoercion(call, true, scope);
  if (call.form === 'implicit-cast') return printCoercion(call, showImplicit, scope);
  if (call.template) return call.template.reduce((text, piece, i) => text + printExpr(call.args[i - 1], scope) + piece);
  const special = call.form === 'sql-syntax' ? printSqlSyntax(call, (arg) => printExpr(arg, scope)) : null;
  return special ?? `${routineName(call.fn, scope)}(${callArguments(call.args, call.variadic, scope)})`;
}

function isCaseOperand(expr: Expr): boolean {
  const implicit = (expr.kind === 'call' || expr.kind === 'coerce') && expr.form === 'implicit-cast';
  return implicit ? isCaseOperand(expr.args[0]) : expr.kind === 'operand';
}

function printCase(expr: CaseExpr, scope: PrintScope): string {
  const parts = caseParts(expr);
  let text = parts.operand ? `CASE ${operand(parts.operand, scope)}` : 'CASE';
  for (const { when, then } of parts.arms) {
    const compares = parts.operand && when.kind === 'op' && when.args.length === 2 && isCaseOperand(when.args[0]);
    text += ` WHEN ${printExpr(compares ? when.args[1] : when, scope)} THEN ${operand(then, scope)}`;
  }
  return `${text} ELSE ${operand(parts.otherwise, scope)} END`;
}

function printSubscript({ args, subscripts }: SubscriptExpr, scope: PrintScope, showImplicit: boolean): string {
  const [container] = args;
  let text = printExpr(container, scope, showImplicit);
  if (container.kind !== 'column' && container.kind !== 'input' && container.kind !== 'field') text = `(${text})`;
  let next = 1;
  const bound = (present: boolean): string => (present ? printExpr(args[next++], scope) : '');
  for (const { slice, hasLower, hasUpper } of subscripts) {
    text += slice ? `[${bound(hasLower)}:${bound(hasUpper)}]` : `[${bound(true)}]`;
  }
  return text;
}

function printAggregateOrder({ orderBy, args }: AggregateExpr, scope: PrintScope): string {
  const keys = orderBy.map(({ arg, ordering, nullsFirst }) => {
    const key = args[arg];
    const text = key.kind === 'const' ? printConst(key, scope.statement, true) : operand(key, scope);
    return (
      (key.kind === 'call' ? `(${text})` : text) + printOrder(key.type, ordering, nullsFirst, scope.statement, true)
    );
  });
  return `ORDER BY ${keys.join(', ')}`;
}

function printFilter(filter: Expr | null, scope: PrintScope): string {
  return filter ? ` FILTER (WHERE ${printExpr(filter, scope)})` : '';
}

function printAggregate(aggregate: AggregateExpr, scope: PrintScope, partial: boolean): string {
  if (aggregate.split === 'final') {
    const first = resolveInput(aggregate.args[0], scope);
    if (first.expr.kind === 'aggregate') return printAggregate(first.expr, first.scope, false);
  }
  const { direct, aggregated, filter } = aggregateParts(aggregate);
  let inside: string;
  if (aggregate.fn.aggregate && aggregate.fn.aggregate.kind !== 'normal') {
    inside = `${operands(direct, scope)}) WITHIN GROUP (${printAggregateOrder(aggregate, scope)}`;
  } else {
    inside = aggregate.star ? '*' : callArguments(aggregated, aggregate.variadic, scope);
    if (aggregate.distinct.length) inside = `DISTINCT ${inside}`;
    if (aggregate.orderBy.length) inside += ` ${printAggregateOrder(aggregate, scope)}`;
  }
  return `${partial ? 'PARTIAL ' : ''}${routineName(aggregate.fn, scope)}(${inside})${printFilter(filter, scope)}`;
}

function printWindowCall({ fn, args, star, hasFilter, window }: WindowCallExpr, scope: PrintScope): string {
  const inside = star ? '*' : operands(hasFilter ? args.slice(0, -1) : args, scope);
  const filter = printFilter(hasFilter ? args[args.length - 1] : null, scope);
  return `${routineName(fn, scope)}(${inside})${filter} OVER ${scope.windowName(window)}`;
}

const SUBPLAN_OPENINGS = {
  exists: 'EXISTS(',
  any: '(ANY ',
  all: '(ALL ',
  'row-compare': '(',
  scalar: '(',
  array: 'ARRAY(',
};

function printSubplan({ subplan, hasTest, args }: SubPlanExpr, scope: PrintScope, showImplicit: boolean): string {
  if (!scope.statement.profile.namesSubplanResults) return `(${subplanReference(subplan)})`;
  const inside = hasTest ? printExpr(args[0], scope, showImplicit) : subplanReference(subplan);
  return `${SUBPLAN_OPENINGS[subplan.mode]}${inside})`;
}
