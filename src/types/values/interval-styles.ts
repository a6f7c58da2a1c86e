// An interval as the values of the setting IntervalStyle print it.
import type { IntervalStyle } from '../model.js';
import { HOUR, MINUTE, SECOND } from './calendar.js';
import { formatClock } from './datetime-output.js';
import { formatInterval, type Interval } from './interval.js';

/** Years, months, days, hours, minutes and seconds, each with its own sign. */
function fieldsOf({ months, days, micros }: Interval): number[] {
  const withinHour = Number(micros % BigInt(HOUR));
  const clock = [Number(micros / BigInt(HOUR)), Math.trunc(withinHour / MINUTE), (withinHour % MINUTE) / SECOND];
  return [Math.trunc(months / 12), months % 12, days, ...clock];
}

function iso8601(interval: Interval): string {
  const parts = fieldsOf(interval).map((count, i) => (count === 0 ? '' : `${count}${'YMDHMS'[i]}`));
  const [date, time] = [parts.slice(0, 3).join(''), parts.slice(3).join('')];
  return date || time ? `P${date}${time && `T${time}`}` : 'PT0S';
}

const VERBOSE_UNITS = ['year', 'mon', 'day', 'hour', 'min', 'sec'];

function verbose(interval: Interval): string {
  const fields = fieldsOf(interval);
  const sign = Math.sign(fields.find((count) => count !== 0) ?? 0);
  const parts = fields.flatMap((signed, i) => {
    const count = signed * sign;
    const isOne = count === 1 || (count === -1 && VERBOSE_UNITS[i] === 'sec');
    return count === 0 ? [] : `${count} ${VERBOSE_UNITS[i]}${isOne ? '' : 's'}`;
  });
  return `@ ${parts.join(' ') || '0'}${sign < 0 ? ' ago' : ''}`;
}

/** The standard allows one sign, and either years and months or days and a time. Any other value gets three signs. */
function sqlStandard({ months, days, micros }: Interval): string {
  const signs = [months, days, Number(micros)].map(Math.sign);
  const parts = [
    `${Math.trunc(Math.abs(months) / 12)}-${Math.abs(months) % 12}`,
    String(Math.abs(days)),
    formatClock(micros < 0n ? -micros : micros).replace(/^0/, ''),
  ];
  if (signs.every((sign) => sign === 0)) return '0';
  if ((signs.includes(1) && signs.includes(-1)) || (months !== 0 && (days !== 0 || micros !== 0n))) {
    return parts.map((part, i) => (signs[i] < 0 ? '-' : '+') + part).join(' ');
  }
  return (signs.includes(-1) ? '-' : '') + (months !== 0 ? parts[0] : parts.slice(days !== 0 ? 1 : 2).join(' '));
}

const FORMATS = { postgres: formatInterval, iso_8601: iso8601, postgres_verbose: verbose, sql_standard: sqlStandard };

export function formatStyledInterval(interval: Interval, style: IntervalStyle = 'postgres'): string {
  return FORMATS[Number.isFinite(interval.months) ? style : 'postgres'](interval);
}

/** Under `sql_standard`, a leading minus applies to every field unless another has a sign of its own. */
export function spreadSign(text: string, style: IntervalStyle | undefined): string {
  const rest = /^\s*-(\d[^]*)$/.exec(text)?.[1];
  return style !== 'sql_standard' || !rest || /\s[+-]/.test(rest) ? text : `-${rest.replace(/\s+(?=\d)/g, ' -')}`;
}
