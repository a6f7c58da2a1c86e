import { invalidSql } from '../support/errors.js';
import { isArrayType, isBuiltinType, Types } from './builtin.js';
import type { PgType } from './model.js';

/** The modifiers of the character types and of numeric count the four bytes of a length word. */
export const LENGTH_WORD = 4;
const MAX_CHARACTERS = 10_485_760;
const MAX_TIME_PRECISION = 6;

export const IntervalField = { month: 2, year: 4, day: 8, hour: 1024, minute: 2048, second: 4096 } as const;
export const ALL_INTERVAL_FIELDS = 0x7fff;
const ANY_PRECISION = 0xffff;

const { year, month, day, hour, minute, second } = IntervalField;
export const INTERVAL_RANGES: ReadonlyMap<string, number> = new Map([
  ...Object.entries(IntervalField),
  ['year to month', year | month],
  ['day to hour', day | hour],
  ['day to minute', day | hour | minute],
  ['day to second', day | hour | minute | second],
  ['hour to minute', hour | minute],
  ['hour to second', hour | minute | second],
  ['minute to second', minute | second],
]);

export function numericModifier(typmod: number): { precision: number; scale: number } {
  const packed = typmod - LENGTH_WORD;
  return { precision: (packed >> 16) & 0xffff, scale: ((packed & 0x7ff) ^ 1024) - 1024 };
}

export function intervalModifier(typmod: number): { fields: number; precision: number | null } {
  if (typmod < 0) return { fields: ALL_INTERVAL_FIELDS, precision: null };
  const precision = typmod & 0xffff;
  return { fields: typmod >> 16, precision: precision === ANY_PRECISION ? null : precision };
}

function within(value: number, least: number, greatest: number, what: string): number {
  if (Number.isInteger(value) && value >= least && value <= greatest) return value;
  throw invalidSql(`${what} must be between ${least} and ${greatest}`);
}

function timePrecision(digits: number): number {
  return within(Math.min(digits, MAX_TIME_PRECISION), 0, MAX_TIME_PRECISION, 'precision of a time');
}

/** An extension's type that pgplan has no code for. One number after its name is taken to be its modifier. */
export function isForeignType(type: PgType): boolean {
  return type.kind === 'opaque' || (type.kind === 'base' && !type.element && !isBuiltinType(type));
}

/** Stands for any other modifier of such a type, as in `geometry(Point, 4326)`. */
export const UNREAD_MODIFIER = 0;

/** Packs the numbers after a type's name. An interval's are, as in PostgreSQL's grammar, its fields and precision. */
export function encodeTypmod(type: PgType, modifiers: readonly number[]): number {
  if (modifiers.length === 0) return -1;
  if (isArrayType(type)) return encodeTypmod(type.element, modifiers);
  if (isForeignType(type)) return modifiers.length === 1 && modifiers[0] > 0 ? modifiers[0] : UNREAD_MODIFIER;
  const [first, second] = modifiers;
  if (modifiers.length > (type === Types.numeric || type === Types.interval ? 2 : 1)) {
    throw invalidSql(`invalid type modifier for type "${type.name}"`);
  }
  switch (type) {
    case Types.bpchar:
    case Types.varchar:
      return within(first, 1, MAX_CHARACTERS, `length for type ${type.name}`) + LENGTH_WORD;
    case Types.bit:
    case Types.varbit:
      return within(first, 1, MAX_CHARACTERS * 8, `length for type ${type.name}`);
    case Types.numeric: {
      const scale = within(second ?? 0, -1000, 1000, 'NUMERIC scale');
      return ((within(first, 1, 1000, 'NUMERIC precision') << 16) | (scale & 0x7ff)) + LENGTH_WORD;
    }
    case Types.time:
    case Types.timetz:
    case Types.timestamp:
    case Types.timestamptz:
      return timePrecision(first);
    case Types.interval:
      if (second !== undefined) return (first << 16) | timePrecision(second);
      return first === ALL_INTERVAL_FIELDS ? -1 : (first << 16) | ANY_PRECISION;
  }
  throw invalidSql(`type modifier is not allowed for type "${type.name}"`);
}
