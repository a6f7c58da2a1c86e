// In PostgreSQL: FuncnameGetCandidates, in namespace.c.
import type { PgType, Routine } from '../../types/model.js';
import type { Overload } from './overloads.js';

/** The arguments of a call, as far as they decide which routine it means. */
export interface CallShape {
  readonly types: readonly PgType[];
  /** Of the last arguments. */
  readonly names: readonly string[];
  /** Whether the last argument was written with VARIADIC. */
  readonly variadic: boolean;
}

export interface RoutineCandidate extends Overload {
  readonly fn: Routine;
  /** For each argument of the call, the parameter that takes it. */
  readonly positions: readonly number[];
  /** Whether the last arguments are to be gathered into the VARIADIC parameter. */
  readonly spread: boolean;
}

function asCandidate(fn: Routine, { types, names, variadic }: CallShape): RoutineCandidate | null {
  const declared = fn.argumentTypes;
  const last = declared.length - 1;
  if (fn.variadic && !variadic && names.length === 0 && types.length > last) {
    const signature = types.map((_, i) => (i < last ? declared[i] : fn.variadic!));
    return { fn, signature, positions: types.map((_, i) => Math.min(i, last)), spread: true };
  }
  if (types.length > declared.length) return null;
  const positional = types.length - names.length;
  const positions = types.map((_, i) => (i < positional ? i : fn.argumentNames.indexOf(names[i - positional])));
  if (positions.some((position, i) => position < 0 || positions.indexOf(position) < i)) return null;
  for (let i = 0; i < declared.length - fn.defaults.length; i++) if (!positions.includes(i)) return null;
  return { fn, signature: positions.map((position) => declared[position]), positions, spread: false };
}

/** By the number of arguments, for calls without names. `min` alone has two dozen routines to compare with each other. */
const plainCandidates = new WeakMap<readonly Routine[], (readonly RoutineCandidate[])[]>();

function sameSignature(a: readonly PgType[], b: readonly PgType[]): boolean {
  return a.every((type, i) => type === b[i]);
}

/**
 * The routines, which come in search-path order, that could take this many arguments of these names. Of two that take
 * the same types the earlier schema's wins, and within a schema a fixed list beats a VARIADIC one.
 */
export function candidatesFor(routines: readonly Routine[], shape: CallShape): readonly RoutineCandidate[] {
  if (shape.names.length > 0 || shape.variadic) return findCandidates(routines, shape);
  let byCount = plainCandidates.get(routines);
  if (byCount === undefined) plainCandidates.set(routines, (byCount = []));
  return (byCount[shape.types.length] ??= findCandidates(routines, shape));
}

function findCandidates(routines: readonly Routine[], shape: CallShape): RoutineCandidate[] {
  const candidates = routines.flatMap((fn) => asCandidate(fn, shape) ?? []);
  const beats = (a: RoutineCandidate, b: RoutineCandidate, isEarlier: boolean): boolean =>
    (a.fn.schema === b.fn.schema ? b.spread && !a.spread : isEarlier) && sameSignature(a.signature, b.signature);
  return candidates.filter((candidate, i) => !candidates.some((other, j) => beats(other, candidate, j < i)));
}

export function exactCandidates(candidates: readonly RoutineCandidate[], { types }: CallShape): RoutineCandidate[] {
  return candidates.filter(({ signature }) => sameSignature(signature, types));
}
