// In PostgreSQL: make_const, in parse_node.c.
import { makeBoolean, makeConst, NO_ARGS } from '../../query/build.js';
import type { Expr } from '../../query/expr.js';
import type { Literal, SqlValue } from '../../sql/syntax.js';
import { Types } from '../../types/builtin.js';
import type { PgType } from '../../types/model.js';
import { parseValue } from '../../types/values.js';
import type { Analysis } from '../scope/analysis.js';
import { withPlace } from '../scope/places.js';

/** Longer ones cannot fit 64 bits, and are not worth converting. */
const WHOLE_NUMBER = /^(-?)(\d{1,64}|0x[\da-f]{1,64}|0o[0-7]{1,64}|0b[01]{1,64})$/i;

/** A whole number has the narrowest type that holds it. */
function numberType(digits: string): readonly [PgType, text: string] {
  const match = WHOLE_NUMBER.exec(digits);
  if (!match) return [Types.numeric, digits];
  const value = match[1] ? -BigInt(match[2]) : BigInt(match[2]);
  const fits = (bits: number): boolean => BigInt.asIntN(bits, value) === value;
  return [fits(32) ? Types.int4 : fits(64) ? Types.int8 : Types.numeric, String(value)];
}

export function analyzeLiteral(analysis: Analysis, { type, text, at }: Literal): Expr {
  switch (type) {
    case 'integer':
      return makeConst(Types.int4, Number(text));
    case 'string':
      return analysis.placed(makeConst(Types.unknown, text), at);
    case 'null':
      return makeConst(Types.unknown, null);
    case 'boolean':
      return makeBoolean(text === 'true');
    case 'number':
    case 'bits': {
      const [valueType, digits] = type === 'bits' ? [Types.bit, text] : numberType(text.replaceAll('_', ''));
      const value = withPlace(at, () => parseValue(valueType, digits, -1, analysis.env));
      return makeConst(valueType, value);
    }
  }
}

const CLOCK_TYPES: ReadonlyMap<string, PgType> = new Map([
  ['CURRENT_DATE', Types.date],
  ['CURRENT_TIME', Types.timetz],
  ['CURRENT_TIMESTAMP', Types.timestamptz],
  ['LOCALTIME', Types.time],
  ['LOCALTIMESTAMP', Types.timestamp],
]);
const MAX_PRECISION = 6;

export function analyzeSqlValue({ keyword, precision }: SqlValue): Expr {
  const type = CLOCK_TYPES.get(keyword) ?? Types.name;
  const typmod = Math.min(precision, MAX_PRECISION);
  return { kind: 'sql-value', type, typmod, collation: type.collation, args: NO_ARGS, keyword };
}
