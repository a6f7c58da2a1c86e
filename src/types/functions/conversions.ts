import { roundHalfEven } from '../../support/arithmetic.js';
import { invalidSql } from '../../support/errors.js';
import { Types } from '../builtin.js';
import { clipName, fitText, trimPadding } from '../text.js';
import { Decimal } from '../values/decimal.js';
import { outOfRange } from '../values/errors.js';
import { BIGINT, checkedInteger, type Int64, narrow } from '../values/integer.js';
import { fitBits } from '../values/scalars.js';
import { floatResult, integerResult } from './arithmetic.js';
import { type Call, type FunctionTable, MAX_RESULT_LENGTH } from './call.js';

const FLOAT4_DIGITS = 6;

function wholePart(value: Decimal, scale = 0): bigint {
  if (!value.finite) throw invalidSql(`cannot convert ${value.toString()} to an integer`);
  return value.round(scale).coefficient;
}

/** Casts between numbers, strings and bit strings. Those of dates, JSON and networks are with their other functions. */
export const CONVERSIONS: FunctionTable = {
  'int(int) int(oid)': integerResult,
  'int(bool)': (value: boolean) => Number(value),
  'int(float)': (value: number, call: Call) => integerResult(roundHalfEven(value), call),
  'int(numeric)': (value: Decimal, call: Call) => integerResult(wholePart(value), call),
  'int(bit)': (bits: string, call: Call) => narrow(BigInt.asIntN(8 * call.resultType.length, BigInt(`0b0${bits}`))),
  'int(char)': (char: string) => char.charCodeAt(0) || 0,
  'oid(int)': (value: Int64) => {
    if (value < 0 || value >= 2 ** 32) throw outOfRange('OID');
    return value;
  },
  'bool(int)': (value: number) => value !== 0,
  'float(int) float(float)': (value: Int64, call: Call) => floatResult(Number(value), call, Number(value)),
  'float(numeric)': (value: Decimal, call: Call) => floatResult(value.approximation, call, value.finite ? 0 : NaN),
  'numeric(int)': (value: Int64) => Decimal.of(value),
  'numeric(float8)': (value: number) => Decimal.fromFloat(value),
  'numeric(float4)': (value: number) => Decimal.fromFloat(value, FLOAT4_DIGITS),
  'numeric(numeric,int)': (value: Decimal, typmod: number) => value.fit(typmod),
  'numeric(money)': (cents: Int64) => Decimal.of(cents, 2),
  'money(int)': (value: Int64) => checkedInteger(BigInt(value) * 100n, BIGINT),
  'money(numeric)': (value: Decimal) => checkedInteger(wholePart(value, 2), BIGINT),

  'text(bool)': (value: boolean) => String(value),
  'text(bpchar)': trimPadding,
  'text(name) text(char) varchar(name) bpchar(name) bpchar(char)': (text: string) => text,
  'name(text) name(varchar)': (text: string) => clipName(text),
  'name(bpchar)': (text: string) => trimPadding(clipName(text)),
  'char(text)': (text: string) => text.slice(0, 1),
  'citext(bpchar)': trimPadding,
  'bpchar(bpchar,int,bool) varchar(varchar,int,bool)': (
    text: string,
    typmod: number,
    isExplicit: boolean,
    call: Call,
  ) => {
    const padded = call.resultType === Types.bpchar;
    return padded && typmod > MAX_RESULT_LENGTH ? undefined : fitText(text, typmod, padded, isExplicit);
  },

  'bit(bit,int,bool)': (bits: string, length: number, isExplicit: boolean) =>
    length > MAX_RESULT_LENGTH ? undefined : fitBits(bits, length, false, isExplicit),
  'varbit(varbit,int,bool)': (bits: string, length: number, isExplicit: boolean) =>
    fitBits(bits, length, true, isExplicit),
  'bit(int,int)': (value: Int64, typmod: number) => {
    const length = Math.max(typmod, 1);
    return length > MAX_RESULT_LENGTH
      ? undefined
      : BigInt.asUintN(length, BigInt(value)).toString(2).padStart(length, '0');
  },
};
