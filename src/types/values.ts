import { invalidSql, unsupported } from '../support/errors.js';
import { baseType, builtinType, isArrayType, isBuiltinType, Types } from './builtin.js';
import { rangeAlgebra } from './compare.js';
import { parseJsonPath } from './json-path/parse.js';
import { formatJsonPath } from './json-path/syntax.js';
import type { Datum, PgType, ValueEnv } from './model.js';
import { clipName, fitText } from './text.js';
import { isForeignType } from './typmod.js';
import { type ArrayValue, formatArray, makeArray, readArrayText } from './values/array.js';
import { DAY, roundMicros, SECOND } from './values/calendar.js';
import { formatStyledDate, formatStyledTimestamp } from './values/date-styles.js';
import { parseDate, parseTime, parseTimestamp, parseTimeWithZone, type TimeWithZone } from './values/datetime-input.js';
import { formatClock, formatOffset } from './values/datetime-output.js';
import { Decimal } from './values/decimal.js';
import { quoted } from './values/errors.js';
import { formatFloat, parseFloatValue } from './values/float.js';
import { GEOMETRY_READERS } from './values/geometry.js';
import { formatHstore, parseHstore } from './values/hstore.js';
import { BIGINT, type Int64, INTEGER, OID, parseInteger, SMALLINT } from './values/integer.js';
import { type Interval, parseInterval } from './values/interval.js';
import { formatStyledInterval, spreadSign } from './values/interval-styles.js';
import { formatJson, type Jsonb, parseJson } from './values/json.js';
import { formatNetwork, type Network, parseNetwork } from './values/network.js';
import { formatRange, type RangeValue } from './values/range.js';
import { makeRecord, quoteField, type RecordValue, splitFields } from './values/record.js';
import * as scalars from './values/scalars.js';
import { parseSpatial, SPATIAL_TYPES } from './values/spatial.js';
import { formatTextQuery, parseTextQuery } from './values/text-query.js';
import { parseVector, VECTOR_TYPES } from './values/vector.js';

export { arrayElementAt, arrayElements, makeArray, stackArrays } from './values/array.js';
export { makeRecord, recordFields } from './values/record.js';

interface Codec<T> {
  parse(text: string, typmod: number, env: ValueEnv): T;
  format(value: T, env: ValueEnv): string;
}

function codec<T extends Datum>(parse: Codec<T>['parse'], format: Codec<T>['format'] = String): Codec<Datum> {
  return { parse, format };
}

