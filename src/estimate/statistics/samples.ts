// In PostgreSQL: mcv_selectivity and histogram_selectivity, in selfuncs.c.
import type { Const } from '../../query/expr.js';
import { clampProbability } from '../../support/arithmetic.js';
import type { Datum } from '../../types/model.js';
import { DEFAULT_MATCHING } from '../defaults.js';
import type { Restriction } from '../restriction.js';
import { operatorTest } from './comparisons.js';
import type { Operand } from './operand.js';

export type SampleTest = (sample: Datum) => boolean | undefined;

const MIN_HISTOGRAM = 10;
const TRUSTED_HISTOGRAM = 100;
const MIN_MATCHING_SHARE = 0.0001;
const MAX_MATCHING_SHARE = 0.9999;

export function sum(numbers: readonly number[]): number {
  let total = 0;
  for (const number of numbers) total += number;
  return total;
}

/** Applies the restriction's operator to a sampled value and `value`, each on its own side. */
function sampleTest(
  { statement, op, collation, operand, operandOnLeft, other }: Restriction,
  value: Datum,
): SampleTest {
  const { type } = operand.sampledAs;
  if (operandOnLeft) {
    const test = operatorTest(statement, op, collation, type, other.type);
    return (sample) => test(sample, value);
  }
  const test = operatorTest(statement, op, collation, other.type, type);
  return (sample) => test(value, sample);
}

/** False for an operator that pgplan cannot run, where a default is better than a count of no matches. */
export function canTest({ values }: Operand, passes: SampleTest): boolean {
  const sample = values.common[0] ?? values.histogram[0];
  return sample === undefined || passes(sample) !== undefined;
}

/** The share of rows that pass: the common values are tested, and `shareOfRest` stands for the other non-null rows. */
export function withCommonValues(operand: Operand, passes: SampleTest, shareOfRest: number): number {
  const { common } = operand.values;
  const frequencies = common.length > 0 ? operand.commonFrequencies : [];
  let passing = 0;
  for (let i = 0; i < common.length; i++) if (passes(common[i])) passing += frequencies[i];
  return shareOfRest * (1 - operand.nullFraction - sum(frequencies)) + passing;
}

function withinLimits(share: number): number {
  return Math.min(Math.max(share, MIN_MATCHING_SHARE), MAX_MATCHING_SHARE);
}

/** Treats the histogram as a random sample. The smaller it is, the more weight `guess` gets. */
export function sampledSelectivity({ operand, op }: Restriction, passes: SampleTest, guess: () => number): number {
  if (!operand.showsValuesTo(op.fn)) return withinLimits(guess()) * (1 - operand.nullFraction);
  const { histogram } = operand.values;
  let share = 0;
  if (histogram.length < MIN_HISTOGRAM) share = guess();
  else {
    // The two ends are outliers, not samples.
    for (let i = 1; i < histogram.length - 1; i++) if (passes(histogram[i])) share++;
    share /= histogram.length - 2;
    const weight = histogram.length / TRUSTED_HISTOGRAM;
    if (weight < 1) share = share * weight + guess() * (1 - weight);
  }
  return withCommonValues(operand, passes, withinLimits(share));
}

/** For operators such as jsonb's `@>`, of which nothing is known but how to run them. */
export function matchingSelectivity(restriction: Restriction, { value }: Const): number {
  const passes = sampleTest(restriction, value);
  if (restriction.operand.showsValuesTo(restriction.op.fn) && !canTest(restriction.operand, passes))
    return DEFAULT_MATCHING;
  return clampProbability(sampledSelectivity(restriction, passes, () => DEFAULT_MATCHING));
}
