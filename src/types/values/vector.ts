import { roundHalfEven } from '../../support/arithmetic.js';
import { badInput } from './errors.js';
import { formatFloat, parseFloatValue } from './float.js';

// A value of one of pgvector's types is its printed text.

export const VECTOR_TYPES: ReadonlySet<string> = new Set(['vector', 'halfvec', 'sparsevec']);

const HALF_FRACTION_BITS = 10;
const HALF_LEAST_EXPONENT = -14;

function toHalfPrecision(value: number): number {
  const unit = 2 ** (Math.max(Math.floor(Math.log2(Math.abs(value))), HALF_LEAST_EXPONENT) - HALF_FRACTION_BITS);
  return roundHalfEven(value / unit) * unit;
}

export function makeVector(typeName: string, elements: readonly number[]): string {
  const stored = elements.map(Math.fround).map((value) => (typeName === 'halfvec' ? toHalfPrecision(value) : value));
  return `[${stored.map((value) => formatFloat(value, true)).join()}]`;
}

export function vectorElements(typeName: string, text: string): number[] {
  const items = /^\s*\[([^]*)\]\s*$/.exec(text)?.[1].split(',');
  if (!items) throw badInput(typeName, text);
  return items.map((item) => parseFloatValue(item, true));
}

export function parseVector(typeName: string, text: string): string {
  return typeName === 'sparsevec' ? text.replace(/\s/g, '') : makeVector(typeName, vectorElements(typeName, text));
}
