import { invalidSql } from '../../support/errors.js';
import { numericModifier } from '../typmod.js';
import { badInput, divisionByZero } from './errors.js';
import { compareFloats, readNonFinite } from './float.js';
import { compareOrdered, floorDivide, type Int64, magnitude, readInteger, roundedDivide } from './integer.js';

const MAX_WHOLE_DIGITS = 131_072;
const MAX_SCALE = 16_383;
/** Inexact results keep at least this many significant digits, and at most this many decimals. */
export const MIN_SIGNIFICANT_DIGITS = 16;
export const MAX_RESULT_SCALE = 1000;

export function powerOfTen(exponent: number): bigint {
  return 10n ** BigInt(exponent);
}

function overflow(): Error {
  return invalidSql('value overflows numeric format');
}

/** A `numeric`: `coefficient` divided by ten to the `scale`. The scale is part of the value, as `1.10` shows. */
export class Decimal {
  private constructor(
    readonly coefficient: bigint,
    readonly scale: number,
    /** The nearest float. */
    readonly approximation: number,
    /** False for NaN and the infinities, which only `approximation` tells apart. */
    readonly finite: boolean,
  ) {}

  /** A negative scale stands for trailing zeros. */
  static of(coefficient: Int64, scale = 0): Decimal {
    if (-scale > MAX_WHOLE_DIGITS || scale > MAX_SCALE) throw overflow();
    if (scale < 0) return Decimal.of(BigInt(coefficient) * powerOfTen(-scale));
    const digits = String(coefficient);
    if (digits.length - scale > MAX_WHOLE_DIGITS + 1) throw overflow();
    return new Decimal(BigInt(coefficient), scale, Number(scale === 0 ? digits : `${digits}e-${scale}`), true);
  }

  static nonFinite(value: number): Decimal {
    return new Decimal(0n, 0, value, false);
  }

  static parse(text: string): Decimal {
    const trimmed = text.trim();
    if (trimmed.length > MAX_WHOLE_DIGITS + MAX_SCALE) throw overflow();
    const plain = trimmed.includes('_') ? trimmed.replace(/(?<=\d)_(?=\d)/g, '') : trimmed;
    const match = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(plain);
    if (match) {
      const [, sign, whole, fraction = '', exponent = '0'] = match;
      return Decimal.of(BigInt(sign + whole + fraction), fraction.length - Number(exponent));
    }
    const special = readNonFinite(trimmed);
    if (special !== undefined) return Decimal.nonFinite(special);
    const integer = readInteger(trimmed);
    if (integer === undefined) throw badInput('numeric', text);
    return Decimal.of(integer);
  }

  /** Keeps the digits that the float is good for: 15, or 6 for a `real`. */
  static fromFloat(value: number, digits = 15): Decimal {
    return Number.isFinite(value) ? Decimal.parse(value.toPrecision(digits)).trimmed() : Decimal.nonFinite(value);
  }

  get sign(): number {
    return this.finite ? compareOrdered(this.coefficient, 0n) : Math.sign(this.approximation);
  }

  /** The power of ten of the first digit. */
  get exponent(): number {
    return String(magnitude(this.coefficient)).length - 1 - this.scale;
  }

  toString(): string {
    if (!this.finite) return String(this.approximation);
    if (this.scale === 0) return String(this.coefficient);
    const digits = String(magnitude(this.coefficient)).padStart(this.scale + 1, '0');
    return `${this.coefficient < 0n ? '-' : ''}${digits.slice(0, -this.scale)}.${digits.slice(-this.scale)}`;
  }

  compare(other: Decimal): number {
    const rough = compareFloats(this.approximation, other.approximation);
    if (rough !== 0) return rough;
    // A finite value can be too large for a float.
    if (!this.finite || !other.finite) return (Number(other.finite) - Number(this.finite)) * (this.sign || 0);
    const scale = Math.max(this.scale, other.scale);
    return compareOrdered(this.at(scale), other.at(scale));
  }

  /** The coefficient at a scale no smaller than its own. */
  at(scale: number): bigint {
    return scale === this.scale ? this.coefficient : this.coefficient * powerOfTen(scale - this.scale);
  }

