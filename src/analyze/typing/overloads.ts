// In PostgreSQL: func_select_candidate, in parse_func.c.
import type { Expr } from '../../query/expr.js';
import { invalidSql } from '../../support/errors.js';
import { baseType, isPolymorphic, Types } from '../../types/builtin.js';
import type { PgType } from '../../types/model.js';
import type { TypeSystem } from '../../types/type-system.js';
import type { Analysis } from '../scope/analysis.js';
import { canCoerce, coerceImplicitly } from './coerce.js';
import { bindPolymorphic, concreteType } from './polymorphism.js';

// The choice among functions or operators of one name, by the steps of "Type Conversion" in PostgreSQL's manual.

export interface Overload {
  /** The declared type of each argument of the call. */
  readonly signature: readonly PgType[];
}

function accepts(types: TypeSystem, signature: readonly PgType[], actual: readonly PgType[]): boolean {
  if (!signature.every((type, i) => canCoerce(types, actual[i], type))) return false;
  return !signature.some(isPolymorphic) || bindPolymorphic(types, signature, actual) !== null;
}

/** Those with the most typed arguments that pass `test`. */
function keepBest<O extends Overload>(
  overloads: readonly O[],
  actual: readonly PgType[],
  test: (declared: PgType, given: PgType) => boolean,
): O[] {
  const scores = overloads.map(
    ({ signature }) => signature.filter((type, i) => actual[i] !== Types.unknown && test(type, actual[i])).length,
  );
  const best = Math.max(...scores);
  return overloads.filter((_, i) => scores[i] === best);
}

/** An untyped literal is taken for a string if any overload can, or else for the one category that all agree on. */
function keepLikelyForLiterals<O extends Overload>(overloads: readonly O[], actual: readonly PgType[]): readonly O[] {
  let kept = overloads;
  for (const [i, type] of actual.entries()) {
    if (type !== Types.unknown) continue;
    const declared = overloads.map(({ signature }) => signature[i]);
    const categories = new Set(declared.map(({ category }) => category));
    if (categories.size > 1 && !categories.has('S')) return overloads;
    const category = categories.has('S') ? 'S' : declared[0].category;
    const hasPreferred = declared.some((each) => each.category === category && each.preferred);
    kept = kept.filter(
      ({ signature }) => signature[i].category === category && (signature[i].preferred || !hasPreferred),
    );
  }
  return kept.length > 0 ? kept : overloads;
}

/** The best overloads for arguments that match none exactly: one, none, or several if the call is ambiguous. */
export function chooseOverload<O extends Overload>(
  types: TypeSystem,
  overloads: readonly O[],
  given: readonly PgType[],
): readonly O[] {
  let best: readonly O[] = overloads.filter(({ signature }) => accepts(types, signature, given));
  if (best.length <= 1) return best;
  const actual = given.map(baseType);
  best = keepBest(best, actual, (declared, type) => declared === type);
  best = keepBest(
    best,
    actual,
    (declared, type) => declared === type || (declared.preferred && declared.category === type.category),
  );
  if (best.length === 1 || !actual.includes(Types.unknown)) return best;
  best = keepLikelyForLiterals(best, actual);
  const known = new Set(actual.filter((type) => type !== Types.unknown));
  if (best.length === 1 || known.size !== 1) return best;
  const [type] = known;
  const alike = actual.map(() => type);
  const fitting = best.filter(({ signature }) => accepts(types, signature, alike));
  return fitting.length === 1 ? fitting : best;
}

export interface Applied {
  readonly args: Expr[];
  readonly type: PgType;
}

/** Replaces the polymorphic types of a chosen overload with those of the call. */
export function typeResolver(
  analysis: Analysis,
  signature: readonly PgType[],
  actual: readonly PgType[],
  at: number,
): (declared: PgType) => PgType {
  if (!signature.some(isPolymorphic)) return (declared) => declared;
  const bindings = bindPolymorphic(analysis.types, signature, actual);
  return (declared) => {
    const type = bindings && concreteType(analysis.types, declared, bindings);
    if (type) return type;
    throw invalidSql(`could not determine polymorphic type ${declared.name} from the arguments`, at, 'Add a cast.');
  };
}

/** Casts the arguments to the types of a chosen overload, and works out the type of its result. */
export function applyOverload(
  analysis: Analysis,
  signature: readonly PgType[],
  returns: PgType,
  args: readonly Expr[],
  at: number,
): Applied {
  const actual = args.map((arg) => arg.type);
  const resolve = typeResolver(analysis, signature, actual, at);
  return {
    args: args.map((arg, i) => coerceImplicitly(analysis, arg, resolve(signature[i]), at)),
    type: resolve(returns),
  };
}
