import { invalidSql } from '../../support/errors.js';
import type { Datum } from '../model.js';
import { quoted } from './errors.js';
import { quoteField, splitFields } from './record.js';

export interface RangeBound {
  /** Null if the range has no end on this side. */
  readonly value: Datum;
  readonly inclusive: boolean;
  readonly isLower: boolean;
}

export interface RangeValue {
  readonly empty: boolean;
  readonly lower: RangeBound;
  readonly upper: RangeBound;
}

export const EMPTY_RANGE: RangeValue = {
  empty: true,
  lower: { value: null, inclusive: false, isLower: true },
  upper: { value: null, inclusive: false, isLower: false },
};

/** What can be asked of ranges over one subtype. */
export class RangeAlgebra {
  constructor(
    private readonly compareValues: (a: Datum, b: Datum) => number,
    /** Set for a discrete subtype, whose ranges are kept in the form `[a,b)`. */
    private readonly successor: ((value: Datum) => Datum) | null,
  ) {}

  make(lower: Datum, upper: Datum, brackets: string): RangeValue {
    if (lower !== null && upper !== null && this.compareValues(lower, upper) > 0) {
      throw invalidSql('range lower bound must be less than or equal to range upper bound');
    }
    return this.between(this.bound(lower, brackets[0] === '[', true), this.bound(upper, brackets[1] === ']', false));
  }

  private bound(value: Datum, inclusive: boolean, isLower: boolean): RangeBound {
    if (value === null) return { value, inclusive: false, isLower };
    if (!this.successor || inclusive === isLower || Math.abs(Number(value)) === Infinity)
      return { value, inclusive, isLower };
    return { value: this.successor(value), inclusive: isLower, isLower };
  }

  between(lower: RangeBound, upper: RangeBound): RangeValue {
    return this.compareBounds(lower, upper) > 0 ? EMPTY_RANGE : { empty: false, lower, upper };
  }

  /** An exclusive bound lies just inside its value. */
  compareBounds(a: RangeBound, b: RangeBound): number {
    const infinity = ({ value, isLower }: RangeBound): number => (value !== null ? 0 : isLower ? -1 : 1);
    const nudge = ({ inclusive, isLower }: RangeBound): number => (inclusive ? 0 : isLower ? 1 : -1);
    if (a.value === null || b.value === null) return infinity(a) - infinity(b);
    return this.compareValues(a.value, b.value) || nudge(a) - nudge(b);
  }

  compare(a: RangeValue, b: RangeValue): number {
    if (a.empty || b.empty) return Number(b.empty) - Number(a.empty);
    return this.compareBounds(a.lower, b.lower) || this.compareBounds(a.upper, b.upper);
  }

  contains(outer: RangeValue, inner: RangeValue): boolean {
    if (inner.empty || outer.empty) return inner.empty;
    return this.compareBounds(outer.lower, inner.lower) <= 0 && this.compareBounds(outer.upper, inner.upper) >= 0;
  }

  containsValue(range: RangeValue, value: Datum): boolean {
    const point = { value, inclusive: true, isLower: true };
    return this.contains(range, { empty: false, lower: point, upper: point });
  }

  intersect(a: RangeValue, b: RangeValue): RangeValue {
    if (a.empty || b.empty) return EMPTY_RANGE;
    const lower = this.compareBounds(a.lower, b.lower) >= 0 ? a.lower : b.lower;
    return this.between(lower, this.compareBounds(a.upper, b.upper) <= 0 ? a.upper : b.upper);
  }

  /** The parts of `a` that lie before and after `b`. */
  subtract(a: RangeValue, b: RangeValue): RangeValue[] {
    if (this.intersect(a, b).empty) return a.empty ? [] : [a];
    const beside = ({ value, inclusive, isLower }: RangeBound): RangeBound => ({
      value,
      inclusive: !inclusive,
      isLower: !isLower,
    });
    const before = b.lower.value === null ? EMPTY_RANGE : this.between(a.lower, beside(b.lower));
    const after = b.upper.value === null ? EMPTY_RANGE : this.between(beside(b.upper), a.upper);
    return [before, after].filter(({ empty }) => !empty);
  }

  /** The smallest range that holds both. */
  merge(a: RangeValue, b: RangeValue): RangeValue {
    if (a.empty || b.empty) return a.empty ? b : a;
    const lower = this.compareBounds(a.lower, b.lower) <= 0 ? a.lower : b.lower;
    return this.between(lower, this.compareBounds(a.upper, b.upper) >= 0 ? a.upper : b.upper);
  }

  /** Whether `b` starts exactly where `a` ends. */
  meets(a: RangeValue, b: RangeValue): boolean {
    if (a.upper.value === null || b.lower.value === null) return false;
    return this.compareValues(a.upper.value, b.lower.value) === 0 && a.upper.inclusive !== b.lower.inclusive;
  }

  /** The ranges of a multirange: sorted, with none empty, overlapping or touching. */
  normalize(ranges: readonly RangeValue[]): RangeValue[] {
    const result: RangeValue[] = [];
    for (const range of ranges.filter(({ empty }) => !empty).sort((a, b) => this.compare(a, b))) {
      const last = result.at(-1);
      if (last && (this.meets(last, range) || !this.intersect(last, range).empty)) {
        result[result.length - 1] = this.merge(last, range);
      } else result.push(range);
    }
    return result;
  }

  parse(text: string, parseBound: (text: string) => Datum): RangeValue {
    const trimmed = text.trim();
    if (trimmed.toLowerCase() === 'empty') return EMPTY_RANGE;
    const brackets = trimmed.slice(0, 1) + trimmed.slice(-1);
    const bounds = /^[[(][\])]$/.test(brackets) ? splitFields(trimmed.slice(1, -1)) : undefined;
    if (bounds?.length !== 2) throw invalidSql(`malformed range literal: ${quoted(text)}`);
    const [lower, upper] = bounds.map((bound) => (bound === null ? null : parseBound(bound)));
    return this.make(lower, upper, brackets);
  }

  parseMany(text: string, parseBound: (text: string) => Datum): RangeValue[] {
    const member = /[[(](?:"[^"]*"|[^"[\]()])*[\])]|empty/gi;
    if (!/^\{(?:#(?:,#)*)?\}$/.test(text.replace(member, '#').replace(/\s/g, ''))) {
      throw invalidSql(`malformed multirange literal: ${quoted(text)}`);
    }
    return this.normalize((text.match(member) ?? []).map((range) => this.parse(range, parseBound)));
  }
}

export function formatRange({ empty, lower, upper }: RangeValue, formatBound: (value: Datum) => string): string {
  if (empty) return 'empty';
  const text = ({ value }: RangeBound): string =>
    value === null ? '' : quoteField(formatBound(value), /[()[\],"\\\s]/);
  return `${lower.inclusive ? '[' : '('}${text(lower)},${text(upper)}${upper.inclusive ? ']' : ')'}`;
}
