import { roundHalfEven } from '../../support/arithmetic.js';
import { invalidSql } from '../../support/errors.js';
import {
  BIG_DAY,
  checkedDate,
  civilDate,
  dateOf,
  DAY,
  daysInMonth,
  HOUR,
  isInfinite,
  MINUTE,
  modulo,
} from '../values/calendar.js';
import {
  roundMicros,
  SECOND,
  shiftTimestamp,
  splitTimestamp,
  timestampOf,
  UNIX_EPOCH_DAY,
} from '../values/calendar.js';
import type { TimeWithZone } from '../values/datetime-input.js';
import { divisionByZero, outOfRange } from '../values/errors.js';
import { floorDivide, type Int64 } from '../values/integer.js';
import {
  DAYS_PER_MONTH,
  fitInterval,
  infiniteInterval,
  type Interval,
  intervalSpan,
  makeInterval,
} from '../values/interval.js';
import { fixedZone, namedZone, sessionZone, type TimeZone, toInstant, toLocal } from '../values/time-zone.js';
import type { Call, FunctionTable } from './call.js';

const NO_ZONE = fixedZone(0);

export function zoneOf(call: Call): TimeZone {
  return sessionZone(call.env.timezone);
}

/** Opposite infinities have no sum. */
function infiniteSum(a: number, b: number): number {
  if (Number.isNaN(a + b)) throw outOfRange('interval');
  return a + b;
}

function negate({ months, days, micros }: Interval): Interval {
  return Number.isFinite(months) ? makeInterval(-months, -days, -micros) : infiniteInterval(-months);
}

function addIntervals(a: Interval, b: Interval): Interval {
  if (!Number.isFinite(a.months + b.months)) return infiniteInterval(infiniteSum(a.months, b.months));
  return makeInterval(a.months + b.months, a.days + b.days, a.micros + b.micros);
}

/** Fractions of months spill into days, and those of days into the time. */
function scaleInterval({ months, days, micros }: Interval, scale: (part: number) => number): Interval | undefined {
  const [exactMonths, exactDays, exactMicros] = [months, days, Number(micros)].map(scale);
  if (!Number.isFinite(exactMonths + exactDays + exactMicros)) return undefined;
  const toMicroPrecision = (value: number): number => roundHalfEven(value * 1e6) / 1e6;
  const spiltDays = toMicroPrecision((exactMonths % 1) * DAYS_PER_MONTH);
  const seconds = toMicroPrecision(((exactDays % 1) + (spiltDays % 1)) * 86_400);
  const wholeDays = Math.trunc(exactDays) + Math.trunc(spiltDays) + Math.trunc(seconds / 86_400);
  return makeInterval(
    Math.trunc(exactMonths),
    wholeDays,
    BigInt(roundHalfEven(exactMicros + (seconds % 86_400) * SECOND)),
  );
}

/** Months and days move the calendar and keep the clock; the rest is elapsed time. */
function addToTimestamp(timestamp: Int64, { months, days, micros }: Interval, zone: TimeZone): Int64 {
  if (isInfinite(timestamp) || isInfinite(months)) return infiniteSum(Number(timestamp), months);
  if (months !== 0) {
    const { date, time } = splitTimestamp(toLocal(timestamp, zone));
    const { year, month, day } = civilDate(date);
    const moved = dateOf(year, month + months, Math.min(day, daysInMonth(year, month + months)));
    timestamp = toInstant(timestampOf(moved, time), zone);
  }
  if (days !== 0) timestamp = toInstant(shiftTimestamp(toLocal(timestamp, zone), BigInt(days) * BIG_DAY), zone);
  return shiftTimestamp(timestamp, micros);
}

function subtractTimestamps(a: Int64, b: Int64): Interval {
  if (isInfinite(a) || isInfinite(b)) return infiniteInterval(infiniteSum(Number(a), -Number(b)));
  const micros = BigInt(a) - BigInt(b);
  return makeInterval(0, Number(micros / BIG_DAY), micros % BIG_DAY);
}

/** The difference field by field. A borrowed month has the length of the earlier date's. */
function age(a: Int64, b: Int64): Interval {
  if (isInfinite(a) || isInfinite(b)) return subtractTimestamps(a, b);
  if (a < b) return negate(age(b, a));
  const [late, early] = [splitTimestamp(a), splitTimestamp(b)];
  const [to, from] = [civilDate(late.date), civilDate(early.date)];
  const days = to.day - from.day - Number(late.time < early.time);
  const months = 12 * (to.year - from.year) + to.month - from.month - Number(days < 0);
  const borrowed = days < 0 ? daysInMonth(from.year, from.month) : 0;
  return makeInterval(months, days + borrowed, BigInt(modulo(late.time - early.time, DAY)));
}

function addToTime(time: number, { months, micros }: Interval): number {
  if (isInfinite(months)) throw invalidSql('cannot add infinite interval to time');
  return modulo(time + Number(micros % BIG_DAY), DAY);
}

