// In PostgreSQL: preprocess_limit, in planner.c.
import { stackPath } from '../paths/path.js';
import type { Path } from '../paths/path.js';
import type { PathDetails } from '../paths/path-details.js';
import type { Rel } from '../paths/rel.js';
import { makeConst } from '../query/build.js';
import type { Expr } from '../query/expr.js';
import type { Query } from '../query/query.js';
import type { Statement } from '../query/statement.js';
import { foldForEstimate } from '../rewrite/folding/fold.js';
import { clampRows } from '../support/arithmetic.js';
import { Types } from '../types/builtin.js';

const UNKNOWN = -1;
/** The share of the rows that a LIMIT or OFFSET of unknown size is taken to cover. */
const UNKNOWN_SHARE = 0.1;

/** Each is 0 if absent, or `UNKNOWN`. */
export interface LimitEstimate {
  readonly count: number;
  readonly offset: number;
}

export function estimateLimit({ limit, offset }: Query, statement: Statement): LimitEstimate {
  const valueOf = (expr: Expr | null, least: number): number => {
    const known = expr && foldForEstimate(expr, statement);
    if (known === null) return 0;
    return known.kind !== 'const' ? UNKNOWN : known.value === null ? 0 : Math.max(Number(known.value), least);
  };
  return { count: valueOf(limit, 1), offset: valueOf(offset, 0) };
}

/** The most rows that the Limit reads, or -1. */
export function rowBound({ count, offset }: LimitEstimate): number {
  return count > 0 && offset >= 0 ? count + offset : -1;
}

/** Combines what the caller will fetch with the query's own limit. Both are 0 for all, a fraction, or a number of rows. */
export function rowsWanted(byCaller: number, { count, offset }: LimitEstimate): number {
  const isCount = (amount: number): boolean => amount >= 1;
  if (count !== 0) {
    const own = count === UNKNOWN || offset === UNKNOWN ? UNKNOWN_SHARE : count + offset;
    if (byCaller <= 0) return own;
    // Of a count and a fraction, the count is taken to be the smaller.
    return isCount(own) === isCount(byCaller) ? Math.min(own, byCaller) : Math.max(own, byCaller);
  }
  if (offset === 0 || byCaller <= 0) return byCaller;
  const skipped = offset === UNKNOWN ? UNKNOWN_SHARE : offset;
  if (isCount(skipped) !== isCount(byCaller)) return Math.min(skipped, byCaller);
  return !isCount(byCaller) && isCount(byCaller + skipped) ? 0 : byCaller + skipped;
}

export function limited(rel: Rel, input: Path, detail: PathDetails['limit'], { count, offset }: LimitEstimate): Path {
  const rowsIn = (amount: number, available: number): number =>
    Math.min(amount === UNKNOWN ? clampRows(input.rows * UNKNOWN_SHARE) : amount, available);
  const costOf = (rows: number): number => (input.rows > 0 ? ((input.total - input.startup) * rows) / input.rows : 0);
  const skipped = rowsIn(offset, input.rows);
  const startup = input.startup + costOf(skipped);
  const left = offset === 0 ? input.rows : Math.max(input.rows - skipped, 1);
  if (count === 0) return stackPath('limit', rel, detail, input, { startup, rows: left });
  const taken = rowsIn(count, left);
  return stackPath('limit', rel, detail, input, {
    startup,
    total: input.rows > 0 ? startup + costOf(taken) : input.total,
    rows: Math.max(taken, 1),
  });
}

export function firstRowOnly(rel: Rel, input: Path): Path {
  return limited(
    rel,
    input,
    { limit: makeConst(Types.int8, 1), offset: null, withTies: false },
    { count: 1, offset: 0 },
  );
}
