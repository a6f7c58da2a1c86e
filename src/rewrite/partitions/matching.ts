// Which partition of one table can hold the matches for which of another (PostgreSQL's partition_bounds_merge).
//
//   a: [0, 10)  [10, 20)  [30, 40)
//   b: [0,  5)  [10, 25)            =>  a1 with b1, a2 with b2; a3 has no match

import type { Table } from '../../catalog/model.js';
import type { Bound, PartitionLayout } from './layout.js';

/** The values that one partition takes: a range without its upper end, or one value of a list. */
interface Region {
  readonly from: Bound;
  readonly to: Bound;
  readonly part: number;
}

/** How the rows of a table or a join are spread over its parts, which are numbered from 0. */
export interface Spread {
  readonly layout: Pick<PartitionLayout, 'strategy' | 'compare' | 'hashes'>;
  /** Ascending. */
  readonly regions: readonly Region[];
  readonly nullPart: number;
  readonly defaultPart: number;
}

const NO_PART = -1;

export function spreadOf(layout: PartitionLayout): Spread {
  const { strategy, bounds, owners } = layout;
  const numbers = new Map<Table | null, number>(layout.partitions.map((table, i) => [table, i]));
  const numberOf = (table: Table | null): number => numbers.get(table) ?? NO_PART;
  const regions = bounds
    .map((to, i) => ({ from: strategy === 'list' ? to : bounds[i - 1], to, part: numberOf(owners[i]) }))
    .filter(({ part }) => part !== NO_PART);
  return { layout, regions, nullPart: numberOf(layout.nullPartition), defaultPart: numberOf(layout.defaultPartition) };
}

/** Whether the parts of equal number take the same values. */
export function areSpreadAlike(a: Spread, b: Spread): boolean {
  const { compare, hashes } = a.layout;
  return (
    a.nullPart === b.nullPart &&
    a.defaultPart === b.defaultPart &&
    agree(a.regions, b.regions, (x, y) => x.part === y.part && !compare(x.from, y.from) && !compare(x.to, y.to)) &&
    agree(hashes, b.layout.hashes, (x, y) => x.modulus === y.modulus && x.remainder === y.remainder)
  );
}

function agree<T>(a: readonly T[], b: readonly T[], same: (x: T, y: T) => boolean): boolean {
  return a.length === b.length && a.every((item, i) => same(item, b[i]));
}

export interface JoinSide {
  readonly spread: Spread;
  /** Whether a part can have rows. */
  isLive(part: number): boolean;
  /** Whether the join returns its rows that have no match. */
  readonly isKept: boolean;
}

export interface Matching {
  /** For each part of the join, a part of either side. */
  readonly pairs: readonly (readonly [left: number, right: number])[];
  readonly spread: Spread;
}

/** Null unless every part meets at most one of the other side, and each part of a kept side meets exactly one. */
export function matchParts(left: JoinSide, right: JoinSide): Matching | null {
  const { layout } = left.spread;
  if (layout.strategy === 'hash') return null;
  const [leftDefault, rightDefault] = [left, right].map((side) => liveOrNone(side, side.spread.defaultPart));
  const meetings = meetingsOf(left, right, leftDefault, rightDefault);
  if (meetings === null) return null;

  const [leftNull, rightNull] = [left, right].map((side, i) => {
    const part = liveOrNone(side, side.spread.nullPart);
    return meetings.some(({ parts }) => parts[i] === part) ? NO_PART : part;
  });
  // NULL matches nothing, so a part for it alone counts only on a kept side.
  const keepsNulls = (left.isKept && leftNull !== NO_PART) || (right.isKept && rightNull !== NO_PART);
  const nulls: Meeting | null = keepsNulls ? { parts: [leftNull, rightNull], region: null } : null;
  const hasDefault =
    leftDefault !== NO_PART ? rightDefault !== NO_PART || left.isKept : rightDefault !== NO_PART && right.isKept;
  const defaults: Meeting | null = hasDefault ? { parts: [leftDefault, rightDefault], region: null } : null;

  const numbered = numberPairs([...meetings, nulls, defaults].filter((meeting) => meeting !== null));
  if (numbered === null || numbered.pairs.length === 0) return null;
  const { pairs, numberOf } = numbered;
  const defaultPart = defaults ? numberOf(defaults) : NO_PART;
  const regions = meetings
    .flatMap((meeting) => (meeting.region ? { ...meeting.region, part: numberOf(meeting) } : []))
    .filter(({ part }) => part !== defaultPart);
  return { pairs, spread: { layout, regions, nullPart: nulls ? numberOf(nulls) : NO_PART, defaultPart } };
}