function addDays(date: number, days: number): number {
  return isInfinite(date) ? date : checkedDate(date + days);
}

function dateOfTimestamp(timestamp: Int64): number {
  return isInfinite(timestamp) ? Number(timestamp) : splitTimestamp(timestamp).date;
}

function timeOfTimestamp(timestamp: Int64): number | null {
  return isInfinite(timestamp) ? null : splitTimestamp(timestamp).time;
}

function makeDate(year: number, month: number, day: number): number {
  const counted = year < 0 ? year + 1 : year;
  if (year === 0 || month < 1 || month > 12 || day < 1 || day > daysInMonth(counted, month)) {
    throw invalidSql(`date field value out of range: ${year}-${month}-${day}`);
  }
  return checkedDate(dateOf(counted, month, day));
}

function makeTime(hours: number, minutes: number, seconds: number): number {
  const time = hours * HOUR + minutes * MINUTE + roundHalfEven(seconds * SECOND);
  if (hours >= 0 && minutes >= 0 && minutes < 60 && seconds >= 0 && seconds <= 60 && time <= DAY) return time;
  throw invalidSql(`time field value out of range: ${hours}:${minutes}:${seconds}`);
}

function makeTimestamp(
  year: number,
  month: number,
  day: number,
  hours: number,
  minutes: number,
  seconds: number,
): Int64 {
  return timestampOf(makeDate(year, month, day), makeTime(hours, minutes, seconds));
}

type Six = [number, number, number, number, number, number];

function buildInterval(...[years, months, weeks, days, hours, minutes, seconds]: [...Six, number]): Interval {
  if (!Number.isFinite(seconds * SECOND)) throw outOfRange('interval');
  const micros = BigInt(hours * 60 + minutes) * BigInt(MINUTE) + BigInt(roundHalfEven(seconds * SECOND));
  return makeInterval(12 * years + months, 7 * weeks + days, micros);
}

function fromUnixSeconds(seconds: number): Int64 {
  if (Number.isNaN(seconds) || (Math.abs(seconds) > 1e14 && !isInfinite(seconds))) throw outOfRange('timestamp');
  return isInfinite(seconds) ? seconds : shiftTimestamp(0, roundHalfEven((seconds + UNIX_EPOCH_DAY * 86_400) * SECOND));
}

function bin(stride: Interval, timestamp: Int64, origin: Int64): Int64 | undefined {
  if (isInfinite(timestamp)) return timestamp;
  if (stride.months !== 0 || isInfinite(origin) || intervalSpan(stride) <= 0) return undefined;
  const step = BigInt(intervalSpan(stride));
  return shiftTimestamp(origin, floorDivide(BigInt(timestamp) - BigInt(origin), step) * step);
}

function justify(interval: Interval): Interval {
  if (!Number.isFinite(interval.months)) return interval;
  const span = BigInt(intervalSpan(interval));
  const days = Number(span / BIG_DAY);
  return makeInterval(Math.trunc(days / DAYS_PER_MONTH), days % DAYS_PER_MONTH, span % BIG_DAY);
}

function offsetZone({ months, days, micros }: Interval): TimeZone {
  return () => {
    if (months !== 0 || days !== 0) throw invalidSql('an interval time zone must not include months or days');
    return Math.trunc(Number(micros) / SECOND);
  };
}

