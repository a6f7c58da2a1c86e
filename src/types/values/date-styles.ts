// Dates and timestamps as the values of the setting DateStyle print them.
import type { DateStyle } from '../../support/date-style.js';
import type { ValueEnv } from '../model.js';
import { civilDate, DAY_NAMES, isInfinite, MONTH_NAMES, splitTimestamp } from './calendar.js';
import { formatClock, formatDate, formatOffset, formatTimestamp, zeroPadded } from './datetime-output.js';
import type { Int64 } from './integer.js';
import { sessionZone, toLocal, zoneAbbreviation } from './time-zone.js';

const SEPARATORS = { SQL: '/', German: '.', Postgres: '-', ISO: '-' };
/** Dates count from a Saturday. */
const FIRST_WEEKDAY = 6;

function styled(date: number, { output, order }: DateStyle, clock: string | null, zone = ''): string {
  const { year, month, day } = civilDate(date);
  const digits = zeroPadded(year > 0 ? year : 1 - year, 4);
  const inOrder = (monthText: string): string[] =>
    output === 'German' || order === 'DMY' ? [zeroPadded(day), monthText] : [monthText, zeroPadded(day)];
  const weekday = DAY_NAMES[(((date + FIRST_WEEKDAY) % 7) + 7) % 7].slice(0, 3);
  const words =
    output === 'Postgres' && clock
      ? [weekday, ...inOrder(MONTH_NAMES[month - 1].slice(0, 3)), clock, digits]
      : [[...inOrder(zeroPadded(month)), digits].join(SEPARATORS[output]), clock];
  return [...words, zone, year > 0 ? '' : 'BC'].filter(Boolean).join(' ');
}

export function formatStyledDate(date: number, { dateStyle }: ValueEnv): string {
  return !dateStyle || dateStyle.output === 'ISO' || isInfinite(date)
    ? formatDate(date)
    : styled(date, dateStyle, null);
}

export function formatStyledTimestamp(timestamp: Int64, { dateStyle, timezone }: ValueEnv, withZone: boolean): string {
  const zone = withZone ? sessionZone(timezone) : undefined;
  if (!dateStyle || dateStyle.output === 'ISO' || isInfinite(timestamp)) return formatTimestamp(timestamp, zone);
  const { date, time } = splitTimestamp(zone ? toLocal(timestamp, zone) : timestamp);
  const zoneName = zone && (zoneAbbreviation(timezone, timestamp) ?? formatOffset(zone(timestamp)).replace(':', ''));
  return styled(date, dateStyle, formatClock(time), zoneName);
}
