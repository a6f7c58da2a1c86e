// In PostgreSQL: eqjoinsel, in selfuncs.c.
import type { Statement } from '../../query/statement.js';
import { clampProbability } from '../../support/arithmetic.js';
import type { Collation, Operator } from '../../types/model.js';
import { DEFAULT_DISTINCT } from '../defaults.js';
import type { ValueComparison } from '../restriction.js';
import type { EstimationScope, JoinSides } from '../scope.js';
import { matchCommonValues } from '../statistics/common-values.js';
import { examine, type Operand } from '../statistics/operand.js';
import { PairEstimates } from './pair-estimates.js';

/** How a column's rows divide once its common values have been matched with the other side's. */
interface Split {
  readonly distinct: number;
  readonly commonCount: number;
  /** The share of rows with a common value that the other side's list lacks. */
  readonly unmatched: number;
  /** The share of non-null rows without a common value. */
  readonly rest: number;
}

/** For a semi or anti join, the share of outer rows that have a match; otherwise the share of all pairs. */
export function joinEqualitySelectivity(scope: EstimationScope, comparison: ValueComparison, join: JoinSides): number {
  const { statement } = scope;
  const { op, args, inputCollation } = comparison;
  const left = examine(scope, args[0]);
  const right = examine(scope, args[1]);
  const ofPairs = pairSelectivity(statement, left, right, op, inputCollation);
  if (join.type !== 'semi' && join.type !== 'anti') return clampProbability(ofPairs);

  const reversed = isReversed(left, right, join);
  const [outer, inner] = reversed ? [right, left] : [left, right];
  const innerRows = scope.rowsOf(join.minRight);
  const available = Math.min(innerRows, inner.relation?.rows ?? Infinity);
  const partners = hasBothLists(left, right, op)
    ? matchCommonValues(statement, outer, inner, reversed ? (op.commutator ?? op) : op, inputCollation)
    : [];
  return clampProbability(Math.min(matchedShare(outer, inner, available, partners), innerRows * ofPairs));
}

/** For `<>` in a semi or anti join: nearly every outer value differs from some inner one. */
export function outerNonNullShare(scope: EstimationScope, { args }: ValueComparison, join: JoinSides): number {
  const left = examine(scope, args[0]);
  const right = examine(scope, args[1]);
  return 1 - (isReversed(left, right, join) ? right : left).nullFraction;
}

export function isReversed(left: Operand, right: Operand, join: JoinSides): boolean {
  return left.isWithin(join.syntacticRight) || right.isWithin(join.syntacticLeft);
}

function hasBothLists(left: Operand, right: Operand, { fn }: Operator): boolean {
  return (
    left.values.common.length > 0 && right.values.common.length > 0 && left.showsValuesTo(fn) && right.showsValuesTo(fn)
  );
}

function pairSelectivity(
  statement: Statement,
  left: Operand,
  right: Operand,
  op: Operator,
  collation: Collation,
): number {
  if (!hasBothLists(left, right, op)) {
    return ((1 - left.nullFraction) * (1 - right.nullFraction)) / Math.max(left.distinct, right.distinct);
  }
  return byCommonValues.get(statement, left, right, op, [collation], (own) =>
    selectivityByCommonValues(own, left, right, op, collation),
  );
}

const byCommonValues = new PairEstimates<number>();

function selectivityByCommonValues(
  statement: Statement,
  left: Operand,
  right: Operand,
  op: Operator,
  collation: Collation,
): number {
  const partners = matchCommonValues(statement, left, right, op, collation);
  const leftFrequencies = left.commonFrequencies;
  const rightFrequencies = right.commonFrequencies;
  const rightMatched = new Uint8Array(rightFrequencies.length);
  let matches = 0;
  let certain = 0;
  for (let i = 0; i < partners.length; i++) {
    if (partners[i] < 0) continue;
    matches++;
    rightMatched[partners[i]] = 1;
    certain += Math.fround(leftFrequencies[i] * rightFrequencies[partners[i]]);
  }
  certain = clampProbability(certain);

  const seenFrom = (near: Split, far: Split): number => {
    let total = certain;
    if (far.distinct > far.commonCount) total += (near.unmatched * far.rest) / (far.distinct - far.commonCount);
    if (far.distinct > matches) total += (near.rest * (far.rest + far.unmatched)) / (far.distinct - matches);
    return total;
  };
  const leftSplit = split(left, (i) => partners[i] >= 0);
  const rightSplit = split(right, (i) => rightMatched[i] === 1);
  return Math.min(seenFrom(leftSplit, rightSplit), seenFrom(rightSplit, leftSplit));
}

function split(operand: Operand, isMatched: (position: number) => boolean): Split {
  const frequencies = operand.commonFrequencies;
  let matched = 0;
  let unmatched = 0;
  for (let i = 0; i < frequencies.length; i++) {
    if (isMatched(i)) matched += frequencies[i];
    else unmatched += frequencies[i];
  }
  unmatched = clampProbability(unmatched);
  const rest = clampProbability(1 - operand.nullFraction - clampProbability(matched) - unmatched);
  return { distinct: operand.distinct, commonCount: frequencies.length, unmatched, rest };
}

/** `available` inner rows can hold only so many values, and are taken to hold the most common ones. */
function matchedShare(outer: Operand, inner: Operand, available: number, partners: readonly number[]): number {
  const innerDistinct = inner.distinct >= available ? available : inner.knownDistinct;
  const outerDistinct = outer.knownDistinct;
  let matches = 0;
  let certain = 0;
  for (let i = 0; i < partners.length; i++) {
    if (partners[i] < 0 || partners[i] >= (innerDistinct ?? DEFAULT_DISTINCT)) continue;
    matches++;
    certain += outer.commonFrequencies[i];
  }
  certain = clampProbability(certain);

  let likelihood = 0.5;
  if (outerDistinct !== null && innerDistinct !== null) {
    likelihood = outerDistinct <= innerDistinct ? 1 : (innerDistinct - matches) / (outerDistinct - matches);
  }
  return certain + likelihood * clampProbability(1 - certain - outer.nullFraction);
}
