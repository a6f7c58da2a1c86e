// In PostgreSQL: convert_to_scalar, in selfuncs.c.
import type { Statement } from '../../query/statement.js';
import { Types } from '../../types/builtin.js';
import { collationProvider, textComparator } from '../../types/collation.js';
import type { Collation, Datum, PgType } from '../../types/model.js';
import { compareCodePoints, toUtf8 } from '../../types/text.js';
import { toNumber } from '../../types/values.js';
import { envOf } from '../statistics/comparisons.js';
import { sortKey } from './sort-keys.js';

type Scale = 'number' | 'time' | 'text' | 'bytes' | 'address';
/** A value and the two ends of its histogram bin. */
type Triple<T> = readonly T[];

const TYPES_BY_SCALE: Record<Scale, readonly PgType[]> = {
  number: [Types.bool, Types.int2, Types.int4, Types.int8, Types.float4, Types.float8, Types.numeric, Types.oid],
  time: [Types.date, Types.timestamp, Types.timestamptz, Types.interval, Types.time, Types.timetz],
  text: [Types.text, Types.varchar, Types.bpchar, Types.name, Types.char],
  bytes: [Types.bytea],
  address: [Types.inet, Types.cidr, Types.macaddr, Types.macaddr8],
};

const SCALES: ReadonlyMap<PgType, string> = new Map(
  Object.entries(TYPES_BY_SCALE).flatMap(([scale, types]) => types.map((type) => [type, scale] as const)),
);

const ALPHABETS = ['AZ', 'az', '09'].map(codesOf);
const SIGNIFICANT_CHARS = 12;
const SIGNIFICANT_BYTES = 10;

/** How far from `low` (0) towards `high` (1) a value lies; halfway for types that have no measure of distance. */
export function positionBetween(
  statement: Statement,
  { value, type, collation }: { readonly value: Datum; readonly type: PgType; readonly collation: Collation },
  low: Datum,
  high: Datum,
  boundsType: PgType,
): number {
  const scale = SCALES.get(type);
  if (scale === undefined || scale !== SCALES.get(boundsType)) return 0.5;
  const each = <T>(convert: (datum: Datum, of: PgType) => T): Triple<T> => [
    convert(value, type),
    convert(low, boundsType),
    convert(high, boundsType),
  ];
  switch (scale) {
    case 'text': {
      const keyOf = sortKeyUnder(statement, collation);
      return interpolate(textScalars(each((datum) => codesOf(toUtf8(keyOf(String(datum)))))));
    }
    case 'bytes':
      return interpolate(
        fractions(
          each((datum) => codesOf(String(datum))),
          0,
          255,
          SIGNIFICANT_BYTES,
        ),
      );
    default:
      return interpolate(each((datum, of) => toNumber(of, datum)));
  }
}

function sortKeyUnder(statement: Statement, collation: Collation): (text: string) => string {
  const env = envOf(statement);
  if (textComparator(collation, env) === compareCodePoints) return String;
  if (collationProvider(collation, env) === 'icu') {
    statement.warn('under an ICU collation, the row estimate of a text range can be off by part of a histogram bin');
  }
  return sortKey;
}

function codesOf(bytes: string): number[] {
  return Array.from(bytes, (byte) => byte.charCodeAt(0));
}

function interpolate([value, low, high]: Triple<number>): number {
  if (high <= low) return 0.5;
  if (value <= low) return 0;
  if (value >= high) return 1;
  const position = (value - low) / (high - low);
  return position >= 0 && position <= 1 ? position : 0.5;
}

/** Reads strings as numbers in a base that just covers the characters which the bin's ends suggest. */
function textScalars(strings: Triple<readonly number[]>): Triple<number> {
  const [, low, high] = strings;
  const seen = [...low, ...high];
  let least = seen.reduce((a, b) => Math.min(a, b), high[0] ?? 0);
  let greatest = seen.reduce((a, b) => Math.max(a, b), least);
  for (const [first, last] of ALPHABETS) {
    if (least <= last && greatest >= first) [least, greatest] = [Math.min(least, first), Math.max(greatest, last)];
  }
  return greatest - least < 9
    ? fractions(strings, 32, 127, SIGNIFICANT_CHARS)
    : fractions(strings, least, greatest, SIGNIFICANT_CHARS);
}

/** Takes what follows the shared prefix as the digits of a fraction. */
function fractions(
  strings: Triple<readonly number[]>,
  least: number,
  greatest: number,
  digits: number,
): Triple<number> {
  const [value, low, high] = strings;
  let shared = 0;
  while (shared < low.length && low[shared] === high[shared] && low[shared] === value[shared]) shared++;
  const base = greatest - least + 1;
  return strings.map((bytes) => {
    let fraction = 0;
    let unit = base;
    for (const byte of bytes.slice(shared, shared + digits)) {
      fraction += (Math.min(Math.max(byte, least - 1), greatest + 1) - least) / unit;
      unit *= base;
    }
    return fraction;
  });
}
