import type { Collation, Datum, PgType, ValueEnv } from '../model.js';

export interface Call {
  /** Those of the actual arguments, which polymorphic routines need. */
  readonly argumentTypes: readonly PgType[];
  readonly resultType: PgType;
  readonly collation: Collation;
  readonly env: ValueEnv;
}

/** Takes the arguments, then the `Call`. Those of a `VARIADIC "any"` come as one list. */
export type Implementation = (...args: never[]) => Datum | undefined;

/**
 * Each key lists signatures, such as `mod(int,int) %(int,int)`: a function's or an operator's name, and the declared
 * types. `int` and `float` stand for every size, also as the name of a cast.
 */
export type FunctionTable = Readonly<Record<string, Implementation>>;

/** A longer result is left for the server to compute, so that `repeat('x', 1000000000)` cannot exhaust memory. */
export const MAX_RESULT_LENGTH = 1_000_000;