  round(scale: number, mode: 'nearest' | 'truncate' | 'floor' | 'ceiling' = 'nearest'): Decimal {
    if (!this.finite) return this;
    scale = Math.max(-MAX_WHOLE_DIGITS, Math.min(scale, MAX_SCALE));
    if (scale >= this.scale) return Decimal.of(this.at(scale), scale);
    const unit = powerOfTen(this.scale - scale);
    if (mode === 'nearest') return Decimal.of(roundedDivide(this.coefficient, unit), scale);
    if (mode === 'truncate') return Decimal.of(this.coefficient / unit, scale);
    if (mode === 'floor') return Decimal.of(floorDivide(this.coefficient, unit), scale);
    return Decimal.of(-floorDivide(-this.coefficient, unit), scale);
  }

  /** Without zeros at the end of the fraction. */
  trimmed(): Decimal {
    if (this.coefficient === 0n) return this.round(0);
    const digits = String(this.coefficient);
    let zeros = 0;
    while (zeros < this.scale && digits[digits.length - 1 - zeros] === '0') zeros++;
    return zeros === 0 ? this : this.round(this.scale - zeros);
  }

  /** Fits the value to a `numeric(precision, scale)`. */
  fit(typmod: number): Decimal {
    if (typmod < 0 || Number.isNaN(this.approximation)) return this;
    const { precision, scale } = numericModifier(typmod);
    const rounded = this.round(scale);
    if (!this.finite || (rounded.sign !== 0 && rounded.exponent >= precision - scale)) {
      throw invalidSql('numeric field overflow');
    }
    return rounded;
  }

  negate(): Decimal {
    return this.finite ? Decimal.of(-this.coefficient, this.scale) : Decimal.nonFinite(-this.approximation);
  }

  abs(): Decimal {
    return this.sign < 0 ? this.negate() : this;
  }

  add(other: Decimal): Decimal {
    if (!this.finite || !other.finite) return Decimal.nonFinite(this.rough + other.rough);
    const scale = Math.max(this.scale, other.scale);
    return Decimal.of(this.at(scale) + other.at(scale), scale);
  }

  subtract(other: Decimal): Decimal {
    return this.add(other.negate());
  }

  multiply(other: Decimal): Decimal {
    if (!this.finite || !other.finite) return Decimal.nonFinite(this.rough * other.rough);
    const scale = this.scale + other.scale;
    const excess = Math.max(0, scale - MAX_SCALE);
    return Decimal.of(roundedDivide(this.coefficient * other.coefficient, powerOfTen(excess)), scale - excess);
  }

  divide(other: Decimal, scale: number = this.quotientScale(other)): Decimal {
    return this.dividing(other, () => {
      const common = Math.max(this.scale, other.scale);
      return Decimal.of(roundedDivide(this.at(common) * powerOfTen(scale), other.at(common)), scale);
    });
  }

  divideWhole(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return this.dividing(other, () => Decimal.of(this.at(scale) / other.at(scale)));
  }

  remainder(other: Decimal): Decimal {
    if (this.finite && Math.abs(other.rough) === Infinity) return this;
    const scale = Math.max(this.scale, other.scale);
    const result = this.dividing(other, () => Decimal.of(this.at(scale) % other.at(scale), scale));
    return result.finite ? result : Decimal.nonFinite(NaN);
  }

  private dividing(other: Decimal, finiteResult: () => Decimal): Decimal {
    if (other.sign === 0 && !Number.isNaN(this.approximation)) throw divisionByZero();
    if (this.finite && other.finite) return finiteResult();
    const result = this.rough / other.rough;
    return result === 0 ? Decimal.of(0) : Decimal.nonFinite(result);
  }

  /** All that matters of a value beside a non-finite one. */
  private get rough(): number {
    return this.finite ? this.sign : this.approximation;
  }

  /** PostgreSQL stores digits in groups of four, and its choice of a result's scale goes by the first group. */
  leadingGroup(): { weight: number; digits: bigint } {
    if (this.coefficient === 0n) return { weight: 0, digits: 0n };
    const weight = Math.floor(this.exponent / 4);
    const shift = this.scale + 4 * weight;
    const whole = magnitude(this.coefficient);
    return { weight, digits: shift >= 0 ? whole / powerOfTen(shift) : whole * powerOfTen(-shift) };
  }

  private quotientScale(divisor: Decimal): number {
    const [a, b] = [this.leadingGroup(), divisor.leadingGroup()];
    const weight = a.weight - b.weight - (a.digits <= b.digits ? 1 : 0);
    return Math.min(Math.max(MIN_SIGNIFICANT_DIGITS - 4 * weight, this.scale, divisor.scale, 0), MAX_RESULT_SCALE);
  }
}
