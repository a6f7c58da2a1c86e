// name::varchar(50), where name is a varchar(20)  =>  name, relabelled
// x <@ '[1,10)'::int4range                        =>  x >= 1 AND x < 10
// 'no. ' || id                                    =>  'no. ' || id::text, the body of that operator's SQL function
// In PostgreSQL: simplify_function and inline_function, in clauses.c.

import { routineBody } from '../../analyze/stored/routine-bodies.js';
import { makeAnd, makeBoolean, makeComparison, makeConst } from '../../query/build.js';
import type { CallExpr, Expr, OpExpr } from '../../query/expr.js';
import { callsRoutine, hasNonStrict, hasSubplan, isMutable, isVolatile } from '../../query/properties.js';
import type { Statement } from '../../query/statement.js';
import { collect, forEachNode, stripRelabel, substitute } from '../../query/traverse.js';
import { baseType } from '../../types/builtin.js';
import { BtreeStrategy, type Routine } from '../../types/model.js';
import { IntervalField, intervalModifier, numericModifier } from '../../types/typmod.js';
import type { RangeValue } from '../../types/values/range.js';

/** In units of `cpu_operator_cost`. */
const MOST_REPEATED_COST = 10;
const FULL_PRECISION = 6;

function isRepeatable(expr: Expr): boolean {
  let cost = 0;
  forEachNode(expr, (node) => {
    callsRoutine(node, (fn) => ((cost += fn.cost), false));
  });
  return cost <= MOST_REPEATED_COST && !isVolatile(expr) && !hasSubplan(expr);
}

const FIELDS_FROM_FINEST = (['second', 'minute', 'hour', 'day', 'month', 'year'] as const).map(
  (name) => IntervalField[name],
);

function intervalFits(from: number, to: number): boolean {
  const [old, wanted] = [intervalModifier(from), intervalModifier(to)];
  const finest = (fields: number): number => FIELDS_FROM_FINEST.findIndex((field) => (fields & field) !== 0);
  const keepsDigits = (wanted.precision ?? FULL_PRECISION) >= (old.precision ?? FULL_PRECISION);
  return finest(wanted.fields) <= finest(old.fields) && (finest(old.fields) > 0 || keepsDigits);
}

function numericFits(from: number, to: number): boolean {
  const [old, wanted] = [numericModifier(from), numericModifier(to)];
  return from >= 0 && old.scale === wanted.scale && old.precision <= wanted.precision;
}

const lengthFits = (from: number, to: number): boolean => from >= 0 && from <= to;
const precisionFits = (from: number, to: number): boolean => to === FULL_PRECISION || lengthFits(from, to);

/** By support function: whether every value with one type modifier already satisfies another. */
const MODIFIER_FITS: ReadonlyMap<string | null, (from: number, to: number) => boolean> = new Map([
  ['varchar_support', lengthFits],
  ['varbit_support', lengthFits],
  ['numeric_support', numericFits],
  ['time_support', precisionFits],
  ['timestamp_support', precisionFits],
  ['interval_support', intervalFits],
]);

function withoutLengthCheck(fn: Routine, [source, modifier]: readonly Expr[]): Expr | null {
  const fits = MODIFIER_FITS.get(fn.support);
  if (!fits || modifier?.kind !== 'const' || typeof modifier.value !== 'number') return null;
  const typmod = modifier.value;
  if (typmod >= 0 && !fits(source.typmod, typmod)) return null;
  const { type, collation } = source;
  return {
    kind: 'coerce',
    type,
    typmod,
    collation,
    args: [stripRelabel(source)],
    via: 'relabel',
    form: 'explicit-cast',
  };
}

function asBoundChecks(range: Expr, element: Expr, statement: Statement): Expr | null {
  const { subtype } = baseType(range.type);
  const opclass = subtype && statement.catalog.types.defaultOpclass(subtype, 'btree');
  if (range.kind !== 'const' || range.value === null || !opclass) return null;
  const { empty, lower, upper } = range.value as RangeValue;
  if (empty) return makeBoolean(false);
  const bounds = [lower, upper].filter(({ value }) => value !== null);
  if (bounds.length === 2 && !isRepeatable(element)) return null;
  const checks: Expr[] = [];
  for (const { value, inclusive, isLower } of bounds) {
    const { less, lessOrEqual, greater, greaterOrEqual } = BtreeStrategy;
    const strategy = isLower ? (inclusive ? greaterOrEqual : greater) : inclusive ? lessOrEqual : less;
    const op = opclass.family.member(subtype, subtype, strategy);
    if (!op) return null;
    checks.push(makeComparison(op, element, makeConst(subtype, value), subtype.collation));
  }
  return makeAnd(checks);
}

/** What the function's planner support function would turn the call into. */
export function simplifyCall(fn: Routine, args: readonly Expr[], statement: Statement): Expr | null {
  if (fn.support === null || (fn.support.includes('range') && !statement.profile.expandsRangeContainment)) return null;
  if (fn.support === 'range_contains_elem_support') return asBoundChecks(args[0], args[1], statement);
  if (fn.support === 'elem_contained_by_range_support') return asBoundChecks(args[1], args[0], statement);
  return withoutLengthCheck(fn, args);
}

function withArguments(body: Expr, { args }: CallExpr | OpExpr): Expr {
  return substitute(body, (node) => (node.kind === 'param' ? args[node.number - 1] : undefined));
}

/** What a call of a function written in SQL computes, if that is one expression. */
export function bodyOfCall(fn: Routine, call: CallExpr | OpExpr, statement: Statement): Expr | null {
  const body = routineBody(statement, fn, call);
  return body && withArguments(body.value, call);
}

/** The body of a function written in SQL, in place of the call, if that changes neither its meaning nor its cost. */
export function inlineCall(fn: Routine, call: CallExpr | OpExpr, statement: Statement): Expr | null {
  const analyzed = fn.isProcedural ? null : routineBody(statement, fn, call);
  if (!analyzed || analyzed.listsFields) return null;
  const body = analyzed.value;
  if (hasSubplan(body) || (fn.strict && hasNonStrict(body))) return null;
  if (fn.volatility === 'immutable' ? isMutable(body) : fn.volatility === 'stable' && isVolatile(body)) return null;
  const params = collect([body], (node) => node.kind === 'param');
  const canSubstitute = call.args.every((arg, i) => {
    const uses = params.filter(({ number }) => number === i + 1).length;
    return uses === 0 ? !fn.strict : uses === 1 || isRepeatable(arg);
  });
  if (!canSubstitute) return null;
  const inlined = withArguments(body, call);
  const { collation } = call;
  if (collation === null || inlined.collation === null || inlined.collation === collation) return inlined;
  return { kind: 'collate', type: inlined.type, typmod: inlined.typmod, collation, args: [inlined] };
}
