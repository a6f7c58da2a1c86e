// In PostgreSQL: estimate_hash_bucket_stats and mergejoinscansel, in selfuncs.c.
import type { BucketStats, Clause } from '../../jointree/clause.js';
import type { Expr, OpExpr } from '../../query/expr.js';
import type { Statement } from '../../query/statement.js';
import { clampProbability, clampRows } from '../../support/arithmetic.js';
import type { Relids } from '../../support/relids.js';
import {
  BtreeStrategy,
  type Collation,
  type Datum,
  type Operator,
  type OperatorFamily,
  type PgType,
} from '../../types/model.js';
import { DEFAULT_INEQUALITY } from '../defaults.js';
import { endsOf, histogramOrdering, inequalitySelectivity } from '../scalars/inequality.js';
import type { EstimationScope } from '../scope.js';
import { operatorTest } from '../statistics/comparisons.js';
import { examine, type Operand } from '../statistics/operand.js';
import { relationStats } from '../statistics/relation-stats.js';
import { sum } from '../statistics/samples.js';
import { PairEstimates } from './pair-estimates.js';

/** The shares of each sorted input that a merge join has read at its first match and at its last. */
export interface MergeScanRange {
  readonly leftStart: number;
  readonly leftEnd: number;
  readonly rightStart: number;
  readonly rightEnd: number;
}

const WHOLE_INPUTS: MergeScanRange = { leftStart: 0, leftEnd: 1, rightStart: 0, rightEnd: 1 };
/** Large enough to keep the planner from hashing a big input of unknown spread. */
const UNKNOWN_BUCKET_FRACTION = 0.1;
const MIN_BUCKET_FRACTION = 1e-6;
const WHOLE_TABLE = 0.99999;

export function hashBucketStats(scope: EstimationScope, key: Expr, buckets: number): BucketStats {
  const operand = examine(scope, key);
  const { commonFrequencies, knownDistinct, nullFraction, relation } = operand;
  const { sizesBucketsByCommonestValue } = scope.statement.profile;
  // A histogram without common values means that ANALYZE found no value twice.
  const isUnique =
    sizesBucketsByCommonestValue &&
    relation !== null &&
    relation.tuples > 0 &&
    commonFrequencies.length === 0 &&
    operand.values.histogram.length > 0;
  const commonFrequency = isUnique ? 1 / relation.tuples : (commonFrequencies[0] ?? 0);
  if (knownDistinct === null)
    return { bucketFraction: Math.max(UNKNOWN_BUCKET_FRACTION, commonFrequency), commonFrequency };
  const hashed =
    relation !== null && relation.tuples > 0
      ? clampRows(knownDistinct * (relation.rows / relation.tuples))
      : knownDistinct;
  if (sizesBucketsByCommonestValue)
    return { bucketFraction: Math.max(1 / Math.min(hashed, buckets), commonFrequency), commonFrequency };
  const averageFrequency = (1 - nullFraction) / knownDistinct;
  // The fullest bucket is also the one that is probed most.
  const skew = averageFrequency > 0 && commonFrequency > averageFrequency ? commonFrequency / averageFrequency : 1;
  const fraction = (1 / Math.min(hashed, buckets)) * skew;
  return { bucketFraction: Math.min(Math.max(fraction, MIN_BUCKET_FRACTION), 1), commonFrequency };
}

/** The bucket fraction of the hash keys whose combinations extended statistics have counted, and the other clauses. */
export function multiColumnBucketFraction(
  scope: EstimationScope,
  innerRelids: Relids,
  clauses: readonly Clause[],
): { fraction: number; remaining: readonly Clause[] } {
  const innerSide = ({ rightRelids }: Clause): number => (rightRelids.isSubsetOf(innerRelids) ? 1 : 0);
  const innerRel = (clause: Clause): number =>
    (innerSide(clause) === 1 ? clause.rightRelids : clause.leftRelids).single;
  let remaining = clauses;
  let combinations = 1;
  for (let i = 0; i + 1 < clauses.length; i++) {
    const rel = innerRel(clauses[i]);
    const stats = rel === 0 ? null : relationStats(scope.statement, scope.relation(rel));
    while (stats !== null) {
      const columns = remaining.map((clause) =>
        innerRel(clause) === rel ? stats.countedAs(clause.expr.args[innerSide(clause)]) : 0,
      );
      const combined = stats.combinedDistinct(columns);
      if (combined === null) break;
      combinations = Math.max(combinations, combined.count);
      remaining = remaining.filter((_, position) => !combined.columns.includes(columns[position]));
    }
  }
  return { fraction: 1 / combinations, remaining };
}

