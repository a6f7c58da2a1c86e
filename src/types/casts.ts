import { baseType, builtinType, isArrayType, isBuiltinType, Types } from './builtin.js';
import { builtinRoutine } from './builtin-routines.js';
import { CASTS } from './generated/types.js';
import { memoize } from './memo.js';
import type { CastContext, CoercionPath, PgType, Routine } from './model.js';
import { rowsWithKey } from './packed-table.js';

interface Cast {
  readonly context: CastContext;
  readonly method: string;
  readonly routine: string;
}

const CONTEXTS: Record<string, CastContext> = { i: 'implicit', a: 'assignment', e: 'explicit' };
const STRENGTH: Record<CastContext, number> = { implicit: 0, assignment: 1, explicit: 2 };
const RELABEL: CoercionPath = { via: 'relabel' };
const THROUGH_TEXT: CoercionPath = { via: 'io' };
const BY_ELEMENT: CoercionPath = { via: 'array' };

const castsFrom = memoize(
  (source: PgType): ReadonlyMap<PgType, Cast> =>
    new Map(
      rowsWithKey(CASTS, source.name).map(([, target, context, method, routine]) => [
        builtinType(target),
        { context: CONTEXTS[context], method, routine },
      ]),
    ),
);

function declaredCast(source: PgType, target: PgType): Cast | undefined {
  return isBuiltinType(source) ? castsFrom(source).get(target) : undefined;
}

/** How `source` can become `target` in this context, looking through domains. Untyped literals are the caller's. */
export function coercionPath(source: PgType, target: PgType, context: CastContext): CoercionPath | null {
  source = baseType(source);
  target = baseType(target);
  if (source === target) return RELABEL;
  const cast = declaredCast(source, target);
  if (cast) {
    if (STRENGTH[cast.context] > STRENGTH[context]) return null;
    if (cast.method === 'f') return { via: 'function', fn: builtinRoutine(cast.routine) };
    return cast.method === 'b' ? RELABEL : THROUGH_TEXT;
  }
  if (source.element && isArrayType(target) && coercionPath(source.element, target.element, context)) return BY_ELEMENT;
  if (context !== 'implicit' && target.category === 'S') return THROUGH_TEXT;
  return context === 'explicit' && source.category === 'S' ? THROUGH_TEXT : null;
}

/** The function that fits a value to a type modifier, such as the length of a `varchar(20)`. */
export function lengthCoercion(type: PgType): Routine | null {
  const cast = declaredCast(type, type);
  return cast ? builtinRoutine(cast.routine) : null;
}

/** Whether a value of `source` can serve as one of `target` with no work and no written cast. */
export function isBinaryCoercible(source: PgType, target: PgType): boolean {
  if (source === target) return true;
  source = baseType(source);
  if (source === target) return true;
  switch (target) {
    case Types.any:
    case Types.anyelement:
    case Types.anycompatible:
      return true;
    case Types.anyarray:
    case Types.anycompatiblearray:
      return source.element !== null;
    case Types.anynonarray:
    case Types.anycompatiblenonarray:
      return source.element === null;
    case Types.anyenum:
      return source.kind === 'enum';
    case Types.anyrange:
    case Types.anycompatiblerange:
      return source.kind === 'range';
    case Types.anymultirange:
    case Types.anycompatiblemultirange:
      return source.kind === 'multirange';
    case Types.record:
      return source.kind === 'composite';
    case Types._record:
      return source.element?.kind === 'composite';
  }
  const cast = declaredCast(source, target);
  return cast?.method === 'b' && cast.context === 'implicit';
}
