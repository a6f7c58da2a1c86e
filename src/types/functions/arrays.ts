import { invalidSql } from '../../support/errors.js';
import { Types } from '../builtin.js';
import { comparator, equalityKey } from '../compare.js';
import type { Datum } from '../model.js';
import { formatValue } from '../values.js';
import { type ArrayValue, formatBounds, makeArray } from '../values/array.js';
import { type Call, type FunctionTable, MAX_RESULT_LENGTH } from './call.js';

type MaybeArray = ArrayValue | null;

function membership({ elementType, elements }: ArrayValue): (element: Datum) => boolean {
  const keys = new Set(elements.map((element) => equalityKey(elementType, element)));
  return (element) => element !== null && keys.has(equalityKey(elementType, element));
}

/** Rebuilds an array of one dimension, keeping its lower bound. NULL counts as empty. */
function edited(
  array: MaybeArray,
  call: Call,
  edit: (elements: readonly Datum[]) => readonly Datum[],
): ArrayValue | undefined {
  const elementType = call.resultType.element ?? array?.elementType;
  if (!elementType || (array?.lengths.length ?? 0) > 1) return undefined;
  const elements = edit(array?.elements ?? []);
  return elements.length > MAX_RESULT_LENGTH ? undefined : makeArray(elementType, elements, array?.lowerBounds[0]);
}

function concatenate(a: MaybeArray, b: MaybeArray, call: Call): MaybeArray | undefined {
  if (!a?.elements.length || !b?.elements.length) return a?.elements.length ? a : (b ?? a);
  return b.lengths.length > 1 ? undefined : edited(a, call, (elements) => elements.concat(b.elements));
}

function matcher({ elementType }: ArrayValue, value: Datum): (element: Datum) => boolean {
  const key = equalityKey(elementType, value);
  return (element) => equalityKey(elementType, element) === key;
}

function split(text: string | null, separator: string | null, nullText: string | null): MaybeArray {
  if (text === null) return null;
  const parts = text === '' ? [] : separator === null ? [...text] : separator === '' ? [text] : text.split(separator);
  return makeArray(
    Types.text,
    parts.map((part) => (part === nullText ? null : part)),
  );
}

function join(
  array: MaybeArray,
  separator: string | null,
  nullText: string | null,
  call: Call,
): string | null | undefined {
  if (array === null || separator === null) return null;
  if (array.elements.length * separator.length > MAX_RESULT_LENGTH) return undefined;
  return array.elements
    .flatMap((element) => (element === null ? (nullText ?? []) : formatValue(array.elementType, element, call.env)))
    .join(separator);
}

function filled(
  value: Datum,
  dimensions: MaybeArray,
  bounds: MaybeArray | undefined,
  { resultType }: Call,
): ArrayValue | undefined {
  if (!dimensions || bounds === null || [...dimensions.elements, ...(bounds?.elements ?? [])].includes(null)) {
    throw invalidSql('dimension array or low bound array cannot be null');
  }
  const lengths = dimensions.elements as readonly number[];
  const lowerBounds = (bounds?.elements as readonly number[] | undefined) ?? lengths.map(() => 1);
  if (lowerBounds.length !== lengths.length) throw invalidSql('wrong number of array subscripts');
  const size = lengths.length === 0 ? 0 : lengths.reduce((product, length) => product * length);
  if (size > MAX_RESULT_LENGTH || lengths.some((length) => length < 0)) return undefined;
  const elementType = resultType.element!;
  return size === 0
    ? makeArray(elementType, [])
    : { elementType, elements: Array<Datum>(size).fill(value), lengths, lowerBounds };
}

function sorted(array: ArrayValue, descending: boolean, nullsFirst: boolean, call: Call): ArrayValue | undefined {
  const compare = comparator(array.elementType, array.elementType, call.collation, call.env);
  const order = (a: Datum, b: Datum): number =>
    a === null || b === null
      ? (Number(a === null) - Number(b === null)) * (nullsFirst ? -1 : 1)
      : compare!(a, b) * (descending ? -1 : 1);
  return compare && edited(array, call, (elements) => elements.toSorted(order));
}

