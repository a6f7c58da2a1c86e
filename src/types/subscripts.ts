// The types besides arrays that take subscripts.
import { baseType, builtinType, isBuiltinType, Types } from './builtin.js';
import type { Datum, PgType } from './model.js';
import { makePoint, readNumbers, readPoints } from './values/geometry.js';

const FIXED_PARTS: ReadonlyMap<PgType, PgType> = new Map([
  [Types.point, Types.float8],
  [builtinType('line'), Types.float8],
  [builtinType('box'), Types.point],
  [builtinType('lseg'), Types.point],
  [Types.name, Types.char],
]);

/** What one subscript yields; null if the type takes none. */
export function partType(container: PgType): PgType | null {
  const type = baseType(container);
  if (isKeyed(type)) return type === Types.jsonb ? type : Types.text;
  return FIXED_PARTS.get(type) ?? type.element;
}

/** Whether its subscripts are keys, and not positions. */
export function isKeyed(type: PgType): boolean {
  return type === Types.jsonb || (type.name === 'hstore' && isBuiltinType(type));
}

/** A coordinate or a corner of a geometric value, counted from 0; undefined for any other type. */
export function geometricPart(type: PgType, text: Datum, position: number): Datum | undefined {
  const part = FIXED_PARTS.get(type);
  if (part === Types.point) return readPoints(text as string).map(makePoint)[position] ?? null;
  return part === Types.float8
    ? (readNumbers(text as string, type.name, type === Types.point ? 2 : 3)[position] ?? null)
    : undefined;
}
