import fc from 'fast-check';
import { expect, test } from 'vitest';
import { WrittenPlaces } from '../../src/analyze/scope/written-places.js';
import { SystemColumn } from '../../src/query/expr.js';
import { LazyMap, LazySet, NumberedMap } from '../../src/support/small-maps.js';

const lowest = Math.min(...Object.values(SystemColumn));
const key = fc.oneof(fc.integer({ min: lowest, max: 12 }), fc.constantFrom(1600, 5000));
/** Each sets a key, and now and then reads one. */
const steps = fc.array(fc.tuple(key, fc.nat(9), fc.option(key, { freq: 2 })), { maxLength: 120, size: 'max' });
const check = (predicate) => fc.assert(fc.property(steps, predicate), { seed: 1, numRuns: 60 });

test('lazy and numbered maps behave as maps', () => {
  check((all) => {
    const [plain, lazy, numbered, set] = [new Map(), new LazyMap(), new NumberedMap(), new LazySet()];
    for (const [written, value, read] of all) {
      if (read !== null) {
        expect([lazy.get(read), numbered.get(read)]).toEqual([plain.get(read), plain.get(read)]);
        for (const each of [lazy, numbered, set]) expect(each.has(read)).toBe(plain.has(read));
      }
      for (const map of [plain, lazy, numbered]) map.set(written, value);
      set.add(written);
    }
    expect([[...lazy.entries], numbered.values, set.members]).toEqual([
      [...plain],
      [...plain.values()],
      [...plain.keys()],
    ]);
  });
});

test('an expression has the place that it was given last, however many came between', () => {
  check((all) => {
    const [plain, places] = [new Map(), new WrittenPlaces()];
    for (const [i, [expr, at, read]] of all.entries()) {
      if (i > 50) expect(places.get(read)).toBe(plain.get(read));
      for (const map of [plain, places]) map.set(expr, at);
    }
  });
});
