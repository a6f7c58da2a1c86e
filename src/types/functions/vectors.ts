import { invalidSql } from '../../support/errors.js';
import { isArrayType } from '../builtin.js';
import type { Datum, Routine } from '../model.js';
import { isForeignType } from '../typmod.js';
import { toNumber } from '../values.js';
import type { ArrayValue } from '../values/array.js';
import { makeVector, vectorElements } from '../values/vector.js';

const DENSE = /^(?:vector|halfvec)$/;
const CAST = /^(?:(?:array|vector|halfvec)_to_)?(?:vector|halfvec)$/;

/** The casts of pgvector that make a dense vector of an array or of another vector, and check its dimensions. */
export function vectorCast({ name, returns, argumentTypes }: Routine): ((args: readonly Datum[]) => Datum) | undefined {
  const [source] = argumentTypes;
  if (!isForeignType(returns) || !DENSE.test(returns.name) || !CAST.test(name) || argumentTypes.length !== 3)
    return undefined;
  if (!isArrayType(source) && !DENSE.test(source.name)) return undefined;
  return ([value, dimensions]) => {
    const items = isArrayType(source) ? (value as ArrayValue).elements : vectorElements(source.name, value as string);
    if (items.includes(null)) throw invalidSql('array must not contain nulls');
    if ((dimensions as number) > 0 && dimensions !== items.length) {
      throw invalidSql(`expected ${dimensions as number} dimensions, not ${items.length}`);
    }
    return makeVector(
      returns.name,
      items.map((item) => (source.element ? toNumber(source.element, item) : Number(item))),
    );
  };
}