/** A type that is not listed here keeps its values as the text that was written. */
const CODECS: ReadonlyMap<PgType, Codec<Datum>> = new Map([
  [Types.bool, codec(scalars.parseBoolean, (value) => (value ? 't' : 'f'))],
  [Types.int2, codec((text) => parseInteger(text, SMALLINT))],
  [Types.int4, codec((text) => parseInteger(text, INTEGER))],
  [Types.int8, codec((text) => parseInteger(text, BIGINT))],
  [Types.oid, codec((text) => Number(parseInteger(text, OID)) >>> 0)],
  [
    Types.float4,
    codec(
      (text) => parseFloatValue(text, true),
      (value) => formatFloat(value, true),
    ),
  ],
  [
    Types.float8,
    codec(
      (text) => parseFloatValue(text, false),
      (value) => formatFloat(value, false),
    ),
  ],
  [Types.numeric, codec((text, typmod) => Decimal.parse(text).fit(typmod))],
  [Types.money, codec(scalars.parseMoney, scalars.formatMoney)],
  [Types.varchar, codec((text, typmod) => fitText(text, typmod, false, false))],
  [Types.bpchar, codec((text, typmod) => fitText(text, typmod, true, false))],
  [Types.name, codec((text) => clipName(text))],
  [Types.char, codec((text) => text.slice(0, 1))],
  [Types.bytea, codec(scalars.parseBytea, (bytes) => `\\x${scalars.bytesToHex(bytes)}`)],
  [Types.bit, codec((text, typmod) => scalars.fitBits(scalars.parseBits(text), typmod, false, false))],
  [Types.varbit, codec((text, typmod) => scalars.fitBits(scalars.parseBits(text), typmod, true, false))],
  [Types.uuid, codec(scalars.parseUuid)],
  [Types.tid, codec(scalars.parseTid, scalars.formatTid)],
  [Types.macaddr, codec((text) => scalars.parseMacAddress(text, 6))],
  [Types.macaddr8, codec((text) => scalars.parseMacAddress(text, 8))],
  [
    Types.inet,
    codec(
      (text) => parseNetwork(text, false),
      (value) => formatNetwork(value, false),
    ),
  ],
  [
    Types.cidr,
    codec(
      (text) => parseNetwork(text, true),
      (value) => formatNetwork(value, true),
    ),
  ],
  [Types.json, codec(checkJson)],
  [
    Types.jsonb,
    codec(
      (text): Jsonb => ({ root: parseJson(text) }),
      ({ root }) => formatJson(root),
    ),
  ],
  [Types.date, codec((text, _, env) => parseDate(text, env), formatStyledDate)],
  [Types.time, codec((text, typmod, env) => roundMicros(parseTime(text, env), typmod), formatClock)],
  [Types.timetz, codec(parseRoundedTimeWithZone, ({ time, offset }) => formatClock(time) + formatOffset(offset))],
  [
    Types.timestamp,
    codec(
      (text, typmod, env) => roundMicros(parseTimestamp(text, env, false), typmod),
      (value, env) => formatStyledTimestamp(value, env, false),
    ),
  ],
  [
    Types.timestamptz,
    codec(
      (text, typmod, env) => roundMicros(parseTimestamp(text, env, true), typmod),
      (value, env) => formatStyledTimestamp(value, env, true),
    ),
  ],
  [
    Types.interval,
    codec(
      (text, typmod, env) => parseInterval(spreadSign(text, env.intervalStyle), typmod),
      (value, env) => formatStyledInterval(value, env.intervalStyle),
    ),
  ],
  ...Object.entries(GEOMETRY_READERS).map(([name, read]) => [builtinType(name), codec(read)] as const),
  [Types.jsonpath, codec((text) => formatJsonPath(parseJsonPath(text)))],
  [Types.tsquery, codec((text) => formatTextQuery(parseTextQuery(text)))],
  [Types.pg_lsn, codec(scalars.parseLogPosition, scalars.formatLogPosition)],
  [builtinType('hstore'), codec(parseHstore, formatHstore)],
]);

function checkJson(text: string): string {
  parseJson(text);
  return text;
}

function parseRoundedTimeWithZone(text: string, typmod: number, env: ValueEnv): TimeWithZone {
  const { time, offset } = parseTimeWithZone(text, env);
  return { time: Number(roundMicros(time, typmod)), offset };
}

function delimiterOf(element: PgType): string {
  if (isBuiltinType(element)) return element.name === 'box' ? ';' : ',';
  return isForeignType(element) && SPATIAL_TYPES.has(element.name) ? ':' : ',';
}

function parseArray(elementType: PgType, text: string, typmod: number, env: ValueEnv): ArrayValue {
  const { items, lengths, lowerBounds } = readArrayText(text, delimiterOf(elementType));
  const elements = items.map((item) => (item === null ? null : parseValue(elementType, item, typmod, env)));
  return { elementType, elements, lengths, lowerBounds };
}

function parseRecord({ fields }: PgType, text: string, env: ValueEnv): RecordValue {
  if (!fields) throw unsupported('input of anonymous composite types');
  const trimmed = text.trim();
  const items = trimmed.startsWith('(') && trimmed.endsWith(')') ? splitFields(trimmed.slice(1, -1)) : undefined;
  if (items?.length !== fields.length) throw invalidSql(`malformed record literal: ${quoted(text)}`);
  return makeRecord(
    fields.map(({ type }) => type),
    items.map((item, i) => (item === null ? null : parseValue(fields[i].type, item, fields[i].typmod, env))),
  );
}

function parseExtensionValue(typeName: string, text: string): string {
  if (VECTOR_TYPES.has(typeName)) return parseVector(typeName, text);
  return (SPATIAL_TYPES.has(typeName) && parseSpatial(typeName, text)) || text;
}

