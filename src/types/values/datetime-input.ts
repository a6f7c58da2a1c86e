import { roundHalfEven } from '../../support/arithmetic.js';
import { invalidSql } from '../../support/errors.js';
import type { ValueEnv } from '../model.js';
import * as calendar from './calendar.js';
import { DAY, HOUR, MINUTE, SECOND, timestampOf } from './calendar.js';
import { badInput, quoted } from './errors.js';
import type { Int64 } from './integer.js';
import { findNamedZone, fixedZone, offsetOfLocal, readOffset, sessionZone, toInstant, toLocal } from './time-zone.js';
import type { TimeZone } from './time-zone.js';

export interface TimeWithZone {
  readonly time: number;
  /** Seconds east of Greenwich. */
  readonly offset: number;
}

interface Reading {
  date?: number;
  time?: number;
  zone?: TimeZone;
}

const MAX_LENGTH = 128;
const MAX_OFFSET = 16 * 3600;
const ISO = /^(\d{4})-(\d\d)-(\d\d)(?:[ T](\d\d):(\d\d):(\d\d(?:\.\d+)?)([+-]\d\d(?::\d\d)?)?)?$/;
const TOKEN = new RegExp(
  [
    String.raw`(?<clock>\d+:\d+(?::\d+)?(?:\.\d*)?)`,
    String.raw`(?<date>\d+[-/.]\d+[-/.]\d+|\d+[-/][a-z]+[-/]\d+|[a-z]+[-/]\d+[-/]\d+|\d{4}[-.]\d{3}\b)`,
    String.raw`(?<number>\d+(?:\.\d+)?)`,
    String.raw`(?<offset>[+-] ?\d[\d:]*)`,
    String.raw`(?<word>[a-z]+(?:[/_][\w/+-]+|[+-]\d[\d:]*)?)`,
    String.raw`(?<other>[^\s,.])`,
  ].join('|'),
  'g',
);
const RELATIVE_DAYS: ReadonlyMap<string, number> = new Map([
  ['yesterday', -1],
  ['today', 0],
  ['tomorrow', 1],
]);

function positionAmong(names: readonly string[], word: string): number {
  return word.length < 3 ? -1 : names.findIndex((name) => name.toLowerCase().startsWith(word));
}

/** Reads the forms that PostgreSQL takes. `DateStyle` gives the order of fields where their lengths do not. */
class DateTimeReader {
  private readonly reading: Reading = {};
  private readonly numbers: string[] = [];
  private month: number | undefined;
  private beforeChrist = false;

  constructor(
    private readonly text: string,
    private readonly typeName: string,
    private readonly env: ValueEnv,
    private readonly timeOnly = false,
  ) {}

  read(): Reading {
    const iso = ISO.exec(this.text);
    if (iso) {
      this.setDate(Number(iso[1]), Number(iso[2]), Number(iso[3]));
      if (iso[4]) this.setTime(iso[4], iso[5], iso[6]);
      if (iso[7]) this.setOffset(iso[7]);
      return this.reading;
    }
    if (this.text.length > MAX_LENGTH) this.malformed();
    for (const { groups = {} } of this.text.toLowerCase().matchAll(TOKEN)) {
      if (groups.clock) this.readClock(groups.clock);
      else if (groups.date) groups.date.split(/[-/.]/).forEach((part) => this.readDatePart(part));
      else if (groups.number) this.readNumber(groups.number);
      else if (groups.offset) this.setOffset(groups.offset.replace(' ', ''));
      else if (groups.word) this.readWord(groups.word);
      else this.malformed();
    }
    if (this.numbers.length > 0 || this.month !== undefined) this.assembleDate();
    if ((this.timeOnly ? this.reading.time : this.reading.date) === undefined) this.malformed();
    return this.reading;
  }

  private readClock(clock: string): void {
    const [first, second, third] = clock.split(':');
    if (second.includes('.')) this.setTime('0', first, second);
    else this.setTime(first, second, third ?? '0');
  }

  private readDatePart(part: string): void {
    if (/^\d/.test(part)) this.numbers.push(part);
    else this.readWord(part);
  }

  private readNumber(digits: string): void {
    const dateIsComplete = this.numbers.length + (this.month === undefined ? 0 : 1) >= 3;
    if ((dateIsComplete || this.timeOnly) && /^\d{4}(?:\d\d(?:\.\d+)?)?$/.test(digits)) {
      this.setTime(digits.slice(0, 2), digits.slice(2, 4), digits.slice(4));
    } else if (/^\d{6,}$/.test(digits) && this.numbers.length === 0) {
      this.numbers.push(digits.slice(0, -4).padStart(2, '0'), digits.slice(-4, -2), digits.slice(-2));
      if (digits.length === 6) this.numbers[0] = String(this.fullYear(this.numbers[0]));
    } else if (digits.includes('.')) this.malformed();
    else this.numbers.push(digits);
  }

