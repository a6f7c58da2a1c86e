// In PostgreSQL: transformArrayExpr, in parse_expr.c.
import { makeConst } from '../../query/build.js';
import type { ArrayExpr, Expr, SubscriptExpr } from '../../query/expr.js';
import type { Expression, Listing, Subscript } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { baseType, isArrayType, Types } from '../../types/builtin.js';
import type { PgType, TypeWithModifier } from '../../types/model.js';
import { isKeyed, partType } from '../../types/subscripts.js';
import type { QueryLevel } from '../scope/level.js';
import { canCoerce, coerce, coerceArgument, coerceImplicitly, textIfUntyped } from '../typing/coerce.js';
import { commonCollation, resultCollation } from '../typing/collations.js';
import { commonTypmod, unify } from '../typing/common-type.js';
import { castExplicitly } from './casts.js';
import { analyzeExpr } from './expressions.js';

const MAX_DIMENSIONS = 6;

export function makeArray(type: PgType, args: readonly Expr[], at: number): ArrayExpr {
  const collation = resultCollation(type, commonCollation(args, at));
  return { kind: 'array', type, typmod: commonTypmod(args), collation, args };
}

/** The type of an array of such values. An array of arrays has more dimensions, but the same type. */
export function arrayTypeFor(level: QueryLevel, element: PgType, at: number): PgType {
  const { types } = level.analysis;
  const type = isArrayType(element) ? element : types.arrayOf(element);
  if (!type) throw invalidSql(`could not find array type for data type ${types.typeName(element)}`, at);
  return type;
}

/** `target` is the array type of a cast written directly around the constructor. */
export function analyzeArray(level: QueryLevel, { args, at }: Listing, target: TypeWithModifier | null): Expr {
  const { analysis } = level;
  const elements = args.map((arg) =>
    arg.kind === 'array' ? analyzeArray(level, arg, target) : analyzeExpr(level, arg),
  );
  if (target) {
    const isNested = elements.some((element) => isArrayType(element.type));
    const each = { type: isNested ? target.type : target.type.element!, typmod: target.typmod };
    const cast = elements.map((element) => castExplicitly(analysis, element, each, at));
    return makeArray(target.type, cast, at);
  }
  if (elements.length === 0) {
    throw invalidSql('cannot determine type of empty array', at, 'Cast it, as in ARRAY[]::integer[].');
  }
  const unified = unify(analysis, elements, 'ARRAY', at);
  return makeArray(arrayTypeFor(level, unified.type, at), unified.args, at);
}

function analyzeIndex(level: QueryLevel, syntax: Expression): Expr {
  const index = coerce(level.analysis, analyzeExpr(level, syntax), Types.int4, 'assignment', syntax.at);
  if (!index) throw invalidSql('array subscript must have type integer', syntax.at);
  return index;
}

function analyzeKey(level: QueryLevel, container: PgType, { slice, upper }: Subscript, at: number): Expr {
  if (slice || !upper) throw invalidSql(`${container.name} subscript does not support slices`, at);
  const key = textIfUntyped(level.analysis, analyzeExpr(level, upper));
  if (container !== Types.jsonb) return coerceArgument(level.analysis, key, Types.text, 'a subscript', upper.at);
  const type = [Types.int4, Types.text].find((candidate) => canCoerce(level.analysis.types, key.type, candidate));
  if (!type) throw invalidSql('jsonb subscript must be coercible to either integer or text', upper.at);
  return coerceImplicitly(level.analysis, key, type, upper.at);
}

export function analyzeSubscripts(
  level: QueryLevel,
  container: Expr,
  written: readonly Subscript[],
  at: number,
): SubscriptExpr {
  const base = baseType(container.type);
  const slice = written.some((subscript) => subscript.slice);
  const args = [container];
  const subscripts = written.map((subscript) => {
    // Beside a slice, a single index n means 1:n.
    const hasLower = subscript.lower !== null || (slice && !subscript.slice);
    if (isKeyed(base)) args.push(analyzeKey(level, base, subscript, at));
    else {
      if (hasLower) args.push(subscript.lower ? analyzeIndex(level, subscript.lower) : makeConst(Types.int4, 1));
      if (subscript.upper) args.push(analyzeIndex(level, subscript.upper));
    }
    return { slice, hasLower, hasUpper: subscript.upper !== null };
  });
  const element = partType(base);
  if (!element) {
    const name = level.analysis.types.typeName(container.type);
    throw invalidSql(`cannot subscript type ${name} because it does not support subscripting`, at);
  }
  if (written.length > MAX_DIMENSIONS && !isKeyed(base)) {
    throw invalidSql(
      `number of array dimensions (${written.length}) exceeds the maximum allowed (${MAX_DIMENSIONS})`,
      at,
    );
  }
  const type = slice ? base : element;
  const collation = resultCollation(type, container.collation);
  return { kind: 'subscript', type, typmod: container.typmod, collation, args, subscripts };
}
