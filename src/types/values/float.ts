import { invalidSql } from '../../support/errors.js';
import { badInput, quoted } from './errors.js';

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** NaN and the infinities, which the floats and numeric spell alike. */
export function readNonFinite(text: string): number | undefined {
  const match = /^(?:([+-]?)inf(?:inity)?|nan)$/i.exec(text);
  if (!match) return undefined;
  return match[1] === undefined ? NaN : match[1] === '-' ? -Infinity : Infinity;
}

export function parseFloatValue(text: string, single: boolean): number {
  const name = single ? 'real' : 'double precision';
  const trimmed = text.trim();
  if (!DECIMAL.test(trimmed)) {
    const special = readNonFinite(trimmed);
    if (special === undefined) throw badInput(name, text);
    return special;
  }
  const value = single ? Math.fround(Number(trimmed)) : Number(trimmed);
  if (!Number.isFinite(value) || (value === 0 && /^[^e]*[1-9]/i.test(trimmed))) {
    throw invalidSql(`${quoted(text)} is out of range for type ${name}`);
  }
  return value;
}

/** The fewest digits that read back as the same value, in JavaScript's exponential form. */
function shortestDigits(value: number, single: boolean): string {
  if (!single) return value.toExponential();
  for (let decimals = 0; ; decimals++) {
    const text = value.toExponential(decimals);
    if (Math.fround(Number(text)) === value || decimals === 8) return text;
  }
}

export function formatFloat(value: number, single: boolean): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0' : '0';
  const text = shortestDigits(value, single);
  const [digits, power] = text.split('e');
  const exponent = Number(power);
  if (exponent >= -4 && exponent < (single ? 6 : 15)) return String(Number(text));
  return `${digits}e${power[0]}${power.slice(1).padStart(2, '0')}`;
}

/** NaN equals itself and sorts above all else. */
export function compareFloats(a: number, b: number): number {
  if (a < b) return -1;
  if (a > b) return 1;
  return a === b ? 0 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}
