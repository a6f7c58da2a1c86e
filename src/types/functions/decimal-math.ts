import { invalidSql } from '../../support/errors.js';
import { Decimal, MAX_RESULT_SCALE, MIN_SIGNIFICANT_DIGITS, powerOfTen } from '../values/decimal.js';
import { divisionByZero } from '../values/errors.js';
import { magnitude } from '../values/integer.js';

// Roots, powers and logarithms of a numeric, to the scale that PostgreSQL gives them. Each yields undefined for
// operands so large or small that it would take long.

const GUARD_DIGITS = 30;
const MAX_EXPONENT = 300;
const ONE = Decimal.of(1);

function isModest(...values: Decimal[]): boolean {
  return values.every(({ finite, scale, exponent }) => finite && scale <= MAX_EXPONENT && exponent <= MAX_EXPONENT);
}

/** `exponent` is about the power of ten of the result. */
function resultScale(exponent: number, ...operands: Decimal[]): number {
  const wanted = Math.max(MIN_SIGNIFICANT_DIGITS - Math.trunc(exponent), 0, ...operands.map(({ scale }) => scale));
  return Math.min(wanted, MAX_RESULT_SCALE);
}

function integerRoot(square: bigint): bigint {
  if (square < 2n) return square;
  let root = 1n << BigInt(Math.ceil(square.toString(2).length / 2));
  for (let next = (root + square / root) / 2n; next < root; next = (root + square / root) / 2n) root = next;
  return root;
}

/** Square roots bring the operand near 1, where the series of the inverse hyperbolic tangent converges fast. */
function logarithmAt(value: Decimal, scale: number): Decimal {
  const working = scale + value.scale + GUARD_DIGITS;
  const unit = powerOfTen(working);
  let x = value.at(working);
  let factor = 2n;
  for (; magnitude(x - unit) > unit / 10n; factor *= 2n) x = integerRoot(x * unit);
  const z = ((x - unit) * unit) / (x + unit);
  let sum = 0n;
  for (let term = z, k = 1n; term !== 0n; term = (((term * z) / unit) * z) / unit, k += 2n) sum += term / k;
  return Decimal.of(sum * factor, working);
}

/** Halving brings the operand near 0 for the Taylor series, and squaring undoes it. */
function exponentialAt(value: Decimal, scale: number): Decimal {
  const working = Math.max(scale + GUARD_DIGITS + Math.ceil(Math.abs(value.approximation) / 2), value.scale);
  const unit = powerOfTen(working);
  const halvings = 12;
  const x = value.at(working) >> BigInt(halvings);
  let sum = 0n;
  for (let term = unit, k = 1n; term !== 0n; term = (term * x) / unit / k, k++) sum += term;
  for (let i = 0; i < halvings; i++) sum = (sum * sum) / unit;
  return Decimal.of(sum, working);
}

function logarithmExponent(value: Decimal): number {
  if (value.sign <= 0) throw invalidSql(`cannot take logarithm of ${value.sign ? 'a negative number' : 'zero'}`);
  const distance = value.subtract(ONE);
  if (Math.abs(distance.approximation) <= 0.1) return distance.sign === 0 ? 0 : distance.exponent;
  return Math.trunc(Math.log10(Math.abs(Math.log(value.approximation))));
}

export function squareRoot(value: Decimal): Decimal | undefined {
  if (value.sign < 0) throw invalidSql('cannot take square root of a negative number');
  if (!isModest(value)) return undefined;
  const scale = resultScale(2 * value.leadingGroup().weight + 1, value);
  return Decimal.of(integerRoot(value.at(2 * (scale + 1))), scale + 1).round(scale);
}

export function naturalLogarithm(value: Decimal): Decimal | undefined {
  if (!isModest(value)) return undefined;
  const scale = resultScale(logarithmExponent(value), value);
  return logarithmAt(value, scale).round(scale);
}

export function logarithm(base: Decimal, value: Decimal): Decimal | undefined {
  if (!isModest(base, value)) return undefined;
  const scale = resultScale(logarithmExponent(value) - logarithmExponent(base), base, value);
  return logarithmAt(value, scale + base.scale).divide(logarithmAt(base, scale), scale);
}

export function exponential(value: Decimal): Decimal | undefined {
  const exponent = value.approximation * Math.LOG10E;
  if (!isModest(value) || Math.abs(exponent) > MAX_EXPONENT) return undefined;
  const scale = resultScale(exponent, value);
  return exponentialAt(value, scale).round(scale);
}

export function power(base: Decimal, exponent: Decimal): Decimal | undefined {
  if (!isModest(base, exponent)) return undefined;
  if (base.sign === 0 && exponent.sign < 0) throw divisionByZero();
  const size = base.sign === 0 ? 0 : exponent.approximation * Math.log10(Math.abs(base.approximation));
  if (Math.abs(size) > MAX_EXPONENT) return undefined;
  const scale = resultScale(size, base, exponent);
  const whole = exponent.trimmed();
  if (whole.scale === 0) {
    const times = Math.abs(whole.approximation);
    if (times * Math.max(base.scale, 1) > 10 * MAX_RESULT_SCALE) return undefined;
    const product = Decimal.of(base.coefficient ** BigInt(times), base.scale * times);
    return whole.sign < 0 ? ONE.divide(product, scale) : product.round(scale);
  }
  if (base.sign < 0) throw invalidSql('a negative number raised to a non-integer power yields a complex result');
  if (base.sign === 0) return base.round(MIN_SIGNIFICANT_DIGITS);
  return exponentialAt(logarithmAt(base, scale + MAX_EXPONENT).multiply(exponent), scale).round(scale);
}
