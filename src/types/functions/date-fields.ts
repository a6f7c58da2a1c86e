import {
  BIG_DAY,
  civilDate,
  dateOf,
  DAY,
  dayOfWeek,
  HOUR,
  isInfinite,
  isoWeek,
  JULIAN_EPOCH_DAY,
} from '../values/calendar.js';
import { MINUTE, mondayOf, shiftTimestamp, splitTimestamp, timestampOf, UNIX_EPOCH_DAY } from '../values/calendar.js';
import { Decimal } from '../values/decimal.js';
import type { Int64 } from '../values/integer.js';
import {
  DAYS_PER_MONTH,
  type Interval,
  makeInterval,
  MICROS_PER_UNIT,
  TIME_UNITS,
  YEARS_PER_UNIT,
} from '../values/interval.js';
import { namedZone, type TimeZone, toInstant, toLocal } from '../values/time-zone.js';
import type { Call, FunctionTable } from './call.js';
import { zoneOf } from './date-arithmetic.js';

// EXTRACT and date_trunc. A field that the type lacks yields undefined.

function fieldName(written: string): string {
  return TIME_UNITS.get(written.toLowerCase()) ?? written.toLowerCase();
}

/** There is no year, century or millennium 0. */
function ordinal(year: number, span: number): number {
  return year > 0 ? Math.ceil(year / span) : -Math.ceil((1 - year) / span);
}

function calendarField(field: string, date: number): number | undefined {
  const { year, month, day } = civilDate(date);
  switch (field) {
    case 'day':
      return day;
    case 'month':
      return month;
    case 'quarter':
      return Math.ceil(month / 3);
    case 'year':
      return ordinal(year, 1);
    case 'decade':
      return Math.floor(year / 10);
    case 'century':
      return ordinal(year, 100);
    case 'millennium':
      return ordinal(year, 1000);
    case 'week':
      return isoWeek(date).week;
    case 'isoyear':
      return ordinal(isoWeek(date).year, 1);
    case 'dow':
      return dayOfWeek(date);
    case 'isodow':
      return dayOfWeek(date) || 7;
    case 'doy':
      return date - dateOf(year, 1, 0);
  }
  return undefined;
}

function whole(value: number | undefined): Decimal | undefined {
  return value === undefined ? undefined : Decimal.of(value);
}

function clockField(field: string, micros: bigint): Decimal | undefined {
  switch (field) {
    case 'hour':
      return Decimal.of(micros / BigInt(HOUR));
    case 'minute':
      return Decimal.of((micros % BigInt(HOUR)) / BigInt(MINUTE));
    case 'second':
      return Decimal.of(micros % BigInt(MINUTE), 6);
    case 'millisecond':
      return Decimal.of(micros % BigInt(MINUTE), 3);
    case 'microsecond':
      return Decimal.of(micros % BigInt(MINUTE));
    case 'epoch':
      return Decimal.of(micros, 6);
  }
  return undefined;
}

function ofDate(field: string, date: number): Decimal | undefined {
  if (!Number.isFinite(date)) return undefined;
  if (field === 'epoch') return Decimal.of((date - UNIX_EPOCH_DAY) * 86_400);
  return whole(field === 'julian' ? date - JULIAN_EPOCH_DAY : calendarField(field, date));
}

function ofTimestamp(field: string, timestamp: Int64, zone?: TimeZone): Decimal | undefined {
  if (isInfinite(timestamp)) return undefined;
  if (field === 'epoch') return Decimal.of(BigInt(timestamp) - BigInt(UNIX_EPOCH_DAY * DAY), 6);
  if (zone && field === 'timezone') return Decimal.of(zone(timestamp));
  if (zone && field === 'timezone_hour') return Decimal.of(Math.trunc(zone(timestamp) / 3600));
  const { date, time } = splitTimestamp(zone ? toLocal(timestamp, zone) : timestamp);
  return clockField(field, BigInt(time)) ?? whole(calendarField(field, date));
}

