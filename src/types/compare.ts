import { baseType, isBuiltinType, Types } from './builtin.js';
import { textComparator } from './collation.js';
import type { Collation, Datum, PgType, ValueEnv } from './model.js';
import { trimPadding } from './text.js';
import type { ArrayValue } from './values/array.js';
import { BIG_DAY, checkedDate, isInfinite, SECOND } from './values/calendar.js';
import type { TimeWithZone } from './values/datetime-input.js';
import { Decimal } from './values/decimal.js';
import { compareFloats } from './values/float.js';
import { BIGINT, checkedInteger, compareOrdered, type Int64, INTEGER, narrow } from './values/integer.js';
import { type Interval, intervalSpan } from './values/interval.js';
import { compareJsonb, type Jsonb } from './values/json.js';
import { compareNetworks } from './values/network.js';
import { RangeAlgebra, type RangeValue } from './values/range.js';
import type { RecordValue } from './values/record.js';
import { sessionZone, toInstant } from './values/time-zone.js';

/** Negative, zero or positive. Neither value may be NULL. */
export type Comparator = (a: Datum, b: Datum) => number;

function over<T>(compare: (a: T, b: T) => number): Comparator {
  return compare as Comparator;
}

const NATURAL = over<Int64>(compareOrdered);

/** Types that have one comparator can be compared with each other. */
const FIXED_ORDERS: ReadonlyMap<PgType, Comparator> = new Map([
  ...(
    [
      'bool',
      'int2',
      'int4',
      'int8',
      'oid',
      'money',
      'tid',
      'time',
      'char',
      'bytea',
      'bit',
      'varbit',
      'uuid',
      'macaddr',
      'macaddr8',
      'pg_lsn',
    ] as const
  ).map((name): [PgType, Comparator] => [Types[name], NATURAL]),
  [Types.float4, over(compareFloats)],
  [Types.float8, over(compareFloats)],
  [Types.inet, over(compareNetworks)],
  [Types.cidr, over(compareNetworks)],
  [Types.numeric, over<Decimal>((a, b) => a.compare(b))],
  [Types.interval, over<Interval>((a, b) => compareOrdered(intervalSpan(a), intervalSpan(b)))],
  [Types.timetz, over<TimeWithZone>((a, b) => a.time - b.time - (a.offset - b.offset) * SECOND || b.offset - a.offset)],
]);

function isMoment(type: PgType): boolean {
  return type === Types.date || type === Types.timestamp || type === Types.timestamptz;
}

function isCaseless(type: PgType): boolean {
  return type.name === 'citext' && isBuiltinType(type);
}

function momentComparator(left: PgType, right: PgType, env: ValueEnv): Comparator {
  if (left === right) return NATURAL;
  const zone = left === Types.timestamptz || right === Types.timestamptz ? sessionZone(env.timezone) : null;
  const widen = (type: PgType, value: Int64): Int64 => {
    if (type === Types.timestamptz || isInfinite(value)) return value;
    const local = type === Types.date ? narrow(BigInt(value) * BIG_DAY) : value;
    return zone ? toInstant(local, zone) : local;
  };
  return over<Int64>((a, b) => compareOrdered(widen(left, a), widen(right, b)));
}

