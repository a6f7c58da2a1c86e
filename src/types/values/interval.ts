import { roundHalfEven } from '../../support/arithmetic.js';
import { invalidSql } from '../../support/errors.js';
import { ALL_INTERVAL_FIELDS, IntervalField, intervalModifier } from '../typmod.js';
import { BIG_DAY, DAY, HOUR, MINUTE, roundMicros, SECOND } from './calendar.js';
import { readInfinity } from './datetime-input.js';
import { formatClock, formatInfinity } from './datetime-output.js';
import { badInput, outOfRange, quoted } from './errors.js';
import { BIGINT, type Int64, magnitude, narrow } from './integer.js';

export const DAYS_PER_MONTH = 30;
const MAX_LENGTH = 256;

/** The three parts do not convert into each other. An infinite interval has infinite `months`. */
export interface Interval {
  readonly months: number;
  readonly days: number;
  readonly micros: bigint;
}

export function makeInterval(months: number, days: number, micros: bigint): Interval {
  const fits = (value: number): boolean => value >= -(2 ** 31) && value < 2 ** 31;
  if (!fits(months) || !fits(days) || micros < BIGINT.least || micros > BIGINT.greatest) throw outOfRange('interval');
  return { months: months + 0, days: days + 0, micros };
}

export function infiniteInterval(sign: number): Interval {
  return { months: sign * Infinity, days: 0, micros: 0n };
}

/** The length by which intervals compare. */
export function intervalSpan({ months, days, micros }: Interval): Int64 {
  return Number.isFinite(months) ? narrow(BigInt(months * DAYS_PER_MONTH + days) * BIG_DAY + micros) : months;
}

const UNIT_SPELLINGS = {
  microsecond: 'us usec usecs usecond useconds microseconds microsecon',
  millisecond: 'ms msec msecs msecond mseconds milliseconds millisecon',
  second: 's sec secs seconds',
  minute: 'm min mins minutes',
  hour: 'h hr hrs hours',
  day: 'd days',
  week: 'w weeks',
  month: 'mon mons months',
  quarter: 'qtr',
  year: 'y yr yrs years',
  decade: 'dec decs decades',
  century: 'c cent centuries',
  millennium: 'mil mils millennia',
} as const;

export type TimeUnit = keyof typeof UNIT_SPELLINGS;

export const TIME_UNITS: ReadonlyMap<string, TimeUnit> = new Map(
  Object.entries(UNIT_SPELLINGS).flatMap(([unit, others]) =>
    [unit, ...others.split(' ')].map((spelling): [string, TimeUnit] => [spelling, unit as TimeUnit]),
  ),
);

export const MICROS_PER_UNIT: Partial<Record<TimeUnit, number>> = {
  microsecond: 1,
  millisecond: 1000,
  second: SECOND,
  minute: MINUTE,
  hour: HOUR,
};
export const YEARS_PER_UNIT: Partial<Record<TimeUnit, number>> = {
  year: 1,
  decade: 10,
  century: 100,
  millennium: 1000,
};

/** Adds up the quantities in an interval's text. A fraction spills into the next smaller part. */
class IntervalSum {
  private months = 0;
  private days = 0;
  private micros = 0n;
  private readonly seen = new Set<TimeUnit>();

  constructor(private readonly text: string) {}

  add(quantity: string, unit: TimeUnit): void {
    if (this.seen.has(unit) || unit === 'quarter') throw badInput('interval', this.text);
    this.seen.add(unit);
    const sign = quantity.startsWith('-') ? -1 : 1;
    const [digits, decimals = ''] = quantity.replace(/^[+-]/, '').split('.');
    const whole = sign * Number(digits);
    const fraction = sign * Number(`0.${decimals}`);
    const [micros, years] = [MICROS_PER_UNIT[unit], YEARS_PER_UNIT[unit]];
    if (micros) this.micros += BigInt(sign * micros) * BigInt(digits) + BigInt(roundHalfEven(fraction * micros));
    else if (years) this.months += whole * years * 12 + roundHalfEven(fraction * years * 12);
    else {
      const daysPerUnit = unit === 'day' ? 1 : unit === 'week' ? 7 : DAYS_PER_MONTH;
      if (unit === 'month') this.months += whole;
      else this.days += whole * daysPerUnit;
      const spill = fraction * daysPerUnit;
      this.days += Math.trunc(spill);
      this.micros += BigInt(roundHalfEven((spill - Math.trunc(spill)) * DAY));
    }
  }

  /** Adds the parts of `1:30:00` or `1-6`, whose sign holds for all and whose later parts are bounded. */
  addJoined(token: string, separator: string, units: readonly TimeUnit[]): void {
    const sign = token.startsWith('-') ? '-' : '';
    token
      .replace(/^[+-]/, '')
      .split(separator)
      .forEach((part, i) => {
        if (i > 0 && Number(part) >= (units[i] === 'month' ? 12 : units[i] === 'minute' ? 60 : 61)) {
          throw invalidSql(`interval field value out of range: ${quoted(this.text)}`);
        }
        this.add(sign + part, units[i]);
      });
  }