/** Reads a value as the type's input function does. Bad text throws an `SqlError` that has no place yet. */
export function parseValue(type: PgType, text: string, typmod: number, env: ValueEnv): Datum {
  const own = CODECS.get(type);
  if (own) return own.parse(text, typmod, env);
  if (type.base) return parseValue(type.base.type, text, type.base.typmod, env);
  if (isArrayType(type)) return parseArray(type.element, text, typmod, env);
  if (type.element) {
    const { element } = type;
    return makeArray(
      element,
      (text.match(/\S+/g) ?? []).map((item) => parseValue(element, item, -1, env)),
      0,
    );
  }
  if (type.labels && !type.labels.includes(text)) {
    throw invalidSql(`invalid input value for enum ${type.name}: ${quoted(text)}`);
  }
  if (type.fields || type === Types.record) return parseRecord(type, text, env);
  if (!type.subtype) return isForeignType(type) ? parseExtensionValue(type.name, text) : text;
  const range = type.kind === 'range' ? type : type.subtype;
  const parseBound = (bound: string): Datum => parseValue(range.subtype ?? Types.text, bound, -1, env);
  const algebra = rangeAlgebra(range, env);
  return type === range ? algebra.parse(text, parseBound) : algebra.parseMany(text, parseBound);
}

/** Prints a value that is not NULL as the type's output function does. */
export function formatValue(type: PgType, value: Datum, env: ValueEnv): string {
  const own = CODECS.get(type);
  if (own) return own.format(value, env);
  if (type.base) return formatValue(type.base.type, value, env);
  // A constant that was relabelled, say from integer to regclass, keeps its old form.
  if (typeof value !== 'object') return String(value);
  const { subtype } = type;
  if (subtype && type.kind === 'range')
    return formatRange(value as RangeValue, (bound) => formatValue(subtype, bound, env));
  if (subtype) return `{${(value as RangeValue[]).map((range) => formatValue(subtype, range, env)).join()}}`;
  if (type.fields || type === Types.record) {
    const { types, fields } = value as RecordValue;
    return `(${fields.map((field, i) => (field === null ? '' : quoteField(formatValue(types[i], field, env)))).join()})`;
  }
  const array = value as ArrayValue;
  const elementType = type.element ?? array.elementType;
  const formatElement = (element: Datum): string => formatValue(elementType, element, env);
  if (type.element && !isArrayType(type)) return array.elements.map(formatElement).join(' ');
  return formatArray(array, formatElement, delimiterOf(elementType));
}

/** Whether two values of one type are stored alike. `1.0` and `1.00` are equal, but not the same. */
export function sameDatum(a: Datum, b: Datum): boolean {
  if (Object.is(a, b)) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  if (a instanceof Decimal) return b instanceof Decimal && a.scale === b.scale && a.compare(b) === 0;
  if ('oid' in a) return false;
  const partsOf = (value: object): Datum[] => (value instanceof Map ? [...value] : Object.values(value)) as Datum[];
  const [left, right] = [partsOf(a), partsOf(b)];
  return (
    a.constructor === b.constructor &&
    left.length === right.length &&
    left.every((part, i) => sameDatum(part, right[i]))
  );
}

const LARGEST_INT64 = 2 ** 63;
const DAYS_PER_AVERAGE_MONTH = 365.25 / 12;

function clamp(value: number, limit: number): number {
  return Math.max(-limit, Math.min(value, limit));
}

/** A value's place on a line, for interpolation. Dates, times and intervals all count microseconds. */
export function toNumber(type: PgType, value: Datum): number {
  switch (baseType(type)) {
    case Types.numeric:
      return (value as Decimal).approximation;
    case Types.date:
      return clamp((value as number) * DAY, Number.MAX_VALUE);
    case Types.timestamp:
    case Types.timestamptz:
      return clamp(Number(value as Int64), LARGEST_INT64);
    case Types.timetz:
      return (value as TimeWithZone).time - (value as TimeWithZone).offset * SECOND;
    case Types.interval: {
      const { months, days, micros } = value as Interval;
      return clamp(Number(micros) + days * DAY + months * (DAYS_PER_AVERAGE_MONTH * DAY), Number.MAX_VALUE);
    }
    case Types.inet:
    case Types.cidr: {
      // The address family, then the first bytes of the address.
      const { width, address } = value as Network;
      return width === 32 ? 2 * 2 ** 32 + Number(address) : 3 * 2 ** 40 + Number(address >> 88n);
    }
    case Types.macaddr:
    case Types.macaddr8:
      return parseInt((value as string).replaceAll(':', ''), 16);
  }
  return Number(value);
}