/** Item by item, NULL last; then the shorter first. */
function compareLists(a: readonly Datum[], b: readonly Datum[], compareAt: (position: number) => number): number {
  for (let i = 0; i < a.length && i < b.length; i++) {
    const order = a[i] === null || b[i] === null ? Number(a[i] === null) - Number(b[i] === null) : compareAt(i);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

function arrayComparator(compareElements: Comparator): Comparator {
  const shape = ({ lengths, lowerBounds }: ArrayValue): number[] => [lengths.length, ...lengths, ...lowerBounds];
  return over<ArrayValue>((a, b) => {
    const order = compareLists(a.elements, b.elements, (i) => compareElements(a.elements[i], b.elements[i]));
    if (order !== 0) return order;
    const [left, right] = [shape(a), shape(b)];
    return compareLists(left, right, (i) => left[i] - right[i]);
  });
}

/** For a type with no known order, such as an extension's: its values are text. */
function comparatorOrText(type: PgType, env: ValueEnv): Comparator {
  return comparator(type, type, type.collation, env) ?? NATURAL;
}

/** How the default B-tree operators order values of these two types, or undefined if pgplan does not know. */
export function comparator(
  leftType: PgType,
  rightType: PgType,
  collation: Collation,
  env: ValueEnv,
): Comparator | undefined {
  const [left, right] = [baseType(leftType), baseType(rightType)];
  const fixed = FIXED_ORDERS.get(left);
  if (fixed) return fixed === FIXED_ORDERS.get(right) ? fixed : undefined;
  if (isMoment(left)) return isMoment(right) ? momentComparator(left, right, env) : undefined;
  if (left.category === 'S' && right.category === 'S') {
    const compare = textComparator(collation, env);
    if (left === Types.bpchar || right === Types.bpchar)
      return over<string>((a, b) => compare(trimPadding(a), trimPadding(b)));
    return isCaseless(left) ? over<string>((a, b) => compare(a.toLowerCase(), b.toLowerCase())) : over(compare);
  }
  if (left.element && right.element) {
    const compareElements = comparator(left.element, right.element, collation, env);
    return compareElements && arrayComparator(compareElements);
  }
  if ((left.fields || left === Types.record) && (right.fields || right === Types.record)) {
    return over<RecordValue>((a, b) =>
      compareLists(a.fields, b.fields, (i) => comparatorOrText(a.types[i], env)(a.fields[i], b.fields[i])),
    );
  }
  if (left !== right) return undefined;
  // Labels compare one by one, so the dot between them must sort below every character.
  if (left.name === 'ltree' && isBuiltinType(left))
    return over<string>((a, b) => compareOrdered(a.replaceAll('.', '\0'), b.replaceAll('.', '\0')));
  const { labels, subtype } = left;
  if (labels) return over<string>((a, b) => (a === b ? 0 : labels.indexOf(a) - labels.indexOf(b)));
  if (left === Types.jsonb) {
    const compareText = textComparator('default', env);
    return over<Jsonb>((a, b) => compareJsonb(a, b, compareText));
  }
  if (!subtype) return undefined;
  const algebra = rangeAlgebra(left.kind === 'range' ? left : subtype, env);
  if (left.kind === 'range') return over<RangeValue>((a, b) => algebra.compare(a, b));
  return over<RangeValue[]>((a, b) => compareLists(a, b, (i) => algebra.compare(a[i], b[i])));
}

const SUCCESSORS: ReadonlyMap<PgType, (value: Datum) => Datum> = new Map([
  [Types.int4, (value: Datum): Datum => checkedInteger((value as number) + 1, INTEGER)],
  [Types.int8, (value: Datum): Datum => checkedInteger(BigInt(value as Int64) + 1n, BIGINT)],
  [Types.date, (value: Datum): Datum => checkedDate((value as number) + 1)],
]);

export function rangeAlgebra(rangeType: PgType, env: ValueEnv): RangeAlgebra {
  const subtype = rangeType.subtype ?? Types.text;
  return new RangeAlgebra(
    comparatorOrText(subtype, env),
    (isBuiltinType(rangeType) && SUCCESSORS.get(subtype)) || null,
  );
}

/** A key for a Map: two values of one type get the same key exactly if they are equal. */
export function equalityKey(type: PgType, value: Datum): Exclude<Datum, object> {
  if (typeof value === 'string') {
    const base = baseType(type);
    return base === Types.bpchar ? trimPadding(value) : isCaseless(base) ? value.toLowerCase() : value;
  }
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Decimal) return value.trimmed().toString();
  const { element } = baseType(type);
  if (element) {
    const { elements, lengths, lowerBounds } = value as ArrayValue;
    return structureKey([lengths, lowerBounds, elements.map((item) => equalityKey(element, item))]);
  }
  if ('fields' in value) {
    const { types, fields } = value as RecordValue;
    return structureKey(fields.map((field, i) => equalityKey(types[i], field)));
  }
  return 'months' in value ? intervalSpan(value as Interval) : structureKey(value);
}

function structureKey(value: object): string {
  return JSON.stringify(value, (_, part: unknown) => {
    if (part instanceof Decimal) return { number: part.trimmed().toString() };
    if (part instanceof Map) return { entries: [...part] };
    return typeof part === 'bigint' || (typeof part === 'number' && !Number.isFinite(part)) ? String(part) : part;
  });
}