  private readWord(word: string): void {
    const { reading, env } = this;
    const month = positionAmong(calendar.MONTH_NAMES, word);
    const relative = RELATIVE_DAYS.get(word);
    if (month >= 0 && this.month === undefined) this.month = month + 1;
    else if (word === 'am' || word === 'pm') {
      if (reading.time === undefined) this.malformed();
      if (reading.time >= 13 * HOUR) this.fieldOutOfRange();
      reading.time = (reading.time % (12 * HOUR)) + (word === 'pm' ? 12 * HOUR : 0);
    } else if (word === 'bc' || word === 'ad') this.beforeChrist = word === 'bc';
    else if (word === 'epoch') Object.assign(reading, { date: calendar.UNIX_EPOCH_DAY, zone: fixedZone(0) });
    else if (word === 'allballs') Object.assign(reading, { time: 0, zone: fixedZone(0) });
    else if (word === 'now' || relative !== undefined) {
      const now = calendar.splitTimestamp(toLocal(env.now, sessionZone(env.timezone)));
      reading.date = now.date + (relative ?? 0);
      if (word === 'now') reading.time = now.time;
    } else if (word !== 't' && word !== 'at' && word !== 'on' && positionAmong(calendar.DAY_NAMES, word) < 0) {
      reading.zone = (reading.zone ? undefined : findNamedZone(word)) ?? this.malformed();
    }
  }

  private assembleDate(): void {
    const [a, b, c] = this.numbers;
    const order = this.env.dateStyle?.order;
    if (this.reading.date !== undefined) this.malformed();
    if (this.month !== undefined) {
      if (this.numbers.length !== 2) this.malformed();
      const [year, day] = a.length > 2 || (order === 'YMD' && b.length <= 2) ? [a, b] : [b, a];
      this.setDate(this.fullYear(year), this.month, Number(day));
    } else if (this.numbers.length === 2 && a.length === 4 && b.length === 3) {
      this.reading.date = calendar.dateOf(Number(a), 1, Number(b));
    } else if (this.numbers.length !== 3) this.malformed();
    else if (a.length > 2 || order === 'YMD') this.setDate(this.fullYear(a), Number(b), Number(c));
    else if (order === 'DMY') this.setDate(this.fullYear(c), Number(b), Number(a));
    else this.setDate(this.fullYear(c), Number(a), Number(b));
  }

  private fullYear(digits: string): number {
    const year = Number(digits);
    return digits.length > 2 || this.beforeChrist ? year : year + (year < 70 ? 2000 : 1900);
  }

  private setDate(written: number, month: number, day: number): void {
    const year = this.beforeChrist ? 1 - written : written;
    if (written < 1 || month < 1 || month > 12 || day < 1 || day > calendar.daysInMonth(year, month)) {
      this.fieldOutOfRange();
    }
    this.reading.date = calendar.checkedDate(calendar.dateOf(year, month, day));
  }

  private setTime(hours: string, minutes: string, seconds: string): void {
    if (this.reading.time !== undefined) this.malformed();
    const [whole, fraction = ''] = seconds.split('.');
    const micros = Number(whole) * SECOND + roundHalfEven(Number(`0.${fraction}`) * SECOND);
    const time = Number(hours) * HOUR + Number(minutes) * MINUTE + micros;
    if (Number(minutes) > 59 || Number(whole) > 60 || time > DAY) this.fieldOutOfRange();
    this.reading.time = time;
  }

  private setOffset(text: string): void {
    const offset = readOffset(text) ?? this.malformed();
    if (Math.abs(offset) >= MAX_OFFSET) throw invalidSql(`time zone displacement out of range: ${quoted(this.text)}`);
    this.reading.zone = fixedZone(offset);
  }

  private malformed(): never {
    throw badInput(this.typeName, this.text);
  }

  private fieldOutOfRange(): never {
    throw invalidSql(`date/time field value out of range: ${quoted(this.text)}`);
  }
}

export function readInfinity(text: string): number | undefined {
  const match = /^([+-]?)infinity$/i.exec(text.trim());
  return match ? (match[1] === '-' ? -Infinity : Infinity) : undefined;
}

export function parseDate(text: string, env: ValueEnv): number {
  if (/^j\d+$/i.test(text)) return calendar.checkedDate(Number(text.slice(1)) + calendar.JULIAN_EPOCH_DAY);
  return readInfinity(text) ?? new DateTimeReader(text, 'date', env).read().date ?? 0;
}

export function parseTimestamp(text: string, env: ValueEnv, withZone: boolean): Int64 {
  const infinity = readInfinity(text);
  if (infinity !== undefined) return infinity;
  const name = withZone ? 'timestamp with time zone' : 'timestamp';
  const { date = 0, time = 0, zone } = new DateTimeReader(text, name, env).read();
  const local = timestampOf(date, time);
  return withZone ? toInstant(local, zone ?? sessionZone(env.timezone)) : local;
}

export function parseTime(text: string, env: ValueEnv): number {
  return new DateTimeReader(text, 'time', env, true).read().time ?? 0;
}

export function parseTimeWithZone(text: string, env: ValueEnv): TimeWithZone {
  const reading = new DateTimeReader(text, 'time with time zone', env, true).read();
  const { date = calendar.splitTimestamp(env.now).date, time = 0, zone = sessionZone(env.timezone) } = reading;
  return { time, offset: offsetOfLocal(timestampOf(date, time), zone) };
}