export const ARRAYS: FunctionTable = {
  '@>(anyarray,anyarray)': (a: ArrayValue, b: ArrayValue) => b.elements.every(membership(a)),
  '<@(anyarray,anyarray)': (a: ArrayValue, b: ArrayValue) => a.elements.every(membership(b)),
  '&&(anyarray,anyarray)': (a: ArrayValue, b: ArrayValue) => a.elements.some(membership(b)),
  '||(anyarray,anyarray)': concatenate,
  '||(anyarray,anyelement)': (array: MaybeArray, last: Datum, call: Call) =>
    edited(array, call, (rest) => [...rest, last]),
  '||(anyelement,anyarray)': (first: Datum, array: MaybeArray, call: Call) =>
    edited(array, call, (rest) => [first, ...rest]),
  'cardinality(anyarray)': (array: ArrayValue) => array.elements.length,
  'array_ndims(anyarray)': (array: ArrayValue) => array.lengths.length || null,
  'array_dims(anyarray)': (array: ArrayValue) => formatBounds(array) || null,
  'array_length(anyarray,int)': (array: ArrayValue, dimension: number) => array.lengths[dimension - 1] ?? null,
  'array_lower(anyarray,int)': (array: ArrayValue, dimension: number) => array.lowerBounds[dimension - 1] ?? null,
  'array_upper(anyarray,int)': ({ lengths, lowerBounds }: ArrayValue, dimension: number) =>
    lengths[dimension - 1] ? lowerBounds[dimension - 1] + lengths[dimension - 1] - 1 : null,
  'array_position(anyarray,anyelement)': (array: MaybeArray, value: Datum) => {
    if (array && array.lengths.length > 1) return undefined;
    const position = array ? array.elements.findIndex(matcher(array, value)) : -1;
    return array && position >= 0 ? array.lowerBounds[0] + position : null;
  },
  'array_remove(anyarray,anyelement)': (array: MaybeArray, value: Datum, call: Call) => {
    const isUnwanted = array && matcher(array, value);
    return isUnwanted && edited(array, call, (elements) => elements.filter((element) => !isUnwanted(element)));
  },
  'array_positions(anyarray,anyelement)': (array: MaybeArray, value: Datum) => {
    if (!array || array.lengths.length > 1) return array && undefined;
    const isWanted = matcher(array, value);
    return makeArray(
      Types.int4,
      array.elements.flatMap((element, i) => (isWanted(element) ? array.lowerBounds[0] + i : [])),
    );
  },
  'array_replace(anyarray,anyelement,anyelement)': (array: MaybeArray, old: Datum, value: Datum) => {
    const isOld = array && matcher(array, old);
    return isOld && { ...array, elements: array.elements.map((element) => (isOld(element) ? value : element)) };
  },
  'trim_array(anyarray,int)': ({ elementType, elements, lengths }: ArrayValue, count: number) =>
    lengths.length > 1 || count < 0 || count > elements.length
      ? undefined
      : makeArray(elementType, elements.slice(0, elements.length - count)),
  'array_fill(anyelement,_int4)': (value: Datum, dimensions: MaybeArray, call: Call) =>
    filled(value, dimensions, undefined, call),
  'array_fill(anyelement,_int4,_int4)': filled,
  'array_sort(anyarray)': (array: ArrayValue, call: Call) => sorted(array, false, false, call),
  'array_sort(anyarray,bool)': (array: ArrayValue, descending: boolean, call: Call) =>
    sorted(array, descending, descending, call),
  'array_sort(anyarray,bool,bool)': sorted,
  'array_reverse(anyarray)': (array: ArrayValue, call: Call) =>
    edited(array, call, (elements) => elements.toReversed()),
  'array_to_string(anyarray,text)': (array: ArrayValue, separator: string, call: Call) =>
    join(array, separator, null, call),
  'array_to_string(anyarray,text,text)': join,
  'string_to_array(text,text)': (text: string | null, separator: string | null) => split(text, separator, null),
  'string_to_array(text,text,text)': split,
};
