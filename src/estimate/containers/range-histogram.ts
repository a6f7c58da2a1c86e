// In PostgreSQL: calc_hist_selectivity, in rangetypes_selfuncs.c.
import { clampProbability } from '../../support/arithmetic.js';
import { Types } from '../../types/builtin.js';
import type { PgType } from '../../types/model.js';
import { toNumber } from '../../types/values.js';
import { DAY, SECOND } from '../../types/values/calendar.js';
import type { RangeAlgebra, RangeBound, RangeValue } from '../../types/values/range.js';

/** The position of the last item that passes, in a list where those come first; -1 if none does. */
function lastPassing<T>(items: readonly T[], passes: (item: T) => boolean): number {
  let low = 0;
  for (let high = items.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (passes(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** The lower ends, upper ends and lengths of a column's non-empty ranges, each sorted by itself. */
export class RangeHistogram {
  private readonly lowers: readonly RangeBound[];
  private readonly uppers: readonly RangeBound[];

  constructor(
    private readonly algebra: RangeAlgebra,
    private readonly subtype: PgType,
    bounds: readonly RangeValue[],
    private readonly lengths: readonly number[],
  ) {
    this.lowers = bounds.map(({ lower }) => lower);
    this.uppers = bounds.map(({ upper }) => upper);
  }

  /** The share for which `range operator constant` holds; null if the histograms are too small. */
  share(operator: string, { lower, upper }: RangeValue): number | null {
    const { lowers, uppers } = this;
    if (lowers.length < 2 || ((operator === '@>' || operator === '<@') && this.lengths.length < 2)) return null;
    switch (operator) {
      case '<':
      case '<=':
        return this.below(lowers, lower, operator === '<=');
      case '>':
      case '>=':
      case '&>':
        return 1 - this.below(lowers, lower, operator === '>=');
      case '<<':
        return this.below(uppers, lower, false);
      case '>>':
        return 1 - this.below(lowers, upper, true);
      case '&<':
        return this.below(uppers, upper, true);
      case '@>':
        return this.containing(lower, upper);
      case '<@':
        if (lower.value === null) return this.below(uppers, upper, true);
        return upper.value === null ? 1 - this.below(lowers, lower, false) : this.containedIn(lower, upper);
      default:
        return 1 - (this.below(uppers, lower, false) + (1 - this.below(lowers, upper, true)));
    }
  }

  private binOf(bounds: readonly RangeBound[], bound: RangeBound, orEqual: boolean): number {
    return lastPassing(bounds, (entry) => (this.algebra.compareBounds(entry, bound) || (orEqual ? -1 : 1)) < 0);
  }

  private below(bounds: readonly RangeBound[], bound: RangeBound, orEqual: boolean): number {
    const bins = bounds.length - 1;
    const bin = this.binOf(bounds, bound, orEqual);
    return bin < 0 ? 0 : bin / bins + (bin < bins ? this.positionIn(bounds, bin, bound) / bins : 0);
  }

  private positionIn(bounds: readonly RangeBound[], bin: number, bound: RangeBound): number {
    const [from, to] = [bounds[bin], bounds[bin + 1]];
    if (from.value === null) return to.value === null ? 0.5 : bound.value === null && bound.isLower ? 0 : 1;
    if (to.value === null) return bound.value === null && !bound.isLower ? 1 : 0;
    const width = this.difference(from, to);
    const position = bound.value !== null && width > 0 ? this.difference(from, bound) / width : NaN;
    return Number.isNaN(position) ? 0.5 : clampProbability(position);
  }

  /** In the unit of the length histogram: days for dates, seconds for times. */
  private difference(from: RangeBound, to: RangeBound): number {
    const { subtype } = this;
    const unit = subtype === Types.date ? DAY : subtype.category === 'D' ? SECOND : 1;
    return (toNumber(subtype, to.value) - toNumber(subtype, from.value)) / unit;
  }

  private distance(from: RangeBound, to: RangeBound): number {
    if (from.value === null || to.value === null)
      return from.value === to.value && from.isLower === to.isLower ? 0 : Infinity;
    const difference = this.difference(from, to);
    return difference >= 0 ? difference : 1;
  }

  /** Of the ranges that start early enough, those long enough to reach `upper`. Start and length count as independent. */
  private containing(lower: RangeBound, upper: RangeBound): number {
    const { lowers } = this;
    const first = Math.min(this.binOf(lowers, lower, true), lowers.length - 2);
    let total = 0;
    for (let bin = first; bin >= 0; bin--) {
      const nearest = this.distance(bin === first ? lower : lowers[bin + 1], upper);
      const longEnough = 1 - shorterShare(this.lengths, nearest, this.distance(lowers[bin], upper), false);
      total += (longEnough * (bin === first ? this.positionIn(lowers, bin, lower) : 1)) / (lowers.length - 1);
    }
    return total;
  }

  /** Of the ranges that start inside, those short enough to end inside. */
  private containedIn(lower: RangeBound, upper: RangeBound): number {
    const { lowers } = this;
    const firstOutside = { value: upper.value, inclusive: !upper.inclusive, isLower: true };
    const first = Math.min(this.binOf(lowers, firstOutside, false), lowers.length - 2);
    let total = 0;
    for (let bin = first; bin >= 0; bin--) {
      const isLast = this.algebra.compareBounds(lowers[bin], lower) < 0;
      const part =
        (bin === first ? this.positionIn(lowers, bin, upper) : 1) - (isLast ? this.positionIn(lowers, bin, lower) : 0);
      const nearest = bin === first ? 0 : this.distance(lowers[bin + 1], upper);
      const shortEnough = shorterShare(this.lengths, nearest, this.distance(isLast ? lower : lowers[bin], upper), true);
      total += (shortEnough * Math.max(part, 0)) / (lowers.length - 1);
      if (isLast) break;
    }
    return total;
  }
}

/** The share of ranges shorter than a limit, averaged over the limits from `least` to `most`. */
function shorterShare(lengths: readonly number[], least: number, most: number, orEqual: boolean): number {
  if (most === Infinity && orEqual) return 1;
  const bins = lengths.length - 1;
  const binOf = (limit: number): number =>
    lastPassing(lengths, (length) => length < limit || (orEqual && length === limit));
  const shareAt = (bin: number, limit: number): number => {
    const [from, to] = [lengths[bin], lengths[bin + 1]];
    if (bin >= bins || from === to) return bin / bins;
    return (bin + (to === Infinity || limit === Infinity ? 0.5 : 1 - (to - limit) / (to - from))) / bins;
  };
  const first = binOf(least);
  if (first >= bins) return 1;
  let height = first < 0 ? 0 : shareAt(first, least);
  if (least === most) return height;

  let area = 0;
  let reached = least;
  const extend = (limit: number, share: number): void => {
    if (height > 0 || share > 0) area += 0.5 * (share + height) * (limit - reached);
    [reached, height] = [limit, share];
  };
  const last = Math.max(binOf(most), first, 0);
  // The server credits the end of each bin with the share at its start.
  for (let bin = Math.max(first, 0); bin < last; bin++) extend(lengths[bin + 1], bin / bins);
  extend(most, shareAt(last, most));
  return area === Infinity && most === Infinity ? 0.5 : area / (most - least);
}
