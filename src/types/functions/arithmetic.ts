import { roundHalfEven } from '../../support/arithmetic.js';
import { invalidSql } from '../../support/errors.js';
import { Types } from '../builtin.js';
import { Decimal } from '../values/decimal.js';
import { divisionByZero } from '../values/errors.js';
import { BIGINT, checkedInteger, type Int64, INTEGER, magnitude, narrow, SMALLINT } from '../values/integer.js';
import type { Call, FunctionTable, Implementation } from './call.js';
import { exponential, logarithm, naturalLogarithm, power, squareRoot } from './decimal-math.js';

export function integerResult(value: Int64, { resultType }: Call): Int64 {
  return checkedInteger(value, resultType === Types.int2 ? SMALLINT : resultType === Types.int4 ? INTEGER : BIGINT);
}

/** A result may be infinite or NaN only if an operand was. */
export function floatResult(value: number, call: Call, ...operands: number[]): number {
  const rounded = call.resultType === Types.float4 ? Math.fround(value) : value;
  if (Number.isFinite(rounded) || !operands.every(Number.isFinite)) return rounded;
  throw invalidSql('value out of range: overflow');
}

function onIntegers(operate: (a: bigint, b: bigint) => bigint): Implementation {
  return (a: Int64, b: Int64, call: Call) => integerResult(operate(BigInt(a), BigInt(b)), call);
}

function onFloats(operate: (a: number, b: number) => number): Implementation {
  return (a: number, b: number, call: Call) => floatResult(operate(a, b), call, a, b);
}

/** Outside a function's domain, some fail and some do not. That is left to the server. */
function onFloat(operate: (a: number) => number): Implementation {
  return (a: number) => (Number.isFinite(a) && Number.isFinite(operate(a)) ? operate(a) : undefined);
}

function floatPower(base: number, exponent: number): number | undefined {
  const result = base ** exponent;
  return Number.isFinite(base + exponent + result) && (result !== 0 || base === 0) ? result : undefined;
}

/** Shifts wrap around, as the processor's do. */
function shift(operate: (a: bigint, places: bigint) => bigint): Implementation {
  return (a: Int64, places: number, { resultType }: Call) => {
    const bits = 8 * resultType.length;
    return narrow(BigInt.asIntN(bits, operate(BigInt(a), BigInt(places & (bits === 64 ? 63 : 31)))));
  };
}

function nonZero<T extends Int64>(divisor: T): T {
  if (divisor === 0 || divisor === 0n) throw divisionByZero();
  return divisor;
}

function greatestCommonDivisor(a: bigint, b: bigint): bigint {
  return b === 0n ? magnitude(a) : greatestCommonDivisor(b, a % b);
}

const TEN = Decimal.of(10);
const DEGREE = Math.PI / 180;
const FLOAT_FUNCTIONS = [
  'exp',
  'sin',
  'cos',
  'tan',
  'asin',
  'acos',
  'atan',
  'sinh',
  'cosh',
  'tanh',
  'floor',
  'trunc',
  'sign',
] as const;

