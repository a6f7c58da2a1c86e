// In PostgreSQL: mcelem_array_contained_selec, in array_selfuncs.c.

/** The estimate of `array <@ constant`. The server computes it in single precision, which shows in the row counts. */

export interface ElementStats {
  /** The frequencies of the common elements. */
  readonly common: readonly number[];
  readonly nullElements: number;
  /** A histogram of the number of distinct elements in an array, followed by their average. */
  readonly counts: readonly number[];
}

const single = Math.fround;
/** The work is limited to this many steps for each common element. */
const EFFORT = 100;
const NEGLIGIBLE_RARE_ELEMENTS = 0.005;

/**
 * The share of arrays that hold nothing but allowed elements. Under independence that would be the chance that no other
 * element occurs, but real arrays have less varied lengths, so each length is weighted by how common it really is.
 */
export function containedShare(
  stats: ElementStats,
  allowed: readonly number[],
  allowedCommon: ReadonlySet<number>,
): number {
  const { common, counts } = stats;
  let rare = counts[counts.length - 1];
  let noOthers = 1;
  common.forEach((frequency, i) => {
    rare = single(rare - frequency);
    if (!allowedCommon.has(i)) noOthers = single(noOthers * single(1 - frequency));
  });
  noOthers = single(noOthers * Math.exp(-rare));

  const considered = mostFrequent(allowed.map(single), common.length);
  const longest = considered.length;
  const ofAllowed = countDistribution(considered, longest);
  const ofCommon = countDistribution(common, longest);
  const ofAll = rare > NEGLIGIBLE_RARE_ELEMENTS ? withRareElements(ofCommon, rare) : ofCommon;
  const observed = observedCounts(counts.slice(0, -1), longest);
  let share = 0;
  for (let count = 0; count <= longest; count++) {
    if (ofAll[count] > 0)
      share = single(share + single(single(single(observed[count] * noOthers) * ofAllowed[count]) / ofAll[count]));
  }
  return single(share * single(1 - stats.nullElements));
}

function mostFrequent(frequencies: number[], commonCount: number): number[] {
  if (frequencies.length * (commonCount + frequencies.length) <= EFFORT * commonCount) return frequencies;
  const affordable = (Math.sqrt(commonCount * commonCount + 4 * EFFORT * commonCount) - commonCount) / 2;
  return frequencies.sort((a, b) => b - a).slice(0, Math.floor(affordable));
}

/** The chances that 0 to `longest` of some independent events occur. */
function countDistribution(chances: readonly number[], longest: number): Float32Array {
  const distribution = new Float32Array(longest + 1);
  distribution[0] = 1;
  for (const chance of chances) {
    for (let count = longest; count >= 0; count--) {
      const withoutIt = single(distribution[count] * single(1 - chance));
      distribution[count] = withoutIt + (count > 0 ? single(distribution[count - 1] * chance) : 0);
    }
  }
  return distribution;
}

/** Adds a Poisson-distributed number of further events. */
function withRareElements(distribution: Float32Array, expected: number): Float32Array {
  const result = new Float32Array(distribution.length);
  let chance = single(Math.exp(-expected));
  for (let extra = 0; extra < result.length; extra++) {
    for (let count = extra; count < result.length; count++)
      result[count] += single(distribution[count - extra] * chance);
    chance = single(chance * single(expected / (extra + 1)));
  }
  return result;
}

/** The shares of arrays with 0 to `longest` elements. A bin spreads evenly over its counts, with half at each end. */
function observedCounts(bounds: readonly number[], longest: number): Float32Array {
  const shares = new Float32Array(longest + 1);
  const binShare = single(1 / (bounds.length - 1));
  const halfOf = (width: number): number => (width > 0 ? single(0.5 / width) : 0);
  let passed = 0;
  let width = 0;
  for (let count = 0; count <= longest; count++) {
    const before = passed;
    while (passed < bounds.length && bounds[passed] <= count) passed++;
    if (passed === before) shares[count] = width > 0 ? binShare / width : 0;
    else {
      const nextWidth = passed < bounds.length ? single(bounds[passed] - bounds[passed - 1]) : 0;
      shares[count] = binShare * single(single(passed - before - 1 + halfOf(nextWidth)) + halfOf(width));
      width = nextWidth;
    }
  }
  return shares;
}