  total(sign = 1): Interval {
    if (this.seen.size === 0) throw badInput('interval', this.text);
    return makeInterval(sign * this.months, sign * this.days, BigInt(sign) * this.micros);
  }
}

const QUANTITY = String.raw`[+-]?(?:\d+(?:\.\d*)?|\.\d+)`;
const ISO_UNITS: readonly TimeUnit[] = ['year', 'month', 'week', 'day', 'hour', 'minute', 'second'];
const designated = (letters: string): string => [...letters].map((letter) => `(?:(${QUANTITY})${letter})?`).join('');
const ISO_DESIGNATED = new RegExp(`^P${designated('YMWD')}(?:T${designated('HMS')})?$`);
const ISO_POSITIONAL = /^P(\d+)-(\d+)-()(\d+)(?:T(\d+):(\d+):(\d+(?:\.\d+)?))?$/;
const TOKEN = new RegExp(String.raw`[+-]?\d+:\d+(?::\d+)?(?:\.\d*)?|[+-]?\d+-\d+|${QUANTITY}|[a-z]+|[^\s,@]`, 'g');

/** The smallest field that `INTERVAL '1' DAY` and its like name. */
function lastField(fields: number): TimeUnit {
  return (['second', 'minute', 'hour', 'day', 'month'] as const).find((unit) => fields & IntervalField[unit]) ?? 'year';
}

function readInterval(text: string, fields: number): Interval {
  if (text.length > MAX_LENGTH) throw badInput('interval', text);
  const sum = new IntervalSum(text);
  const iso = ISO_DESIGNATED.exec(text) ?? ISO_POSITIONAL.exec(text);
  if (iso) {
    ISO_UNITS.forEach((unit, i) => iso[i + 1] && sum.add(iso[i + 1], unit));
    return sum.total();
  }
  if (/\d-\d+-/.test(text)) throw badInput('interval', text);
  const tokens =
    text
      .toLowerCase()
      .replace(/([+-]) +/g, '$1')
      .match(TOKEN) ?? [];
  const ago = tokens.at(-1) === 'ago';
  if (ago) tokens.pop();
  // From right to left, since a unit follows its quantity and a bare number before a clock counts days.
  let implied = lastField(fields);
  let written: TimeUnit | undefined;
  for (const token of tokens.reverse()) {
    if (!/\d/.test(token)) {
      if (written || !TIME_UNITS.has(token)) throw badInput('interval', text);
      written = TIME_UNITS.get(token);
      continue;
    }
    const parts = token.split(':');
    if (parts.length > 1) {
      const fromMinutes =
        parts.length === 2 && (token.includes('.') || fields === (IntervalField.minute | IntervalField.second));
      sum.addJoined(token, ':', ISO_UNITS.slice(fromMinutes ? 5 : 4));
      implied = 'day';
    } else if (/\d-/.test(token)) sum.addJoined(token, '-', ISO_UNITS);
    else {
      const unit: TimeUnit = written ?? implied;
      sum.add(token, unit);
      implied = unit === 'hour' ? 'day' : unit;
    }
    written = undefined;
  }
  if (written) throw badInput('interval', text);
  return sum.total(ago ? -1 : 1);
}

/** Drops what is smaller than the modifier's last field. */
export function fitInterval(interval: Interval, typmod: number): Interval {
  if (typmod < 0 || !Number.isFinite(interval.months)) return interval;
  const { months, days, micros } = interval;
  const { fields, precision } = intervalModifier(typmod);
  const last = lastField(fields);
  if (last === 'year') return makeInterval(months - (months % 12), 0, 0n);
  if (last === 'month' || last === 'day') return makeInterval(months, last === 'day' ? days : 0, 0n);
  if (last === 'second') return makeInterval(months, days, BigInt(roundMicros(micros, precision ?? -1)));
  return makeInterval(months, days, micros - (micros % BigInt(last === 'hour' ? HOUR : MINUTE)));
}

export function parseInterval(text: string, typmod: number): Interval {
  const infinity = readInfinity(text);
  if (infinity !== undefined) return infiniteInterval(infinity);
  return fitInterval(readInterval(text, typmod < 0 ? ALL_INTERVAL_FIELDS : intervalModifier(typmod).fields), typmod);
}

export function formatInterval({ months, days, micros }: Interval): string {
  if (!Number.isFinite(months)) return formatInfinity(months);
  const parts: string[] = [];
  let afterNegative = false;
  const counts = { year: Math.trunc(months / 12), mon: months % 12, day: days };
  for (const [unit, count] of Object.entries(counts)) {
    if (count === 0) continue;
    parts.push(`${afterNegative && count > 0 ? '+' : ''}${count} ${unit}${count === 1 ? '' : 's'}`);
    afterNegative = count < 0;
  }
  if (micros !== 0n || parts.length === 0) {
    parts.push((micros < 0n ? '-' : afterNegative ? '+' : '') + formatClock(magnitude(micros)));
  }
  return parts.join(' ');
}