export const ARITHMETIC: FunctionTable = {
  '+(int,int) +(money,money)': onIntegers((a, b) => a + b),
  '-(int,int) -(money,money)': onIntegers((a, b) => a - b),
  '*(int,int) *(money,int) *(int,money)': onIntegers((a, b) => a * b),
  '/(int,int) /(money,int)': onIntegers((a, b) => a / nonZero(b)),
  '%(int,int) mod(int,int)': onIntegers((a, b) => a % nonZero(b)),
  '&(int,int)': onIntegers((a, b) => a & b),
  '|(int,int)': onIntegers((a, b) => a | b),
  '#(int,int)': onIntegers((a, b) => a ^ b),
  '<<(int,int)': shift((a, places) => a << places),
  '>>(int,int)': shift((a, places) => a >> places),
  'gcd(int,int)': onIntegers(greatestCommonDivisor),
  'lcm(int,int)': onIntegers((a, b) => (a && b ? magnitude(a * b) / greatestCommonDivisor(a, b) : 0n)),
  '-(int)': (a: Int64, call: Call) => integerResult(-BigInt(a), call),
  '~(int)': (a: Int64) => narrow(~BigInt(a)),
  '@(int) abs(int)': (a: Int64, call: Call) => integerResult(magnitude(BigInt(a)), call),
  '+(int) +(float) +(numeric)': (a: Int64 | Decimal) => a,

  '+(float,float)': onFloats((a, b) => a + b),
  '-(float,float)': onFloats((a, b) => a - b),
  '*(float,float)': onFloats((a, b) => a * b),
  '/(float,float)': onFloats((a, b) => (Number.isNaN(a) ? a : a / nonZero(b))),
  '^(float,float) power(float,float) pow(float,float)': floatPower,
  'atan2(float,float)': onFloats(Math.atan2),
  '-(float)': (a: number) => -a,
  '@(float) abs(float)': (a: number) => Math.abs(a),
  '|/(float) sqrt(float)': onFloat(Math.sqrt),
  '||/(float) cbrt(float)': onFloat(Math.cbrt),
  'ln(float)': onFloat(Math.log),
  'log(float) log10(float)': onFloat(Math.log10),
  'ceil(float) ceiling(float)': onFloat(Math.ceil),
  'round(float)': onFloat(roundHalfEven),
  'radians(float)': onFloat((a) => a * DEGREE),
  'degrees(float)': onFloat((a) => a / DEGREE),
  ...Object.fromEntries(FLOAT_FUNCTIONS.map((name) => [`${name}(float)`, onFloat(Math[name])])),
  'pi()': () => Math.PI,

  '+(numeric,numeric)': (a: Decimal, b: Decimal) => a.add(b),
  '-(numeric,numeric)': (a: Decimal, b: Decimal) => a.subtract(b),
  '*(numeric,numeric)': (a: Decimal, b: Decimal) => a.multiply(b),
  '/(numeric,numeric)': (a: Decimal, b: Decimal) => a.divide(b),
  '%(numeric,numeric) mod(numeric,numeric)': (a: Decimal, b: Decimal) => a.remainder(b),
  'div(numeric,numeric)': (a: Decimal, b: Decimal) => a.divideWhole(b),
  '^(numeric,numeric) power(numeric,numeric) pow(numeric,numeric)': power,
  '-(numeric)': (a: Decimal) => a.negate(),
  '@(numeric) abs(numeric)': (a: Decimal) => a.abs(),
  'sign(numeric)': (a: Decimal) => (Number.isNaN(a.sign) ? a : Decimal.of(a.sign)),
  'round(numeric)': (a: Decimal) => a.round(0),
  'round(numeric,int)': (a: Decimal, scale: number) => a.round(scale),
  'trunc(numeric)': (a: Decimal) => a.round(0, 'truncate'),
  'trunc(numeric,int)': (a: Decimal, scale: number) => a.round(scale, 'truncate'),
  'floor(numeric)': (a: Decimal) => a.round(0, 'floor'),
  'ceil(numeric) ceiling(numeric)': (a: Decimal) => a.round(0, 'ceiling'),
  'scale(numeric)': (a: Decimal) => (a.finite ? a.scale : null),
  'trim_scale(numeric)': (a: Decimal) => a.trimmed(),
  'sqrt(numeric)': squareRoot,
  'exp(numeric)': exponential,
  'ln(numeric)': naturalLogarithm,
  'log(numeric) log10(numeric)': (a: Decimal) => logarithm(TEN, a),
  'log(numeric,numeric)': logarithm,

  'num_nulls(anyelement)': (values: readonly unknown[]) => values.filter((value) => value === null).length,
  'num_nonnulls(anyelement)': (values: readonly unknown[]) => values.filter((value) => value !== null).length,
};
