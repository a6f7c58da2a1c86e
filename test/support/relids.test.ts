import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { roundHalfEven } from '../../src/support/arithmetic.js';
import { Heap } from '../../src/support/heap.js';
import { Relids } from '../../src/support/relids.js';
import { RelidsMap } from '../../src/support/relids-map.js';

// Ids at the edges of words, and beyond those that are stored inline.
const id = fc.oneof(fc.constantFrom(1, 31, 32, 63, 64, 127, 128, 159, 160), fc.integer({ min: 1, max: 300 }));
const ids = fc.uniqueArray(id, { maxLength: 6 });
const sorted = (items) => [...new Set(items)].sort((a, b) => a - b);

describe('relation sets', () => {
  it('behave as sets', () => {
    const property = fc.property(ids, ids, id, (a, b, one) => {
      const [x, y] = [Relids.from(a), Relids.from(b)];
      const results = [
        [x.union(y), [...a, ...b]],
        [x.intersect(y), a.filter((i) => b.includes(i))],
        [x.minus(y), a.filter((i) => !b.includes(i))],
        [x.with(one), [...a, one]],
        [x.without(one), a.filter((i) => i !== one)],
      ];
      for (const [set, expected] of results) {
        const members = sorted(expected);
        expect([set.members(), set.size, set.isEmpty]).toEqual([members, members.length, members.length === 0]);
        expect([set.equals(Relids.from(members)), set.hash]).toEqual([true, Relids.from(members).hash]);
      }
      expect(x.overlaps(y)).toBe(a.some((i) => b.includes(i)));
      expect(x.isSubsetOf(y)).toBe(a.every((i) => b.includes(i)));
      expect(x.single).toBe(a.length === 1 ? a[0] : 0);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  it('are keys by their contents', () => {
    const map = new RelidsMap();
    map.set(Relids.from([1, 200]), 'first');
    map.set(Relids.of(200).with(1), 'second');
    expect([map.size, map.get(Relids.from([200, 1])), map.get(Relids.of(1))]).toEqual([1, 'second', undefined]);
  });
});

it('a heap yields its items in order', () => {
  const property = fc.property(fc.array(fc.integer()), (items) => {
    const heap = new Heap((a, b) => a < b);
    items.forEach((item) => heap.push(item));
    expect(items.map(() => heap.pop())).toEqual(items.toSorted((a, b) => a - b));
  });
  fc.assert(property, { seed: 1 });
});

it('halves round to the even neighbour', () => {
  expect([0.5, 1.5, 2.5, 2.51, -1.5, 2 ** 53 + 2].map(roundHalfEven)).toEqual([0, 2, 2, 3, -2, 2 ** 53 + 2]);
});
