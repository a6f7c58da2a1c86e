import { civilDate, HOUR, isInfinite, MINUTE, SECOND, shiftTimestamp, splitTimestamp } from './calendar.js';
import type { Int64 } from './integer.js';
import type { TimeZone } from './time-zone.js';

export function zeroPadded(value: Int64, width = 2): string {
  return String(value).padStart(width, '0');
}

/** `04:05:06.789`, for a length of time that is not negative. */
export function formatClock(micros: Int64): string {
  const hours = BigInt(micros) / BigInt(HOUR);
  const rest = Number(BigInt(micros) % BigInt(HOUR));
  const fraction = rest % SECOND === 0 ? '' : `.${zeroPadded(rest % SECOND, 6).replace(/0+$/, '')}`;
  const seconds = Math.floor((rest % MINUTE) / SECOND);
  return `${zeroPadded(hours)}:${zeroPadded(Math.floor(rest / MINUTE))}:${zeroPadded(seconds)}${fraction}`;
}

export function formatOffset(seconds: number): string {
  return (seconds < 0 ? '-' : '+') + formatClock(Math.abs(seconds) * SECOND).replace(/(?::00)+$/, '');
}

function withDate(date: number, rest: string): string {
  const { year, month, day } = civilDate(date);
  const text = `${zeroPadded(year > 0 ? year : 1 - year, 4)}-${zeroPadded(month)}-${zeroPadded(day)}${rest}`;
  return year > 0 ? text : `${text} BC`;
}

export function formatInfinity(value: number): string {
  return value > 0 ? 'infinity' : '-infinity';
}

export function formatDate(date: number): string {
  return Number.isFinite(date) ? withDate(date, '') : formatInfinity(date);
}

/** With a zone, prints the instant as that zone's clocks show it. */
export function formatTimestamp(timestamp: Int64, zone?: TimeZone): string {
  if (isInfinite(timestamp)) return formatInfinity(timestamp);
  const offset = zone?.(timestamp) ?? 0;
  const { date, time } = splitTimestamp(shiftTimestamp(timestamp, offset * SECOND));
  return withDate(date, ` ${formatClock(time)}${zone ? formatOffset(offset) : ''}`);
}
