import { invalidSql } from '../../support/errors.js';
import { baseType } from '../builtin.js';
import { rangeAlgebra } from '../compare.js';
import type { Datum, Routine } from '../model.js';
import type { ArrayValue } from '../values/array.js';
import { EMPTY_RANGE, type RangeAlgebra, type RangeValue } from '../values/range.js';
import type { Call, FunctionTable, Implementation } from './call.js';

type Ranges = readonly RangeValue[];

/** Every multirange type, also a user's, comes with functions of its own name that take any number of ranges. */
export function multirangeConstructor(fn: Routine, { env }: Call): ((args: readonly Datum[]) => Ranges) | undefined {
  const { name, returns, variadic } = fn;
  if (returns.kind !== 'multirange' || name !== returns.name || fn.body !== null) return undefined;
  return (args) => {
    const ranges = variadic ? (args[0] as ArrayValue).elements : args;
    if (ranges.includes(null)) throw invalidSql('multirange values cannot contain null members');
    return rangeAlgebra(returns.subtype!, env).normalize(ranges as Ranges);
  };
}

/** An operand that is a range, or a single value, counts as a multirange of that alone. */
function onMultiranges(operate: (algebra: RangeAlgebra, a: Ranges, b: Ranges) => Datum): Implementation {
  return (...args: unknown[]) => {
    const { argumentTypes, env } = args.pop() as Call;
    const types = argumentTypes.map(baseType);
    const multirange = types.find(({ kind }) => kind === 'multirange');
    const rangeType = multirange?.subtype ?? types[0];
    const algebra = rangeAlgebra(rangeType, env);
    const [a, b] = args.map((value, i): Ranges => {
      if (types[i] === multirange) return value as Ranges;
      return algebra.normalize([
        types[i] === rangeType ? (value as RangeValue) : algebra.make(value as Datum, value as Datum, '[]'),
      ]);
    });
    return operate(algebra, a, b);
  };
}

function span(algebra: RangeAlgebra, ranges: Ranges): RangeValue {
  return ranges.reduce((all, range) => algebra.merge(all, range), EMPTY_RANGE);
}

function intersection(algebra: RangeAlgebra, a: Ranges, b: Ranges): Ranges {
  return algebra.normalize(a.flatMap((first) => b.map((second) => algebra.intersect(first, second))));
}

function contains(algebra: RangeAlgebra, outer: Ranges, inner: Ranges): boolean {
  return inner.every((range) => outer.some((other) => algebra.contains(other, range)));
}

function position(test: (algebra: RangeAlgebra, a: RangeValue, b: RangeValue) => boolean): Implementation {
  return onMultiranges(
    (algebra, a, b) => a.length > 0 && b.length > 0 && test(algebra, span(algebra, a), span(algebra, b)),
  );
}

function ofSpan(read: (range: RangeValue) => Datum): Implementation {
  return onMultiranges((algebra, ranges) => read(span(algebra, ranges)));
}

/** The operator's signatures with a multirange on at least one side. */
function mixed(name: string): string {
  return `${name}(anymultirange,anymultirange) ${name}(anymultirange,anyrange) ${name}(anyrange,anymultirange)`;
}

export const MULTIRANGES: FunctionTable = {
  [`${mixed('@>')} @>(anymultirange,anyelement)`]: onMultiranges(contains),
  [`${mixed('<@')} <@(anyelement,anymultirange)`]: onMultiranges((algebra, a, b) => contains(algebra, b, a)),
  [mixed('&&')]: onMultiranges((algebra, a, b) => intersection(algebra, a, b).length > 0),
  [mixed('<<')]: position((algebra, a, b) => algebra.compareBounds(a.upper, b.lower) < 0),
  [mixed('>>')]: position((algebra, a, b) => algebra.compareBounds(a.lower, b.upper) > 0),
  [mixed('&<')]: position((algebra, a, b) => algebra.compareBounds(a.upper, b.upper) <= 0),
  [mixed('&>')]: position((algebra, a, b) => algebra.compareBounds(a.lower, b.lower) >= 0),
  [mixed('-|-')]: position((algebra, a, b) => algebra.meets(a, b) || algebra.meets(b, a)),
  '+(anymultirange,anymultirange)': onMultiranges((algebra, a, b) => algebra.normalize([...a, ...b])),
  '*(anymultirange,anymultirange)': onMultiranges(intersection),
  '-(anymultirange,anymultirange)': onMultiranges((algebra, a, b) =>
    b.reduce((rest, hole) => rest.flatMap((range) => algebra.subtract(range, hole)), a),
  ),
  'multirange(anyrange)': onMultiranges((_, ranges) => ranges),
  'range_merge(anymultirange)': onMultiranges(span),
  'lower(anymultirange)': ofSpan((range) => range.lower.value),
  'upper(anymultirange)': ofSpan((range) => range.upper.value),
  'isempty(anymultirange)': ofSpan((range) => range.empty),
  'lower_inc(anymultirange)': ofSpan((range) => range.lower.inclusive),
  'upper_inc(anymultirange)': ofSpan((range) => range.upper.inclusive),
  'lower_inf(anymultirange)': ofSpan((range) => !range.empty && range.lower.value === null),
  'upper_inf(anymultirange)': ofSpan((range) => !range.empty && range.upper.value === null),
};