export const DATE_ARITHMETIC: FunctionTable = {
  'now() transaction_timestamp() statement_timestamp()': (call: Call) => call.env.now,
  '+(date,int)': addDays,
  '+(int,date)': (days: number, date: number) => addDays(date, days),
  '-(date,int)': (date: number, days: number) => addDays(date, -days),
  '-(date,date)': (a: number, b: number) => {
    if (!Number.isFinite(a - b)) throw invalidSql('cannot subtract infinite dates');
    return a - b;
  },
  '+(date,interval)': (date: number, by: Interval) => addToTimestamp(timestampOf(date, 0), by, NO_ZONE),
  '-(date,interval)': (date: number, by: Interval) => addToTimestamp(timestampOf(date, 0), negate(by), NO_ZONE),
  '+(date,time) timestamp(date,time)': timestampOf,
  '+(date,timetz)': (date: number, { time, offset }: TimeWithZone) => timestampOf(date, time - offset * SECOND),
  '+(timestamp,interval)': (timestamp: Int64, by: Interval) => addToTimestamp(timestamp, by, NO_ZONE),
  '-(timestamp,interval)': (timestamp: Int64, by: Interval) => addToTimestamp(timestamp, negate(by), NO_ZONE),
  '+(timestamptz,interval) date_add(timestamptz,interval)': (instant: Int64, by: Interval, call: Call) =>
    addToTimestamp(instant, by, zoneOf(call)),
  '-(timestamptz,interval) date_subtract(timestamptz,interval)': (instant: Int64, by: Interval, call: Call) =>
    addToTimestamp(instant, negate(by), zoneOf(call)),
  'date_add(timestamptz,interval,text)': (instant: Int64, by: Interval, zone: string) =>
    addToTimestamp(instant, by, namedZone(zone)),
  'date_subtract(timestamptz,interval,text)': (instant: Int64, by: Interval, zone: string) =>
    addToTimestamp(instant, negate(by), namedZone(zone)),
  '-(timestamp,timestamp) -(timestamptz,timestamptz)': subtractTimestamps,
  'age(timestamp,timestamp)': age,
  'age(timestamptz,timestamptz)': (a: Int64, b: Int64, call: Call) =>
    age(toLocal(a, zoneOf(call)), toLocal(b, zoneOf(call))),
  '+(time,interval)': addToTime,
  '-(time,interval)': (time: number, by: Interval) => addToTime(time, negate(by)),
  '-(time,time)': (a: number, b: number) => makeInterval(0, 0, BigInt(a - b)),
  '+(interval,interval)': addIntervals,
  '-(interval,interval)': (a: Interval, b: Interval) => addIntervals(a, negate(b)),
  '-(interval)': negate,
  '*(interval,float)': (interval: Interval, factor: number) => scaleInterval(interval, (part) => part * factor),
  '*(float,interval)': (factor: number, interval: Interval) => scaleInterval(interval, (part) => part * factor),
  '/(interval,float)': (interval: Interval, divisor: number) => {
    if (divisor === 0) throw divisionByZero();
    return scaleInterval(interval, (part) => part / divisor);
  },
  'justify_interval(interval)': justify,
  'date_bin(interval,timestamp,timestamp) date_bin(interval,timestamptz,timestamptz)': bin,
  'isfinite(date) isfinite(timestamp) isfinite(timestamptz)': (value: Int64) => !isInfinite(value),
  'isfinite(interval)': (interval: Interval) => Number.isFinite(interval.months),

  'make_date(int,int,int)': makeDate,
  'make_time(int,int,float)': makeTime,
  'make_timestamp(int,int,int,int,int,float)': makeTimestamp,
  'make_timestamptz(int,int,int,int,int,float)': (...args: [...Six, Call]) =>
    toInstant(makeTimestamp(...(args.slice(0, 6) as Six)), zoneOf(args[6])),
  'make_timestamptz(int,int,int,int,int,float,text)': (...args: [...Six, string, Call]) =>
    // Unlike in AT TIME ZONE, a positive offset lies east here.
    /^[+-]?\d/.test(args[6]) ? undefined : toInstant(makeTimestamp(...(args.slice(0, 6) as Six)), namedZone(args[6])),
  'make_interval(int,int,int,int,int,int,float)': buildInterval,
  'to_timestamp(float)': fromUnixSeconds,

  'timestamp(date)': (date: number) => timestampOf(date, 0),
  'timestamptz(date)': (date: number, call: Call) => toInstant(timestampOf(date, 0), zoneOf(call)),
  'timestamptz(timestamp) timezone(timestamp)': (local: Int64, call: Call) => toInstant(local, zoneOf(call)),
  'timestamp(timestamptz) timezone(timestamptz)': (instant: Int64, call: Call) => toLocal(instant, zoneOf(call)),
  'timezone(text,timestamp)': (zone: string, local: Int64) =>
    isInfinite(local) ? local : toInstant(local, namedZone(zone)),
  'timezone(text,timestamptz)': (zone: string, instant: Int64) =>
    isInfinite(instant) ? instant : toLocal(instant, namedZone(zone)),
  'timezone(interval,timestamp)': (offset: Interval, local: Int64) => toInstant(local, offsetZone(offset)),
  'timezone(interval,timestamptz)': (offset: Interval, instant: Int64) => toLocal(instant, offsetZone(offset)),
  'date(timestamp)': dateOfTimestamp,
  'date(timestamptz)': (instant: Int64, call: Call) => dateOfTimestamp(toLocal(instant, zoneOf(call))),
  'time(timestamp)': timeOfTimestamp,
  'time(timestamptz)': (instant: Int64, call: Call) => timeOfTimestamp(toLocal(instant, zoneOf(call))),
  'time(timetz)': (value: TimeWithZone) => value.time,
  'time(interval)': (interval: Interval) => addToTime(0, interval),
  'timetz(time)': (time: number, call: Call): TimeWithZone => ({ time, offset: zoneOf(call)(call.env.now) }),
  'timetz(timestamptz)': (instant: Int64, call: Call): TimeWithZone | null => {
    const time = timeOfTimestamp(toLocal(instant, zoneOf(call)));
    return time === null ? null : { time, offset: zoneOf(call)(instant) };
  },
  'interval(time)': (time: number) => makeInterval(0, 0, BigInt(time)),
  'timestamp(timestamp,int) timestamptz(timestamptz,int) time(time,int)': roundMicros,
  'timetz(timetz,int)': ({ time, offset }: TimeWithZone, precision: number): TimeWithZone => ({
    time: Number(roundMicros(time, precision)),
    offset,
  }),
  'interval(interval,int)': fitInterval,
};
