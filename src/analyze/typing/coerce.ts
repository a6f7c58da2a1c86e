// In PostgreSQL: coerce_type, in parse_coerce.c.
import { makeBoolean, makeConst, NO_ARGS } from '../../query/build.js';
import type { CallExpr, CastForm, CoerceExpr, Const, Expr, RowExpr } from '../../query/expr.js';
import { stripRelabel } from '../../query/traverse.js';
import { invalidSql } from '../../support/errors.js';
import { baseType, isArrayType, isPolymorphic, Types } from '../../types/builtin.js';
import type { TypeSystem } from '../../types/type-system.js';
import type { CastContext, Datum, PgType, Routine, TypeWithModifier } from '../../types/model.js';
import { parseValue } from '../../types/values.js';
import type { Analysis } from '../scope/analysis.js';
import { withPlace } from '../scope/places.js';
import { resultCollation } from './collations.js';
import { shortObjectName } from './object-names.js';
import { assumeCast, isOpaque, withAssumedType } from './unknown-objects.js';

const TAKES_ANYTHING: ReadonlySet<PgType> = new Set([
  Types.any,
  Types.anyelement,
  Types.anynonarray,
  Types.anycompatible,
  Types.anycompatiblenonarray,
]);

function isRowOf(record: PgType, composite: PgType): boolean {
  if (record === Types._record) return composite.element?.kind === 'composite';
  return record === Types.record && baseType(composite).kind === 'composite';
}

/** Whether the types allow it. Polymorphic targets must still agree with each other. */
export function canCoerce(types: TypeSystem, source: PgType, target: PgType): boolean {
  if (source === target || source === Types.unknown || target === Types.any || isPolymorphic(target)) return true;
  if (types.casts.path(source, target, 'implicit')) return true;
  return isRowOf(target, source) || (source === Types.record && isRowOf(source, target));
}

/** The domain's base type with the modifier that the domain gives it. */
function underDomain(type: PgType, typmod: number): TypeWithModifier {
  return type.base ? underDomain(type.base.type, type.base.typmod) : { type, typmod };
}

function coerceNode(via: CoerceExpr['via'], args: readonly Expr[], type: PgType, typmod: number, form: CastForm): Expr {
  return { kind: 'coerce', type, typmod, collation: resultCollation(type, args[0].collation), args, via, form };
}

/** A cast function may also take the type modifier, and whether the cast was written. */
function castCall(fn: Routine, value: Expr, type: PgType, typmod: number, how: Conversion): CallExpr {
  const extras = [makeConst(Types.int4, typmod), makeBoolean(how.context === 'explicit')];
  const args = [value, ...extras.slice(0, fn.argumentTypes.length - 1)];
  return {
    kind: 'call',
    type,
    typmod: args.length > 1 ? typmod : -1,
    collation: resultCollation(type, value.collation),
    args,
    fn,
    form: how.form,
    variadic: false,
    inputCollation: value.collation,
  };
}

interface Conversion {
  readonly analysis: Analysis;
  readonly context: CastContext;
  readonly form: CastForm;
  readonly at: number | undefined;
}

function conversion(analysis: Analysis, context: CastContext, at: number | undefined): Conversion {
  return { analysis, context, form: context === 'explicit' ? 'explicit-cast' : 'implicit-cast', at };
}

/** Of several steps that make up one written cast, only the last is printed. */
function hidden(step: Expr): Expr {
  return step.kind === 'coerce' || step.kind === 'call' ? { ...step, form: 'implicit-cast' } : step;
}

function elementOf(array: Expr): Expr {
  const type = baseType(array.type).element!;
  return { kind: 'operand', type, typmod: array.typmod, collation: type.collation, args: NO_ARGS };
}

function fitModifier(expr: Expr, typmod: number, how: Conversion, isLaterStep: boolean): Expr {
  if (expr.typmod === typmod) return expr;
  const { type } = expr;
  const value = isLaterStep ? hidden(expr) : expr;
  const fn = typmod < 0 ? null : how.analysis.types.casts.lengthCoercion(isArrayType(type) ? type.element : type);
  if (fn && isArrayType(type)) {
    return coerceNode(
      'array',
      [value, castCall(fn, elementOf(value), type.element, typmod, how)],
      type,
      typmod,
      how.form,
    );
  }
  if (fn) return castCall(fn, value, type, typmod, how);
  const bare = stripRelabel(value);
  if (bare.kind === 'const') return makeConst(type, bare.value, typmod, expr.collation);
  return bare.type === type && bare.typmod === typmod ? bare : coerceNode('relabel', [bare], type, typmod, how.form);
}

/** Finishes a conversion that has reached the base type of `target`. */
function intoDomain(expr: Expr, target: PgType, how: Conversion, isLaterStep: boolean): Expr {
  if (!target.base) return expr;
  const base = underDomain(target, -1);
  const value = isLaterStep ? hidden(expr) : expr;
  const needsFitting = value.type === base.type || base.typmod >= 0;
  const asBase = value.type === base.type ? value : coerceNode('relabel', [value], base.type, -1, 'implicit-cast');
  const fitted = needsFitting ? fitModifier(asBase, base.typmod, { ...how, form: 'implicit-cast' }, false) : value;
  return coerceNode('domain', [fitted], target, -1, how.form);
}

