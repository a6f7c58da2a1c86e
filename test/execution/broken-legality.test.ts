import fc from 'fast-check';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import type * as Legality from '../../src/paths/join-legality.js';
import { cases, comparable, plannedRows } from './cases.js';
import { Oracle } from './oracle.js';

const fault = vi.hoisted(() => ({ isOn: false }));

// With the fault, a pair of relations that may not be joined yet is taken for an inner join.
vi.mock('../../src/paths/join-legality.js', async (original) => {
  const legality = await original<typeof Legality>();
  const legalJoin: typeof Legality.legalJoin = (...pair) =>
    legality.legalJoin(...pair) ?? (fault.isOn ? { special: null, reversed: false, viaUniquify: false } : null);
  return { ...legality, legalJoin };
});

let oracle: Oracle;
beforeAll(async () => {
  oracle = await Oracle.start();
});
afterAll(() => oracle.stop());

test('the comparison of rows notices a broken legality check', async () => {
  for (const example of fc.sample(cases, { numRuns: 400, seed: 1 })) {
    const rowsWith = (isOn: boolean): string[] | null => {
      fault.isOn = isOn;
      try {
        return comparable(plannedRows(example), example);
      } catch {
        // An illegal order can also end in a plan that cannot run, which is not the failure sought here.
        return null;
      }
    };
    const faulty = rowsWith(true);
    const rows = await oracle.rows(example);
    if (!faulty || !rows || faulty.join() === comparable(rows, example).join()) continue;
    expect(rowsWith(false)).toEqual(comparable(rows, example));
    return;
  }
  expect.unreachable('every plan returned the right rows, though illegal joins were allowed');
});
