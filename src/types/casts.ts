// How one type becomes another: pg_cast, and find_coercion_pathway in parse_coerce.c.
import type { ServerVersion } from '../support/profile.js';
import { baseType, builtinType, isArrayType, isBuiltinType, Types } from './builtin.js';
import { builtinRoutine } from './builtin-routines.js';
import { VersionedTable } from './differences.js';
import { OTHER_CASTS } from './generated/other-versions.js';
import { CASTS } from './generated/types.js';
import { memoize } from './memo.js';
import type { CastContext, CoercionPath, PgType, Routine } from './model.js';

interface Cast {
  readonly context: CastContext;
  readonly path: CoercionPath;
}

const CONTEXTS: Record<string, CastContext> = { i: 'implicit', a: 'assignment', e: 'explicit' };
const STRENGTH: Record<CastContext, number> = { implicit: 0, assignment: 1, explicit: 2 };
const RELABEL: CoercionPath = { via: 'relabel' };
const THROUGH_TEXT: CoercionPath = { via: 'io' };
const BY_ELEMENT: CoercionPath = { via: 'array' };

const VERSIONED_CASTS = new VersionedTable(CASTS, OTHER_CASTS);

const builtinCastsOf = memoize((version: ServerVersion) =>
  memoize(
    (source: PgType): ReadonlyMap<PgType, Cast> =>
      new Map(
        VERSIONED_CASTS.rows(version, source.name).map(([, target, context, method, routine]) => [
          builtinType(target),
          {
            context: CONTEXTS[context],
            // Most casts are only asked about, so the function is looked up on use.
            path:
              method === 'f'
                ? {
                    via: 'function',
                    get fn() {
                      return builtinRoutine(routine);
                    },
                  }
                : method === 'b'
                  ? RELABEL
                  : THROUGH_TEXT,
          },
        ]),
      ),
  ),
);

/** The casts of one database. */
export class Casts {
  private readonly own = new Map<PgType, Map<PgType, Cast>>();
  private readonly builtinCastsFrom: (source: PgType) => ReadonlyMap<PgType, Cast>;

  constructor(version: ServerVersion) {
    this.builtinCastsFrom = builtinCastsOf(version);
  }

  add(source: PgType, target: PgType, cast: Cast): void {
    this.own.set(source, (this.own.get(source) ?? new Map<PgType, Cast>()).set(target, cast));
  }

  private declared(source: PgType, target: PgType): Cast | undefined {
    const builtin = isBuiltinType(source) ? this.builtinCastsFrom(source).get(target) : undefined;
    return builtin ?? this.own.get(source)?.get(target);
  }

  /** How `source` can become `target` in this context, looking through domains. Untyped literals are the caller's. */
  path(source: PgType, target: PgType, context: CastContext): CoercionPath | null {
    source = baseType(source);
    target = baseType(target);
    if (source === target) return RELABEL;
    const cast = this.declared(source, target);
    if (cast) return STRENGTH[cast.context] > STRENGTH[context] ? null : cast.path;
    if (source.element && isArrayType(target) && this.path(source.element, target.element, context)) return BY_ELEMENT;
    if (context !== 'implicit' && target.category === 'S') return THROUGH_TEXT;
    return context === 'explicit' && source.category === 'S' ? THROUGH_TEXT : null;
  }

  /** The function that fits a value to a type modifier, such as the length of a `varchar(20)`. */
  lengthCoercion(type: PgType): Routine | null {
    const path = this.declared(type, type)?.path;
    return path?.via === 'function' ? path.fn : null;
  }

  /** Whether a value of `source` can serve as one of `target` with no work and no written cast. */
  isBinaryCoercible(source: PgType, target: PgType): boolean {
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
    const cast = this.declared(source, target);
    return cast?.path.via === 'relabel' && cast.context === 'implicit';
  }
}
