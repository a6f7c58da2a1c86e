import { expect, test } from 'vitest';
import { foldQual } from '../../src/rewrite/folding/fold.js';
import { implies, refutes } from '../../src/rewrite/proofs/proof.js';
import { analyzed } from './rewritten.js';

function verdict(known: string, goal: string, weak = false): string {
  const { query, statement } = analyzed(`select ${known}, ${goal} from a`);
  const [given, wanted] = query.targets.map(({ expr }) => foldQual(expr, statement));
  if (implies(given, wanted, statement, weak)) return 'implies';
  return refutes(given, wanted, statement, weak) ? 'refutes' : 'leaves open';
}

test.each([
  ['x > 5 and y = 1', 'implies', 'x > 0'],
  ['x >= 5', 'leaves open', 'x > 5'],
  ['x > 4', 'leaves open', 'x >= 5'],
  ['5 < x', 'implies', 'x <> 5::bigint'],
  ['x < y', 'implies', 'y >= x'],
  ['x < y', 'refutes', 'x = y'],
  ['x = 1', 'refutes', 'x in (2, 3)'],
  ['x in (1, 2)', 'implies', 'x in (1, 2, 3)'],
  ['x = 1 or x > 7', 'refutes', 'x between 2 and 7'],
  ['abs(x) = 1', 'implies', 'x is not null'],
  ['coalesce(x, 1) = 1', 'leaves open', 'x is not null'],
  ['x > 0', 'refutes', 'x is null'],
  ['x is null', 'leaves open', 'x > 0'],
  ['flag', 'refutes', 'not flag'],
  ['flag', 'refutes', 'flag is not true'],
  ["name = 'b'", 'implies', "name < 'c'"],
  ["day = '2025-01-01'", 'leaves open', "day < timestamptz '2026-01-01'"],
])('%s %s %s', (known, expected, goal) => expect(verdict(known, goal)).toBe(expected));

test('a weak proof lets NULL pass for either answer', () => {
  expect(verdict('x is null', 'x > 0', true)).toBe('refutes');
  expect(verdict('x > 0', 'x is not null', true)).toBe('leaves open');
});
