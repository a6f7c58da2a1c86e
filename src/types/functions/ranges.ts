import { invalidSql } from '../../support/errors.js';
import { baseType } from '../builtin.js';
import { rangeAlgebra } from '../compare.js';
import type { Datum } from '../model.js';
import type { RangeAlgebra, RangeValue } from '../values/range.js';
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

function construct(lower: Datum, upper: Datum, brackets: string | null, call: Call): RangeValue {
  if (brackets === null || !/^[[(][\])]$/.test(brackets)) throw invalidSql('invalid range bound flags');
  return rangeAlgebra(call.resultType, call.env).make(lower, upper, brackets);
}

const SUBTYPES = {
  int4range: 'int4',
  int8range: 'int8',
  numrange: 'numeric',
  daterange: 'date',
  tsrange: 'timestamp',
  tstzrange: 'timestamptz',
};

function constructors(more: string): string {
  return Object.entries(SUBTYPES)
    .map(([name, subtype]) => `${name}(${subtype},${subtype}${more})`)
    .join(' ');
}

export const RANGES: FunctionTable = {
  [constructors('')]: (lower: Datum, upper: Datum, call: Call) => construct(lower, upper, '[)', call),
  [constructors(',text')]: construct,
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