/** One input of a merge join, with the first and last value that it delivers. */
interface SortedInput {
  readonly operand: Operand;
  readonly type: PgType;
  readonly first: Datum;
  readonly last: Datum;
}

/** A merge join skips the rows before the other input's first value, and stops at the other input's last. */
export function mergeScanRange(
  scope: EstimationScope,
  { op, args, inputCollation: collation }: OpExpr,
  family: OperatorFamily,
  descending: boolean,
  nullsFirst: boolean,
): MergeScanRange {
  const [left, right] = [examine(scope, args[0]), examine(scope, args[1])];
  const order = { op, collation, family, descending, nullsFirst };
  const more = [
    collation,
    family,
    descending,
    nullsFirst,
    endsOf(scope.statement, left),
    endsOf(scope.statement, right),
  ];
  return scanRanges.get(scope.statement, left, right, op, more, (statement) =>
    findScanRange(statement, left, right, order),
  );
}

const scanRanges = new PairEstimates<MergeScanRange>();

interface MergedBy {
  readonly op: Operator;
  readonly collation: Collation;
  readonly family: OperatorFamily;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

function findScanRange(
  statement: Statement,
  leftOperand: Operand,
  rightOperand: Operand,
  { op, collation, family, descending, nullsFirst }: MergedBy,
): MergeScanRange {
  const sortedInput = (operand: Operand, type: PgType): SortedInput | null => {
    const less = family.member(type, type, BtreeStrategy.less);
    const range = less && operand.showsValuesTo(less.fn) ? sampledRange(statement, operand, less, collation) : null;
    return range && { operand, type, first: range[descending ? 1 : 0], last: range[descending ? 0 : 1] };
  };
  const left = op.left && sortedInput(leftOperand, op.left);
  const right = left && sortedInput(rightOperand, op.right);
  if (left === null || right === null) return WHOLE_INPUTS;

  const shareUpTo = (input: SortedInput, other: SortedInput, isEnd: boolean): number => {
    const before = descending ? BtreeStrategy.greater : BtreeStrategy.less;
    const through = descending ? BtreeStrategy.greaterOrEqual : BtreeStrategy.lessOrEqual;
    const op = family.member(input.type, other.type, isEnd ? through : before);
    const value = isEnd ? other.last : other.first;
    const bound = op && { op, collation, isGreater: descending, orEqual: isEnd, value, type: other.operand.type };
    const share = bound ? inequalitySelectivity(statement, input.operand, bound) : DEFAULT_INEQUALITY;
    return share !== DEFAULT_INEQUALITY ? share : isEnd ? 1 : 0;
  };
  const starts = [shareUpTo(left, right, false), shareUpTo(right, left, false)];
  const ends = [shareUpTo(left, right, true), shareUpTo(right, left, true)];

  // Only one input can start late, and only one can end early.
  const scanned = ({ operand }: SortedInput, own: number): readonly [number, number] => {
    const nulls = nullsFirst ? operand.nullFraction : 0;
    const start = clampProbability((starts[own] > starts[1 - own] ? starts[own] : 0) + nulls);
    const end = clampProbability((ends[own] < ends[1 - own] ? ends[own] : 1) + nulls);
    return start < end ? [start, end] : [0, 1];
  };
  const [leftStart, leftEnd] = scanned(left, 0);
  const [rightStart, rightEnd] = scanned(right, 1);
  return { leftStart, leftEnd, rightStart, rightEnd };
}

/** The least and greatest sampled value. Common values alone tell that only if they are all the values. */
function sampledRange(
  statement: Statement,
  operand: Operand,
  less: Operator,
  collation: Collation,
): [Datum, Datum] | null {
  const { histogram, common } = operand.values;
  if (
    histogram.length === 0 &&
    (common.length === 0 || sum(operand.commonFrequencies) + operand.nullFraction <= WHOLE_TABLE)
  )
    return null;
  const { type } = operand.sampledAs;
  const precedes = operatorTest(statement, less, collation, type, type);
  const start = histogram[0] ?? common[0];
  const range: [Datum, Datum] = [start, histogram.at(-1) ?? start];
  const include = (value: Datum): void => {
    if (precedes(value, range[0])) range[0] = value;
    else if (precedes(range[1], value)) range[1] = value;
  };
  if (histogramOrdering(statement, operand, less, collation) === null) histogram.forEach(include);
  common.forEach(include);
  return range;
}
