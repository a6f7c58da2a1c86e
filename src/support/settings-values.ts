import { roundHalfEven } from './arithmetic.js';
import { PgplanError } from './errors.js';
import { didYouMean } from './suggest.js';

/** A kind of setting: its default, and how to read its value from PostgreSQL's spellings. */
export interface Definition<Value> {
  readonly initial: Value;
  read(name: string, text: string, previous?: Value): Value;
}

const MAX_INT = 2147483647;
const KILOBYTES = new Map([
  ['B', 1 / 1024],
  ['kB', 1],
  ['MB', 1024],
  ['GB', 1024 ** 2],
  ['TB', 1024 ** 3],
]);
const NUMBER_AND_UNIT = /^([+-]?)(0x[\da-f]+|(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)\s*([a-z]*)$/i;

export function invalidValue(name: string, text: string, hint?: string): PgplanError {
  return new PgplanError('setting', `invalid value for setting "${name}": "${text}"`, hint);
}

/** PostgreSQL's booleans: 1, 0, on, off, and any start of true, false, yes or no. */
export function readBoolean(text: string): boolean | undefined {
  const word = text.trim().toLowerCase();
  if (word === '') return undefined;
  if (word === '1' || word === 'on' || 'true'.startsWith(word) || 'yes'.startsWith(word)) return true;
  if (['0', 'of', 'off'].includes(word) || 'false'.startsWith(word) || 'no'.startsWith(word)) return false;
  return undefined;
}

function readQuantity(text: string, whole: boolean): { amount: number; unit: string } | undefined {
  const match = NUMBER_AND_UNIT.exec(text.trim());
  if (!match) return undefined;
  const [, sign, digits, unit] = match;
  const size = whole && /^0[0-7]+$/.test(digits) ? parseInt(digits, 8) : Number(digits);
  return { amount: sign === '-' ? -size : size, unit };
}

function withinRange(name: string, value: number, min: number, max: number, unit = ''): number {
  if (value >= min && value <= max) return value;
  const range = max === Number.MAX_VALUE ? `at least ${min}` : `${min}${unit} .. ${max}${unit}`;
  throw new PgplanError('setting', `${value}${unit} is outside the valid range for setting "${name}" (${range})`);
}

export function flag(initial: boolean): Definition<boolean> {
  return {
    initial,
    read(name, text) {
      const value = readBoolean(text);
      if (value === undefined) throw invalidValue(name, text, 'It takes on or off.');
      return value;
    },
  };
}

export function real(initial: number, min = 0, max = Number.MAX_VALUE): Definition<number> {
  return {
    initial,
    read(name, text) {
      const quantity = readQuantity(text, false);
      if (!quantity || quantity.unit) throw invalidValue(name, text, 'It takes a number.');
      return withinRange(name, quantity.amount, min, max);
    },
  };
}

export function integer(initial: number, min: number, max = MAX_INT): Definition<number> {
  return {
    initial,
    read(name, text) {
      const quantity = readQuantity(text, true);
      if (!quantity || quantity.unit) throw invalidValue(name, text, 'It takes a whole number.');
      return withinRange(name, roundHalfEven(quantity.amount), min, max);
    },
  };
}

/** An amount of memory, kept in kilobytes or in pages. */
export function memory(initial: number, base: 'kB' | 'pages', min: number, max = MAX_INT): Definition<number> {
  const baseKilobytes = base === 'kB' ? 1 : 8;
  return {
    initial,
    read(name, text) {
      const quantity = readQuantity(text, true);
      const factor = quantity?.unit ? KILOBYTES.get(quantity.unit) : baseKilobytes;
      if (!quantity || !factor) throw invalidValue(name, text, 'Valid units are "B", "kB", "MB", "GB" and "TB".');
      // The server first rounds a fraction to the next smaller unit, so 0.3GB is 307MB.
      const amount = quantity.unit && factor >= 1 ? roundHalfEven(quantity.amount * 1024) / 1024 : quantity.amount;
      return withinRange(name, roundHalfEven((amount * factor) / baseKilobytes), min, max, ` ${base}`);
    },
  };
}

const ON_OFF_SYNONYMS = new Map([
  ...['true', 'yes', '1'].map((synonym) => [synonym, 'on'] as const),
  ...['false', 'no', '0'].map((synonym) => [synonym, 'off'] as const),
]);

/** The first choice is the default. */
export function choice<const Choice extends string>(...choices: Choice[]): Definition<Choice> {
  return {
    initial: choices[0],
    read(name, text) {
      const word = text.trim().toLowerCase();
      const value = choices.find((item) => item === word || item === ON_OFF_SYNONYMS.get(word));
      if (value) return value;
      throw invalidValue(name, text, didYouMean(word, choices) ?? `It takes one of: ${choices.join(', ')}.`);
    },
  };
}

export function word(initial: string): Definition<string> {
  return {
    initial,
    read(name, text) {
      if (text.trim() === '') throw invalidValue(name, text);
      return text.trim();
    },
  };
}

/** Names between commas, folded to lower case unless they are in double quotes. */
export function nameList(initial: readonly string[]): Definition<readonly string[]> {
  return {
    initial,
    read(name, text) {
      const list = text.trim();
      const item = /(?:"((?:[^"]|"")*)"|([^\s",]+))\s*(?:,\s*(?!$)|$)/y;
      const names: string[] = [];
      while (item.lastIndex < list.length) {
        const match = item.exec(list);
        if (!match) throw invalidValue(name, text, 'It takes names separated by commas.');
        names.push(match[1]?.replaceAll('""', '"') ?? match[2].toLowerCase());
      }
      return names;
    },
  };
}