function readLiteral(literal: Const, target: PgType, typmod: number, how: Conversion): Expr {
  const base = underDomain(target, typmod);
  // The fields of an interval decide how its text is read; other modifiers are applied to the value afterwards.
  const inputTypmod = base.type === Types.interval ? base.typmod : -1;
  const { analysis } = how;
  const text = literal.value as string | null;
  const at = analysis.places.get(literal) ?? how.at;
  const read = (written: string): Datum =>
    parseValue(base.type, shortObjectName(analysis, base.type, written), inputTypmod, analysis.env);
  const value = text === null ? null : withPlace(at, () => read(text));
  return intoDomain(makeConst(base.type, value, inputTypmod), target, how, false);
}

function convertRow(row: RowExpr, target: PgType, how: Conversion): Expr | null {
  const fields = baseType(target).fields ?? [];
  if (fields.length !== row.args.length) return null;
  const args: Expr[] = [];
  for (const [i, { type, typmod }] of fields.entries()) {
    const arg = convertWithModifier(row.args[i], type, typmod, { ...how, form: 'implicit-cast' });
    if (!arg) return null;
    args.push(arg);
  }
  return intoDomain(
    { ...row, type: baseType(target), args, names: fields.map(({ name }) => name) },
    target,
    how,
    false,
  );
}

function convertUntyped(expr: Expr, target: PgType, typmod: number, how: Conversion): Expr | undefined {
  const parameter = how.analysis.parameters.settle(how.analysis, expr, target);
  if (parameter) return parameter;
  return expr.kind === 'const' ? readLiteral(expr, target, typmod, how) : withAssumedType(expr, target);
}

function convert(expr: Expr, target: PgType, typmod: number, how: Conversion): Expr | null {
  const source = expr.type;
  if (source === target || TAKES_ANYTHING.has(target)) return expr;
  if (expr.kind === 'collate') {
    const value = convert(expr.args[0], target, typmod, how);
    if (!value || value.type.collation === null) return value;
    return { ...expr, type: value.type, typmod: value.typmod, args: [value] };
  }
  if (source === Types.unknown) {
    const typed = convertUntyped(expr, target, typmod, how);
    if (typed) return typed;
  }
  if (isPolymorphic(target)) return source.base ? coerceNode('relabel', [expr], baseType(source), -1, how.form) : expr;
  const path = how.analysis.types.casts.path(source, target, how.context);
  const base = underDomain(target, typmod);
  switch (path?.via) {
    case 'relabel':
      return target.base ? intoDomain(expr, target, how, false) : coerceNode('relabel', [expr], target, -1, how.form);
    case 'function':
      return intoDomain(castCall(path.fn, expr, base.type, base.typmod, how), target, how, true);
    case 'io':
      return intoDomain(coerceNode('io', [expr], base.type, -1, how.form), target, how, true);
    case 'array': {
      const element = convertWithModifier(elementOf(expr), base.type.element!, base.typmod, how)!;
      return intoDomain(coerceNode('array', [expr, element], base.type, element.typmod, how.form), target, how, true);
    }
  }
  if (isRowOf(target, source)) return expr;
  if (expr.kind === 'row' && source === Types.record && isRowOf(source, target)) return convertRow(expr, target, how);
  const mayHaveCast = how.context !== 'implicit' && (isOpaque(source) || isOpaque(target));
  return mayHaveCast ? castCall(assumeCast(how.analysis, source, target), expr, target, -1, how) : null;
}

function convertWithModifier(expr: Expr, target: PgType, typmod: number, how: Conversion): Expr | null {
  const converted = convert(expr, target, typmod, how);
  return converted && fitModifier(converted, typmod, how, converted !== expr);
}

/** The expression as a value of `target`, whatever its modifier; null if there is no such cast in this context. */
export function coerce(analysis: Analysis, expr: Expr, target: PgType, context: CastContext, at?: number): Expr | null {
  return expr.type === target ? expr : convert(expr, target, -1, conversion(analysis, context, at));
}

/** Like `coerce`, and also cuts or rounds the value to the modifier, as a written cast or an assignment does. */
export function coerceExactly(
  analysis: Analysis,
  expr: Expr,
  { type, typmod }: TypeWithModifier,
  context: CastContext,
  at?: number,
): Expr | null {
  return convertWithModifier(expr, type, typmod, conversion(analysis, context, at));
}

/** For an operand whose type resolution has already accepted. */
export function coerceImplicitly(analysis: Analysis, expr: Expr, target: PgType, at?: number): Expr {
  const result = coerce(analysis, expr, target, 'implicit', at);
  if (result) return result;
  const { types } = analysis;
  throw invalidSql(`could not convert type ${types.typeName(expr.type)} to ${types.typeName(target)}`, at);
}

/** For a construct that takes one type only, as WHERE takes boolean. */
export function coerceArgument(analysis: Analysis, expr: Expr, target: PgType, construct: string, at: number): Expr {
  const result = coerce(analysis, expr, target, 'assignment', at);
  if (result) return result;
  const [wanted, given] = [target, expr.type].map((type) => analysis.types.typeName(type));
  throw invalidSql(`argument of ${construct} must be type ${wanted}, not type ${given}`, at);
}

/** A literal that nothing gave a type is text. */
export function textIfUntyped(analysis: Analysis, expr: Expr): Expr {
  return expr.type === Types.unknown ? coerceImplicitly(analysis, expr, Types.text) : expr;
}
