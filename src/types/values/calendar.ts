import { outOfRange } from './errors.js';
import { floorDivide, type Int64, narrow, roundedDivide } from './integer.js';

// A date is a count of days from 2000-01-01, and a timestamp a count of microseconds from that midnight. Either may be
// plus or minus Infinity. The calendar is the Gregorian one throughout, and the year before 1 is 0.

export const SECOND = 1_000_000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const BIG_DAY = BigInt(DAY);
export const UNIX_EPOCH_DAY = -10_957;
export const JULIAN_EPOCH_DAY = -2_451_545;
const LAST_DATE = 2_145_031_948;
const TIMESTAMP_END = 9_223_371_331_200_000_000n;

export const MONTH_NAMES: readonly string[] =
  'January February March April May June July August September October November December'.split(' ');
export const DAY_NAMES: readonly string[] = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

export function modulo(value: number, divisor: number): number {
  return ((value % divisor) + divisor) % divisor;
}

/** Days from 1 March of the year 0. Years that start in March have their leap day last. */
function daysBeforeMarch(year: number): number {
  return 365 * year + Math.floor(year / 4) - Math.floor(year / 100) + Math.floor(year / 400);
}

const DAYS_BEFORE_EPOCH = daysBeforeMarch(1999) + 306;

/** The month and the day may lie outside their ranges. */
export function dateOf(year: number, month: number, day: number): number {
  const monthsFromMarch = year * 12 + month - 3;
  const withinYear = Math.floor((153 * modulo(monthsFromMarch, 12) + 2) / 5);
  return daysBeforeMarch(Math.floor(monthsFromMarch / 12)) + withinYear + day - 1 - DAYS_BEFORE_EPOCH;
}

export function civilDate(date: number): CivilDate {
  const days = date + DAYS_BEFORE_EPOCH;
  let year = Math.floor(days / 365.2425) + 1;
  while (daysBeforeMarch(year) > days) year--;
  const withinYear = days - daysBeforeMarch(year);
  const fromMarch = Math.floor((5 * withinYear + 2) / 153);
  const day = withinYear - Math.floor((153 * fromMarch + 2) / 5) + 1;
  return fromMarch < 10 ? { year, month: fromMarch + 3, day } : { year: year + 1, month: fromMarch - 9, day };
}

export function daysInMonth(year: number, month: number): number {
  return dateOf(year, month + 1, 1) - dateOf(year, month, 1);
}

/** Sunday is 0. */
export function dayOfWeek(date: number): number {
  return modulo(date + 6, 7);
}

export function mondayOf(date: number): number {
  return date - modulo(dayOfWeek(date) - 1, 7);
}

/** A week belongs to the year of its Thursday. */
export function isoWeek(date: number): { year: number; week: number } {
  const thursday = mondayOf(date) + 3;
  const { year } = civilDate(thursday);
  return { year, week: Math.floor((thursday - dateOf(year, 1, 1)) / 7) + 1 };
}

export function isInfinite(value: Int64): value is number {
  return value === Infinity || value === -Infinity;
}

export function checkedDate(date: number): number {
  if (!(date >= JULIAN_EPOCH_DAY && date <= LAST_DATE)) throw outOfRange('date');
  return date;
}

function checkedTimestamp(micros: bigint): Int64 {
  if (micros < JULIAN_EPOCH_DAY * DAY || micros >= TIMESTAMP_END) throw outOfRange('timestamp');
  return narrow(micros);
}

/** `time` may be negative or longer than a day. */
export function timestampOf(date: number, time: number): Int64 {
  if (isInfinite(date)) return date;
  if (Math.abs(date) < 100_000 && Math.abs(time) < 100 * DAY) return date * DAY + time;
  return checkedTimestamp(BigInt(date) * BIG_DAY + BigInt(time));
}

export function splitTimestamp(timestamp: Int64): { date: number; time: number } {
  const micros = BigInt(timestamp);
  const date = floorDivide(micros, BIG_DAY);
  return { date: Number(date), time: Number(micros - date * BIG_DAY) };
}

export function shiftTimestamp(timestamp: Int64, micros: Int64): Int64 {
  return isInfinite(timestamp) || micros === 0 ? timestamp : checkedTimestamp(BigInt(timestamp) + BigInt(micros));
}

/** Keeps `precision` decimals of the seconds; a negative precision keeps all. */
export function roundMicros(micros: Int64, precision: number): Int64 {
  if (precision < 0 || precision >= 6 || isInfinite(micros)) return micros;
  const unit = 10n ** BigInt(6 - precision);
  return narrow(roundedDivide(BigInt(micros), unit) * unit);
}

export function timestampFromUnixMillis(millis: number): number {
  return millis * 1000 + UNIX_EPOCH_DAY * DAY;
}
