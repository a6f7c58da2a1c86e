// In PostgreSQL: select_common_type, in parse_coerce.c.
import type { Expr, Typed } from '../../query/expr.js';
import { invalidSql } from '../../support/errors.js';
import { baseType, Types } from '../../types/builtin.js';
import type { PgType } from '../../types/model.js';
import type { TypeSystem } from '../../types/type-system.js';
import type { Analysis } from '../scope/analysis.js';
import { canCoerce, coerceImplicitly } from './coerce.js';
import { commonCollation, resultCollation } from './collations.js';

/** The type to which all of `types` should be cast, or two of them that are of different categories. */
function commonType(system: TypeSystem, types: readonly PgType[]): PgType | readonly [PgType, PgType] {
  if (types[0] !== Types.unknown && types.every((type) => type === types[0])) return types[0];
  let best = Types.unknown;
  for (const written of types) {
    const type = baseType(written);
    if (type === Types.unknown || type === best) continue;
    if (best === Types.unknown) best = type;
    else if (type.category !== best.category) return [best, type];
    else if (!best.preferred && canCoerce(system, best, type) && !canCoerce(system, type, best)) best = type;
  }
  return best === Types.unknown ? Types.text : best;
}

/** The common type if every one of `types` can be cast to it. */
export function reachableCommonType(system: TypeSystem, types: readonly PgType[]): PgType | null {
  const common = commonType(system, types);
  return 'oid' in common && types.every((type) => canCoerce(system, type, common)) ? common : null;
}

export function commonTypmod(exprs: readonly Expr[]): number {
  const typmod = exprs[0]?.typmod ?? -1;
  return exprs.every((expr) => expr.typmod === typmod) ? typmod : -1;
}

export interface Unified extends Typed {
  readonly args: Expr[];
}

/** Casts the alternatives of a CASE, a UNION or their like to one type. */
export function unify(analysis: Analysis, exprs: readonly Expr[], construct: string, at?: number): Unified {
  const type = commonType(
    analysis.types,
    exprs.map((expr) => expr.type),
  );
  if (!('oid' in type)) {
    const [first, second] = type.map((each) => analysis.types.typeName(each));
    throw invalidSql(`${construct} types ${first} and ${second} cannot be matched`, at);
  }
  const args = exprs.map((expr) => coerceImplicitly(analysis, expr, type, at));
  return { type, typmod: commonTypmod(args), collation: resultCollation(type, commonCollation(args, at)), args };
}
