import { invalidSql } from '../../support/errors.js';
import { ZONE_ABBREVIATIONS } from '../generated/time-zones.js';
import { memoize } from '../memo.js';
import { rowsWithKey } from '../packed-table.js';
import { DAY, isInfinite, SECOND, shiftTimestamp, UNIX_EPOCH_DAY } from './calendar.js';
import { quoted } from './errors.js';
import type { Int64 } from './integer.js';

/** Gives the seconds east of Greenwich at an instant. */
export type TimeZone = (instant: Int64) => number;

const UTC: TimeZone = () => 0;
const LATEST_JS_DATE = 8.64e15;

export function fixedZone(seconds: number): TimeZone {
  return () => seconds;
}

/** Reads `+05`, `-0330` or `+05:30:10` as seconds. */
export function readOffset(text: string): number | undefined {
  const match = /^([+-]?)(\d{1,2}?)(?::?(\d\d)(?::(\d\d))?)?$/.exec(text);
  if (!match) return undefined;
  const [, sign, hours, minutes = '0', seconds = '0'] = match;
  const total = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return sign === '-' ? 0 - total : total;
}

function unixMillis(instant: Int64): number {
  return Math.min(Math.floor((Number(instant) - UNIX_EPOCH_DAY * DAY) / 1000), LATEST_JS_DATE);
}

/** A zone of the IANA database, as the JavaScript engine knows it. */
const regionalZone = memoize((name: string): TimeZone | undefined => {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
  } catch {
    return undefined;
  }
  return (instant) => {
    const text = format.format(unixMillis(instant));
    return readOffset(text.slice(text.indexOf('GMT') + 3).replace('\u2212', '-')) ?? 0;
  };
});

function findZone(name: string): TimeZone | undefined {
  // Intl takes tens of milliseconds to start, which the commonest zone should not cost.
  if (/^(?:etc\/)?(?:utc|uct|gmt|universal|zulu|greenwich)$/.test(name)) return UTC;
  // In the POSIX form, such as UTC+3, a positive offset lies west.
  const posix = /^(?:[a-z]+|<[^>]*>)?([+-]?\d[\d:]*)$/.exec(name);
  const west = posix ? readOffset(posix[1]) : undefined;
  return west === undefined ? regionalZone(name) : fixedZone(0 - west);
}

function unknownZone(name: string): never {
  throw invalidSql(`time zone ${quoted(name)} not recognized`);
}

/** The zone that the `timezone` setting names. There, a plain number counts hours east. */
export function sessionZone(name: string): TimeZone {
  if (name === 'UTC') return UTC;
  if (/^[+-]?\d+(?:\.\d+)?$/.test(name)) return fixedZone(Math.round(Number(name) * 3600));
  return findZone(name.toLowerCase()) ?? unknownZone(name);
}

/** Each of these locales knows the abbreviations of its own part of the world. */
const ENGLISH_LOCALES = ['en-US', 'en-GB', 'en-AU', 'en-IN', 'en-ZA', 'en-HK', 'en-CA'];

/** What a regional zone calls its time at an instant, such as CEST. */
export function zoneAbbreviation(timeZone: string, instant: Int64): string | undefined {
  if (sessionZone(timeZone) === UTC) return /gmt|greenwich/i.test(timeZone) ? 'GMT' : 'UTC';
  if (!regionalZone(timeZone.toLowerCase())) return undefined;
  for (const locale of ENGLISH_LOCALES) {
    const parts = new Intl.DateTimeFormat(locale, { timeZone, timeZoneName: 'short' }).formatToParts(
      unixMillis(instant),
    );
    const name = parts.find(({ type }) => type === 'timeZoneName')?.value ?? '';
    if (/^[A-Z]+$/.test(name) && (name !== 'GMT' || sessionZone(timeZone)(instant) === 0)) return name;
  }
  return undefined;
}

/** The zone in a literal or in AT TIME ZONE, where an abbreviation comes before a full name. */
export function findNamedZone(name: string): TimeZone | undefined {
  const [row] = rowsWithKey(ZONE_ABBREVIATIONS, name.toLowerCase());
  return row ? fixedZone(Number(row[1])) : findZone(name.toLowerCase());
}

export function namedZone(name: string): TimeZone {
  return findNamedZone(name) ?? unknownZone(name);
}

/** The offset of a clock reading. One that is skipped gets the offset before the change; one repeated, that after. */
export function offsetOfLocal(local: Int64, zone: TimeZone): number {
  const reading = Number(local);
  const [before, after] = [zone(reading - DAY), zone(reading + DAY)];
  return before === after || zone(reading - after * SECOND) === after ? after : before;
}

export function toInstant(local: Int64, zone: TimeZone): Int64 {
  return isInfinite(local) ? local : shiftTimestamp(local, -offsetOfLocal(local, zone) * SECOND);
}

export function toLocal(instant: Int64, zone: TimeZone): Int64 {
  return isInfinite(instant) ? instant : shiftTimestamp(instant, zone(instant) * SECOND);
}
