// How much of each input a merge join reads. In PostgreSQL: cached_scansel, in costsize.c.
import { mergeScanRange } from '../../estimate/joins/join-stats.js';
import type { JoinKey, MergeRange } from '../../jointree/clause.js';
import type { EquivalenceClass, PathKey } from '../../jointree/equivalence-class.js';
import type { OpExpr } from '../../query/expr.js';
import type { PlannerLevel } from '../level.js';
import type { JoinPair } from './join-pair.js';
import type { MergeOrder } from './merge-orders.js';

const WHOLE_INPUTS: MergeRange = { outerStart: 0, outerEnd: 1, innerStart: 0, innerEnd: 1 };

/** An input whose unmatched rows are kept is read in full. */
export function rangeRead({ type, level, keepsInner }: JoinPair, order: MergeOrder): MergeRange {
  if (type === 'full') return WHOLE_INPUTS;
  const range = (order.range ??= rangeFor(level, order.keys[0], order.outer[0]));
  if (type === 'left' || type === 'anti')
    return { outerStart: 0, outerEnd: 1, innerStart: range.innerStart, innerEnd: range.innerEnd };
  return keepsInner ? { outerStart: range.outerStart, outerEnd: range.outerEnd, innerStart: 0, innerEnd: 1 } : range;
}

export function rangeFor(level: PlannerLevel, key: JoinKey, order: PathKey): MergeRange {
  for (const known of key.ranges) if (known.order === order) return known.range;
  return estimateRange(level, key, order);
}

function estimateRange(level: PlannerLevel, { clause, ranges }: JoinKey, order: PathKey): MergeRange {
  const { family, descending, nullsFirst } = order;
  const { leftStart, leftEnd, rightStart, rightEnd } = mergeScanRange(
    level,
    clause.expr as OpExpr,
    family,
    descending,
    nullsFirst,
  );
  // The same estimate serves the join with its inputs swapped.
  const remember = (key: JoinKey | null, range: MergeRange): void =>
    void key?.ranges.push({
      order: (key.outerClass as EquivalenceClass).pathkey(family, descending, nullsFirst),
      range,
    });
  remember(clause.asKey(true), {
    outerStart: leftStart,
    outerEnd: leftEnd,
    innerStart: rightStart,
    innerEnd: rightEnd,
  });
  remember(clause.asKey(false), {
    outerStart: rightStart,
    outerEnd: rightEnd,
    innerStart: leftStart,
    innerEnd: leftEnd,
  });
  return ranges[ranges.length - 1].range;
}
