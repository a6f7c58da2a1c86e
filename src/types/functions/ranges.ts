import { invalidSql } from '../../support/errors.js';
import { baseType } from '../builtin.js';
import { rangeAlgebra } from '../compare.js';
import type { Datum, Routine } from '../model.js';
import { EMPTY_RANGE, type RangeAlgebra, type RangeValue } from '../values/range.js';
import type { Call, FunctionTable, Implementation } from './call.js';

function onRanges<A, B>(operate: (algebra: RangeAlgebra, a: A, b: B) => Datum): Implementation {
  return (a: A, b: B, { argumentTypes, env }: Call) => {
    const type = argumentTypes.map(baseType).find(({ kind }) => kind === 'range');
    return type && operate(rangeAlgebra(type, env), a, b);
  };
}

/** An empty range lies nowhere. */
function position(test: (algebra: RangeAlgebra, a: RangeValue, b: RangeValue) => boolean): Implementation {
  return onRanges((algebra, a: RangeValue, b: RangeValue) => !a.empty && !b.empty && test(algebra, a, b));
}

/** Every range type, also a user's, comes with functions of its own name that take two bounds. */
export function rangeConstructor(fn: Routine, { env }: Call): ((args: readonly Datum[]) => RangeValue) | undefined {
  const { name, returns, argumentTypes } = fn;
  if (returns.kind !== 'range' || name !== returns.name || argumentTypes[1] !== returns.subtype) return undefined;
  return ([lower, upper, brackets = '[)']) => {
    if (typeof brackets !== 'string' || !/^[[(][\])]$/.test(brackets)) throw invalidSql('invalid range bound flags');
    return rangeAlgebra(returns, env).make(lower, upper, brackets);
  };
}

export const RANGES: FunctionTable = {
  '@>(anyrange,anyrange)': onRanges((algebra, a: RangeValue, b: RangeValue) => algebra.contains(a, b)),
  '<@(anyrange,anyrange)': onRanges((algebra, a: RangeValue, b: RangeValue) => algebra.contains(b, a)),
  '@>(anyrange,anyelement)': onRanges((algebra, range: RangeValue, value: Datum) =>
    algebra.containsValue(range, value),
  ),
  '<@(anyelement,anyrange)': onRanges((algebra, value: Datum, range: RangeValue) =>
    algebra.containsValue(range, value),
  ),
  '*(anyrange,anyrange)': onRanges((algebra, a: RangeValue, b: RangeValue) => algebra.intersect(a, b)),
  'range_merge(anyrange,anyrange)': onRanges((algebra, a: RangeValue, b: RangeValue) => algebra.merge(a, b)),
  '+(anyrange,anyrange)': onRanges((algebra, a: RangeValue, b: RangeValue) => {
    if (algebra.normalize([a, b]).length > 1) throw invalidSql('result of range union would not be contiguous');
    return algebra.merge(a, b);
  }),
  '-(anyrange,anyrange)': onRanges((algebra, a: RangeValue, b: RangeValue) => {
    const [rest = EMPTY_RANGE, more] = algebra.subtract(a, b);
    if (more) throw invalidSql('result of range difference would not be contiguous');
    return rest;
  }),
  '&&(anyrange,anyrange)': position((algebra, a, b) => !algebra.intersect(a, b).empty),
  '<<(anyrange,anyrange)': position((algebra, a, b) => algebra.compareBounds(a.upper, b.lower) < 0),
  '>>(anyrange,anyrange)': position((algebra, a, b) => algebra.compareBounds(a.lower, b.upper) > 0),
  '&<(anyrange,anyrange)': position((algebra, a, b) => algebra.compareBounds(a.upper, b.upper) <= 0),
  '&>(anyrange,anyrange)': position((algebra, a, b) => algebra.compareBounds(a.lower, b.lower) >= 0),
  '-|-(anyrange,anyrange)': position((algebra, a, b) => algebra.meets(a, b) || algebra.meets(b, a)),
  'lower(anyrange)': (range: RangeValue) => range.lower.value,
  'upper(anyrange)': (range: RangeValue) => range.upper.value,
  'isempty(anyrange)': (range: RangeValue) => range.empty,
  'lower_inc(anyrange)': (range: RangeValue) => range.lower.inclusive,
  'upper_inc(anyrange)': (range: RangeValue) => range.upper.inclusive,
  'lower_inf(anyrange)': (range: RangeValue) => !range.empty && range.lower.value === null,
  'upper_inf(anyrange)': (range: RangeValue) => !range.empty && range.upper.value === null,
};
