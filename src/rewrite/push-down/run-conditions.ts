// SELECT * FROM (SELECT row_number() OVER (ORDER BY total) AS n FROM orders) s WHERE n <= 10
//   =>  the window stops by itself once row_number() <= 10 fails, and the WHERE is gone
// In PostgreSQL: find_window_run_conditions, in allpaths.c.

import type { Expr, OpExpr, WindowCallExpr } from '../../query/expr.js';
import { hasColumns, hasSubplan, isVolatile } from '../../query/properties.js';
import type { Query, Window } from '../../query/query.js';
import { stripRelabel } from '../../query/traverse.js';
import { BtreeStrategy } from '../../types/model.js';
import type { Operator, PgType } from '../../types/model.js';

export interface RunCondition {
  readonly window: number;
  readonly condition: Expr;
  /** Whether it rejects all the rows that the written condition does. */
  readonly isExact: boolean;
}

interface Trend {
  readonly neverFalls: boolean;
  readonly neverRises: boolean;
}

const RANKINGS = new Set(
  ['row_number', 'rank', 'dense_rank', 'percent_rank', 'cume_dist', 'ntile'].map((name) => `window_${name}_support`),
);

function trendOf({ fn, star, hasFilter }: WindowCallExpr, { orderBy, frame }: Window): Trend {
  if (fn.support !== 'int8inc_support') return { neverFalls: RANKINGS.has(fn.support ?? ''), neverRises: false };
  // A count follows the size of its frame, unless EXCLUDE takes away more for some rows than for others.
  const excludesEvenly = !frame?.exclude || (frame.exclude === 'current row' && star && !hasFilter);
  if (!excludesEvenly) return { neverFalls: false, neverRises: false };
  // Without ORDER BY all rows are peers, and share one frame.
  if (orderBy.length === 0 && frame?.unit !== 'rows') return { neverFalls: true, neverRises: true };
  return {
    neverFalls: frame === null || frame.start.kind === 'unbounded preceding',
    neverRises: frame?.end.kind === 'unbounded following',
  };
}

/** An operator whose comparison, once false, stays false while the left operand follows `trend`. */
function stoppingOperator(op: Operator, { neverFalls, neverRises }: Trend): Operator | null {
  const membership = op.memberships.find(({ family }) => family.method === 'btree');
  if (!membership || (!neverFalls && !neverRises)) return null;
  const { family, strategy } = membership;
  if (strategy !== BtreeStrategy.equal) return (strategy < BtreeStrategy.equal ? neverFalls : neverRises) ? op : null;
  if (neverFalls && neverRises) return op;
  return family.member(
    op.left as PgType,
    op.right,
    neverFalls ? BtreeStrategy.lessOrEqual : BtreeStrategy.greaterOrEqual,
  );
}

function runConditionAt(query: Query, qual: OpExpr, side: 0 | 1): RunCondition | null {
  const [output, limit] = [qual.args[side], qual.args[1 - side]];
  if (output.kind !== 'column' || output.column <= 0 || hasColumns(limit) || isVolatile(limit)) return null;
  const call = stripRelabel(query.targets[output.column - 1].expr);
  if (call.kind !== 'window-call' || hasSubplan(call)) return null;
  const trend = trendOf(call, query.windows.find(({ id }) => id === call.window) as Window);
  const op = stoppingOperator(
    qual.op,
    side === 0 ? trend : { neverFalls: trend.neverRises, neverRises: trend.neverFalls },
  );
  if (!op) return null;
  const condition = { ...qual, op, args: qual.args.with(side, call) };
  return { window: call.window, condition, isExact: op === qual.op };
}

/** Takes a condition on the outputs of `query`. */
export function asRunCondition(query: Query, qual: Expr): RunCondition | null {
  if (query.windows.length === 0 || qual.kind !== 'op' || qual.args.length !== 2 || !qual.op.fn.strict) return null;
  return runConditionAt(query, qual, 0) ?? runConditionAt(query, qual, 1);
}
