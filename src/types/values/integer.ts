import { invalidSql } from '../../support/errors.js';
import { badInput, outOfRange, quoted } from './errors.js';

/** A number where that is exact, otherwise a bigint. Each value has one form, so `===` and `<` both work. */
export type Int64 = number | bigint;

export interface IntegerRange {
  readonly name: string;
  readonly least: Int64;
  readonly greatest: Int64;
}

export const SMALLINT: IntegerRange = { name: 'smallint', least: -(2 ** 15), greatest: 2 ** 15 - 1 };
export const INTEGER: IntegerRange = { name: 'integer', least: -(2 ** 31), greatest: 2 ** 31 - 1 };
export const BIGINT: IntegerRange = { name: 'bigint', least: -(2n ** 63n), greatest: 2n ** 63n - 1n };
export const OID: IntegerRange = { name: 'oid', least: -(2 ** 31), greatest: 2 ** 32 - 1 };

export function narrow(value: bigint): Int64 {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : value;
}

export function checkedInteger(value: Int64, range: IntegerRange): Int64 {
  if (!(value >= range.least && value <= range.greatest)) throw outOfRange(range.name);
  return typeof value === 'number' && Number.isSafeInteger(value) ? value + 0 : narrow(BigInt(value));
}

const SHORT_DECIMAL = /^-?\d{1,15}$/;
const ANY_BASE = /^([+-]?)(\d(?:_?\d)*|0x(?:_?[\da-f])+|0o(?:_?[0-7])+|0b(?:_?[01])+)$/i;
const MAX_LENGTH = 150_000;

/** Reads decimal, `0x`, `0o` and `0b` integers, with underscores between digits. */
export function readInteger(text: string): bigint | undefined {
  const match = text.length <= MAX_LENGTH ? ANY_BASE.exec(text.trim()) : null;
  if (!match) return undefined;
  const magnitude = BigInt(match[2].replaceAll('_', ''));
  return match[1] === '-' ? -magnitude : magnitude;
}

export function parseInteger(text: string, range: IntegerRange): Int64 {
  const value = SHORT_DECIMAL.test(text) ? Number(text) + 0 : readInteger(text);
  if (value === undefined) throw badInput(range.name, text);
  if (value < range.least || value > range.greatest) {
    throw invalidSql(`value ${quoted(text)} is out of range for type ${range.name}`);
  }
  return typeof value === 'number' ? value : narrow(value);
}

export function floorDivide(dividend: bigint, divisor: bigint): bigint {
  const quotient = dividend / divisor;
  return dividend % divisor !== 0n && dividend < 0n !== divisor < 0n ? quotient - 1n : quotient;
}

/** Halves round away from zero. */
export function roundedDivide(dividend: bigint, divisor: bigint): bigint {
  const negative = dividend < 0n !== divisor < 0n;
  const [a, b] = [magnitude(dividend), magnitude(divisor)];
  const quotient = (2n * a + b) / (2n * b);
  return negative ? -quotient : quotient;
}

export function magnitude(value: bigint): bigint {
  return value < 0n ? -value : value;
}

export function compareOrdered<T extends Int64 | string | boolean>(a: T, b: T): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