function liveOrNone(side: JoinSide, part: number): number {
  return part !== NO_PART && side.isLive(part) ? part : NO_PART;
}

/** Values that can be in the join's result, and the part of each side that holds them, if any does. */
interface Meeting {
  readonly parts: readonly [left: number, right: number];
  readonly region: Pick<Region, 'from' | 'to'> | null;
}

/** Walks up both sides' regions. What one side does not list lies in its default part. */
function meetingsOf(left: JoinSide, right: JoinSide, leftDefault: number, rightDefault: number): Meeting[] | null {
  const { strategy, compare } = left.spread.layout;
  const [lefts, rights] = [left, right].map((side) => side.spread.regions.filter(({ part }) => side.isLive(part)));
  const precedes = (a: Region | undefined, b: Region | undefined): boolean =>
    a !== undefined && (b === undefined || compare(a.to, b.from) < (strategy === 'list' ? 0 : 1));
  const covers = (a: Region, b: Region): boolean => compare(a.from, b.from) <= 0 && compare(a.to, b.to) >= 0;

  const meetings: Meeting[] = [];
  for (let i = 0, j = 0; i < lefts.length || j < rights.length;) {
    const [a, b] = [lefts[i], rights[j]];
    if (precedes(a, b)) {
      if (left.isKept || rightDefault !== NO_PART) meetings.push({ parts: [a.part, rightDefault], region: a });
      i++;
    } else if (precedes(b, a)) {
      if (right.isKept || leftDefault !== NO_PART) meetings.push({ parts: [leftDefault, b.part], region: b });
      j++;
    } else {
      const [nextA, nextB] = [lefts.at(++i), rights.at(++j)];
      const meetsAnother = !precedes(a, nextB) || !precedes(b, nextA);
      const meetsDefault = (leftDefault !== NO_PART && !covers(a, b)) || (rightDefault !== NO_PART && !covers(b, a));
      if (meetsAnother || meetsDefault) return null;
      const [low, innerLow] = compare(a.from, b.from) < 0 ? [a.from, b.from] : [b.from, a.from];
      const [innerHigh, high] = compare(a.to, b.to) < 0 ? [a.to, b.to] : [b.to, a.to];
      const region = right.isKept ? { from: low, to: high } : left.isKept ? a : { from: innerLow, to: innerHigh };
      meetings.push({ parts: [a.part, b.part], region });
    }
  }
  return meetings;
}

/** The pairs of parts that meet, in the order in which either part first comes up. */
function numberPairs(
  meetings: readonly Meeting[],
): { pairs: Meeting['parts'][]; numberOf(meeting: Meeting): number } | null {
  const pairOf = [new Map<number, Meeting['parts']>(), new Map<number, Meeting['parts']>()];
  const pairFor = ({ parts }: Meeting): Meeting['parts'] | undefined =>
    pairOf[0].get(parts[0]) ?? pairOf[1].get(parts[1]);
  for (const meeting of meetings) {
    const { parts } = meeting;
    if (parts.includes(NO_PART)) continue;
    const known = pairFor(meeting);
    if (!known) parts.forEach((part, side) => pairOf[side].set(part, parts));
    else if (known[0] !== parts[0] || known[1] !== parts[1]) return null;
  }
  const numbers = new Map<Meeting['parts'] | undefined, number>();
  for (const pair of meetings.map(pairFor)) {
    if (!pair) return null;
    if (!numbers.has(pair)) numbers.set(pair, numbers.size);
  }
  return {
    pairs: [...numbers.keys()] as Meeting['parts'][],
    numberOf: (meeting) => numbers.get(pairFor(meeting)) as number,
  };
}
