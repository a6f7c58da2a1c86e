// In PostgreSQL: networksel and networkjoinsel, in network_selfuncs.c.
import type { Const } from '../../query/expr.js';
import { clampProbability } from '../../support/arithmetic.js';
import type { Operator } from '../../types/model.js';
import { networkPart } from '../../types/values/network.js';
import type { Network } from '../../types/values/network.js';
import { isReversed } from '../joins/join-equality.js';
import type { ValueComparison, Restriction } from '../restriction.js';
import type { EstimationScope, JoinSides } from '../scope.js';
import { examine } from '../statistics/operand.js';
import type { Operand } from '../statistics/operand.js';
import { sum, withCommonValues } from '../statistics/samples.js';

/** Positive if the left side must be the smaller network, and 2 if strictly so. Negating it swaps the sides. */
type Inclusion = number;
const OPERATORS = ['>>', '>>=', '&&', '<<=', '<<'];

/** Joins compare every sample with every other, so each list is cut or thinned to this many. */
const MAX_SAMPLES = 1024;

interface Samples {
  readonly common: readonly Network[];
  readonly frequencies: readonly number[];
  readonly histogram: readonly Network[];
  /** The share of rows that the histogram stands for. */
  readonly rest: number;
}

export function networkDefault({ name }: Operator): number {
  return name === '&&' ? 0.01 : 0.005;
}

function inclusionOf({ name }: Operator): Inclusion {
  return OPERATORS.indexOf(name) - 2;
}

export function networkSelectivity({ op, operand, operandOnLeft }: Restriction, constant: Const): number {
  if (operand.stats === null) return networkDefault(op);
  const inclusion = operandOnLeft ? inclusionOf(op) : -inclusionOf(op);
  const query = constant.value as Network;
  const histogram = operand.values.histogram as Network[];
  const share = histogram.length > 0 ? histogramShare(histogram, query, inclusion) : networkDefault(op);
  if (!operand.showsValuesTo(op.fn)) return share * (1 - operand.nullFraction);
  return clampProbability(
    withCommonValues(operand, (sample) => order(sample as Network, query, inclusion) === 0, share),
  );
}

export function networkJoinSelectivity(scope: EstimationScope, { op, args }: ValueComparison, join: JoinSides): number {
  const [left, right] = args.map((arg) => examine(scope, arg));
  if ([left, right].some(({ values }) => values.common.length + values.histogram.length === 0)) {
    return (1 - left.nullFraction) * (1 - right.nullFraction) * networkDefault(op);
  }
  const inclusion = inclusionOf(op);
  if (join.type !== 'semi' && join.type !== 'anti')
    return clampProbability(pairShare(samplesOf(left), samplesOf(right), inclusion));
  return clampProbability(
    isReversed(left, right, join) ? matchedShare(right, left, -inclusion) : matchedShare(left, right, inclusion),
  );
}

function samplesOf({ values, commonFrequencies, nullFraction }: Operand): Samples {
  const frequencies = commonFrequencies.slice(0, MAX_SAMPLES);
  const common = values.common.slice(0, MAX_SAMPLES) as Network[];
  return { common, frequencies, histogram: values.histogram as Network[], rest: 1 - nullFraction - sum(frequencies) };
}

function overCommon({ common, frequencies }: Samples, share: (value: Network) => number): number {
  return sum(common.map((value, i) => frequencies[i] * share(value)));
}

function overHistogram({ histogram, rest }: Samples, share: (value: Network) => number): number {
  const inner = histogram.slice(1, -1);
  const step = Math.ceil(inner.length / MAX_SAMPLES);
  const shares = inner.filter((_, i) => i % step === 0).map(share);
  return shares.length === 0 ? 0 : (rest * sum(shares)) / shares.length;
}

function pairShare(left: Samples, right: Samples, inclusion: Inclusion): number {
  const inLeftHistogram = (value: Network): number => histogramShare(left.histogram, value, inclusion);
  let bothCommon = 0;
  left.common.forEach((value, i) => {
    right.common.forEach((other, k) => {
      if (order(value, other, inclusion) === 0) bothCommon += Math.fround(left.frequencies[i] * right.frequencies[k]);
    });
  });
  const leftCommon = right.rest * overCommon(left, (value) => histogramShare(right.histogram, value, -inclusion));
  return (
    bothCommon + leftCommon + left.rest * (overCommon(right, inLeftHistogram) + overHistogram(right, inLeftHistogram))
  );
}

function matchedShare(outer: Operand, inner: Operand, inclusion: Inclusion): number {
  const { common, histogram, rest } = samplesOf(inner);
  const histogramRows = Math.max(rest * (inner.relation?.rows ?? 0), 0);
  const chance = (value: Network): number =>
    common.some((other) => order(value, other, inclusion) === 0)
      ? 1
      : Math.min(1, histogramRows * histogramShare(histogram, value, -inclusion));
  const samples = samplesOf(outer);
  return overCommon(samples, chance) + overHistogram(samples, chance);
}

/** A bin counts in full if both its ends match, and in part if the matches lie between them or at one end. */
function histogramShare(histogram: readonly Network[], query: Network, inclusion: Inclusion): number {
  if (histogram.length < 2) return 0;
  const step = Math.ceil((histogram.length - 1) / MAX_SAMPLES);
  const shares: number[] = [];
  for (let i = step; i < histogram.length; i += step) {
    const ends = [histogram[i - step], histogram[i]];
    const [from, to] = ends.map((end) => order(end, query, inclusion));
    if (from * to > 0) shares.push(0);
    else if (from === 0 && to === 0) shares.push(1);
    else {
      const bits = Math.max(...ends.map((end) => differingBits(end, query, inclusion)));
      shares.push(bits < 0 ? 0 : 2 ** -bits);
    }
  }
  return sum(shares) / shares.length;
}

function masksFit(left: Network, right: Network, inclusion: Inclusion): boolean {
  const longer = left.maskLength - right.maskLength;
  return longer === 0 ? Math.abs(inclusion) < 2 : longer * inclusion >= 0;
}

/** 0 if the operator holds; otherwise on which side of the matches `left` sorts. */
function order(left: Network, right: Network, inclusion: Inclusion): number {
  if (left.width !== right.width) return left.width - right.width;
  const length = Math.min(left.maskLength, right.maskLength);
  return (
    Math.sign(Number(networkPart(left, length) - networkPart(right, length))) ||
    (masksFit(left, right, inclusion) ? 0 : inclusion)
  );
}

/** How many bits of the containing network's prefix the two do not share; -1 if they cannot match at all. */
function differingBits(end: Network, query: Network, inclusion: Inclusion): number {
  if (end.width !== query.width || !masksFit(end, query, inclusion)) return -1;
  const length = Math.min(end.maskLength, query.maskLength);
  const difference = (end.address ^ query.address) >> BigInt(end.width - length);
  return difference === 0n ? 0 : difference.toString(2).length;
}
