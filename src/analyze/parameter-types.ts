import { SqlError } from '../support/errors.js';
import { Types } from '../types/builtin.js';
import type { PgType } from '../types/model.js';

// A driver can send the types of parameters, and the constants that pg_stat_statements replaced had theirs. The text
// alone has lost them, so that `$1 + $2` or `now() - $1 > placed_at` no longer resolves.

export type AssumedTypes = ReadonlyMap<number, PgType>;

/** Analyzes a statement under some assumed types, adding to `mentions` each parameter that it comes to. */
export type Probe = (assumed: AssumedTypes, mentions: number[]) => void;

const TYPE_FAULT =
  /^(operator|function .*) (does not exist|is not unique)|^(could not determine|inconsistent types|cannot cast)|cannot be matched|but expression is of type|must be type/;
const BAD_VALUE = /^invalid input|out of range|^malformed/;
/** How many of the parameters before a fault are tried with every type, and how many analyses the search may take. */
const NEAREST = 6;
const MAX_PROBES = 500;

export function isTypeFault(error: unknown): error is SqlError {
  return error instanceof SqlError && TYPE_FAULT.test(error.message);
}

interface Fault {
  readonly mentions: readonly number[];
  readonly error: SqlError;
}

/**
 * The first types, of as few parameters as it takes, under which no type fault is left; null if there are none. An
 * assumption is kept only while it moves the fault on.
 */
export function assumeParameterTypes(probe: Probe): AssumedTypes | null {
  const candidates = [Types.int4, Types.numeric, Types.interval, Types.text, Types.timestamptz, Types.bool];
  let probes = 0;
  const search = (assumed: AssumedTypes, earlier?: Fault): AssumedTypes | null => {
    if (++probes > MAX_PROBES) return null;
    const mentions: number[] = [];
    let error: unknown;
    try {
      probe(assumed, mentions);
      return assumed;
    } catch (thrown) {
      error = thrown;
    }
    if (!(error instanceof SqlError) || BAD_VALUE.test(error.message)) return null;
    const advance = earlier ? mentions.length - earlier.mentions.length : 1;
    if (advance < 0 || (advance === 0 && error.offset === earlier?.error.offset)) return null;
    // Any other error is the statement's own, and is the one to report.
    if (!isTypeFault(error)) return assumed;
    const open = [...new Set([...mentions].reverse())].filter((number) => !assumed.has(number));
    for (const [distance, number] of open.entries()) {
      for (const type of distance < NEAREST ? candidates : [Types.int4]) {
        const found = search(new Map(assumed).set(number, type), { mentions, error });
        if (found) return found;
      }
    }
    return null;
  };
  return search(new Map());
}
