import { SchemaObject } from '../objects.js';

/** An object stands for its oid. */
export type Value = string | number | boolean | null | SchemaObject | readonly Value[];

/** By column name. A column that is left out is not known. */
export interface Row {
  readonly [column: string]: Value | undefined;
}

/** Thrown for a value that depends on data, or on anything else that only a server knows. */
export class Undecided {}
const UNDECIDED = new Undecided();

export function undecided(): never {
  throw UNDECIDED;
}

/** Undefined where `work` cannot be decided. */
export function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof Undecided) return undefined;
    throw error;
  }
}

export function isScalar(value: Value): value is string | number | boolean {
  return value !== null && !Array.isArray(value) && !(value instanceof SchemaObject);
}
