import { civilDate, dateOf, DAY_NAMES, dayOfWeek, daysInMonth, HOUR, isInfinite, isoWeek } from '../values/calendar.js';
import { MINUTE, MONTH_NAMES, SECOND, splitTimestamp, timestampOf } from '../values/calendar.js';
import { zeroPadded } from '../values/datetime-output.js';
import type { Int64 } from '../values/integer.js';
import { toInstant, toLocal } from '../values/time-zone.js';
import type { Call, FunctionTable } from './call.js';
import { zoneOf } from './date-arithmetic.js';

// to_char, to_date and to_timestamp for the common template patterns. Any other letter yields undefined.

const PART =
  /"[^"]*"|(FM)?(YYYY|IYYY|YY|MONTH|MON|MM|DAY|DY|DDD|DD|D|HH24|HH12|HH|MI|SS(?!SS)|MS|US|AM|PM|IW|ID|Q)|[^]/gi;
const NAME_WIDTH = 9;

function inCaseOf(pattern: string, word: string): string {
  return pattern === pattern.toUpperCase()
    ? word.toUpperCase()
    : pattern === pattern.toLowerCase()
      ? word.toLowerCase()
      : word;
}

/** Each pattern's value and width. */
function patternValues(timestamp: Int64): Readonly<Record<string, readonly [number | string, number]>> {
  const { date, time } = splitTimestamp(timestamp);
  const { year, month, day } = civilDate(date);
  const hours = Math.floor(time / HOUR);
  const [monthName, dayName] = [MONTH_NAMES[month - 1], DAY_NAMES[dayOfWeek(date)]];
  const meridiem = hours < 12 ? 'AM' : 'PM';
  const written = year > 0 ? year : 1 - year;
  // prettier-ignore
  return {
    YYYY: [written, 4], YY: [written % 100, 2], Q: [Math.ceil(month / 3), 1],
    MM: [month, 2], MONTH: [monthName, NAME_WIDTH], MON: [monthName.slice(0, 3), 3],
    DDD: [date - dateOf(year, 1, 0), 3], DD: [day, 2], D: [dayOfWeek(date) + 1, 1],
    DAY: [dayName, NAME_WIDTH], DY: [dayName.slice(0, 3), 3],
    IYYY: [isoWeek(date).year, 4], IW: [isoWeek(date).week, 2], ID: [dayOfWeek(date) || 7, 1],
    HH24: [hours, 2], HH12: [hours % 12 || 12, 2], HH: [hours % 12 || 12, 2], AM: [meridiem, 2], PM: [meridiem, 2],
    MI: [Math.floor(time / MINUTE) % 60, 2], SS: [Math.floor(time / SECOND) % 60, 2],
    MS: [Math.floor(time / 1000) % 1000, 3], US: [time % SECOND, 6],
  };
}

function formatByTemplate(timestamp: Int64, template: string): string | null | undefined {
  if (isInfinite(timestamp) || template === '') return null;
  const values = patternValues(timestamp);
  let text = '';
  for (const [part, unpadded, pattern] of template.matchAll(PART)) {
    if (pattern) {
      const [value, width] = values[pattern.toUpperCase()];
      if (typeof value === 'number') text += zeroPadded(value, unpadded ? 0 : width);
      else text += inCaseOf(pattern, value).padEnd(unpadded ? 0 : width);
    } else if (/^[a-z]/i.test(part)) return undefined;
    else text += part.replaceAll('"', '');
  }
  return text;
}

const READABLE_WIDTHS: Readonly<Record<string, number>> = { YYYY: 4, MM: 2, DD: 2, HH24: 2, MI: 2, SS: 2 };

function readByTemplate(text: string, template: string): Int64 | undefined {
  const found: Record<string, number> = { YYYY: NaN, MM: 1, DD: 1, HH24: 0, MI: 0, SS: 0 };
  let rest = text.trim();
  for (const [part, , written] of template.matchAll(PART)) {
    const pattern = written?.toUpperCase();
    if (rest === '') break;
    if (pattern === 'MON' || pattern === 'MONTH') {
      const names = MONTH_NAMES.map((name) => (pattern === 'MON' ? name.slice(0, 3) : name).toLowerCase());
      found.MM = names.findIndex((name) => rest.toLowerCase().startsWith(name)) + 1;
      rest = rest.slice(names[found.MM - 1]?.length);
    } else if (pattern) {
      const digits = /^\d*/.exec(rest.slice(0, READABLE_WIDTHS[pattern] ?? 0))?.[0];
      if (!digits) return undefined;
      found[pattern] = Number(digits);
      rest = rest.slice(digits.length);
    } else if (/^[a-z]/i.test(part) || /^\d/.test(rest)) return undefined;
    else rest = rest.slice(part.replaceAll('"', '').length);
  }
  const { YYYY: year, MM: month, DD: day, HH24: hours, MI: minutes, SS: seconds } = found;
  const isDate = year >= 1 && month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month);
  if (!isDate || hours > 23 || minutes > 59 || seconds > 59) return undefined;
  return timestampOf(dateOf(year, month, day), hours * HOUR + minutes * MINUTE + seconds * SECOND);
}

export const DATE_TEMPLATES: FunctionTable = {
  'to_char(timestamp,text)': formatByTemplate,
  'to_char(timestamptz,text)': (instant: Int64, template: string, call: Call) =>
    formatByTemplate(toLocal(instant, zoneOf(call)), template),
  'to_date(text,text)': (text: string, template: string) => {
    const local = readByTemplate(text, template);
    return local === undefined ? undefined : splitTimestamp(local).date;
  },
  'to_timestamp(text,text)': (text: string, template: string, call: Call) => {
    const local = readByTemplate(text, template);
    return local === undefined ? undefined : toInstant(local, zoneOf(call));
  },
};