function ofInterval(field: string, { months, days, micros }: Interval): Decimal | undefined {
  if (!Number.isFinite(months)) return undefined;
  if (field === 'epoch') {
    const quarterDays = Math.trunc(months / 12) * 1461 + ((months % 12) * DAYS_PER_MONTH + days) * 4;
    return Decimal.of((BigInt(quarterDays) * BIG_DAY) / 4n + micros, 6);
  }
  if (field === 'day' || field === 'month') return Decimal.of(field === 'day' ? days : months % 12);
  const unit = TIME_UNITS.get(field);
  const years = unit && YEARS_PER_UNIT[unit];
  return years ? Decimal.of(Math.trunc(months / 12 / years)) : clockField(field, micros);
}

/** EXTRACT yields a numeric, and date_part the same as a float. */
function extractors<T>(
  type: string,
  extract: (field: string, value: T, call: Call) => Decimal | undefined,
): FunctionTable {
  return {
    [`extract(text,${type})`]: (field: string, value: T, call: Call) => extract(fieldName(field), value, call),
    [`date_part(text,${type})`]: (field: string, value: T, call: Call) =>
      extract(fieldName(field), value, call)?.approximation,
  };
}

function truncateDate(unit: string, date: number): number | undefined {
  const { year, month } = civilDate(date);
  switch (unit) {
    case 'day':
      return date;
    case 'week':
      return mondayOf(date);
    case 'month':
      return dateOf(year, month, 1);
    case 'quarter':
      return dateOf(year, month - ((month - 1) % 3), 1);
    case 'year':
      return dateOf(year, 1, 1);
    case 'decade':
      return dateOf(Math.floor(year / 10) * 10, 1, 1);
    case 'century':
      return dateOf(Math.ceil(year / 100) * 100 - 99, 1, 1);
    case 'millennium':
      return dateOf(Math.ceil(year / 1000) * 1000 - 999, 1, 1);
  }
  return undefined;
}

function truncateTimestamp(written: string, timestamp: Int64, zone?: TimeZone): Int64 | undefined {
  const unit = TIME_UNITS.get(written.toLowerCase());
  if (!unit || isInfinite(timestamp)) return unit && timestamp;
  const { date, time } = splitTimestamp(zone ? toLocal(timestamp, zone) : timestamp);
  const step = MICROS_PER_UNIT[unit];
  if (step) return shiftTimestamp(timestamp, -(time % step));
  const start = truncateDate(unit, date);
  if (start === undefined) return undefined;
  return zone ? toInstant(timestampOf(start, 0), zone) : timestampOf(start, 0);
}

function truncateInterval(written: string, { months, days, micros }: Interval): Interval | undefined {
  const unit = TIME_UNITS.get(written.toLowerCase());
  if (!unit || unit === 'week' || !Number.isFinite(months)) return undefined;
  const step = MICROS_PER_UNIT[unit];
  if (step || unit === 'day') return makeInterval(months, days, step ? micros - (micros % BigInt(step)) : 0n);
  const monthStep = unit === 'month' ? 1 : unit === 'quarter' ? 3 : 12 * (YEARS_PER_UNIT[unit] ?? 1);
  return makeInterval(months - (months % monthStep), 0, 0n);
}

export const DATE_FIELDS: FunctionTable = {
  ...extractors('date', ofDate),
  ...extractors('time', (field, time: number) => clockField(field, BigInt(time))),
  ...extractors('timestamp', (field, timestamp: Int64) => ofTimestamp(field, timestamp)),
  ...extractors('timestamptz', (field, instant: Int64, call) => ofTimestamp(field, instant, zoneOf(call))),
  ...extractors('interval', ofInterval),
  'date_trunc(text,timestamp)': (unit: string, timestamp: Int64) => truncateTimestamp(unit, timestamp),
  'date_trunc(text,timestamptz)': (unit: string, instant: Int64, call: Call) =>
    truncateTimestamp(unit, instant, zoneOf(call)),
  'date_trunc(text,timestamptz,text)': (unit: string, instant: Int64, zone: string) =>
    truncateTimestamp(unit, instant, namedZone(zone)),
  'date_trunc(text,interval)': truncateInterval,
};
