import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { planSql } from '../../src/index.js';
import { catalogOf, joinTrees, planShape, queryOf } from './graphs.js';

/** Every join tree without a Cartesian product. */
function bruteForce({ relations, connected, join }) {
  const trees = (mask) => {
    const members = relations.filter((_, i) => mask & (1 << i));
    if (members.length === 1) return members;
    const found = [];
    for (let left = (mask - 1) & mask; left > mask - left; left = (left - 1) & mask) {
      for (const a of trees(left)) for (const b of trees(mask - left)) if (connected(a, b)) found.push(join(a, b));
    }
    return found;
  };
  return trees(2 ** relations.length - 1).reduce((a, b) => (b.cost < a.cost ? b : a));
}

// Costs within 1% count as equal, at each of several joins.
const FUZZ = 1.03;

describe.each(['dp', 'dphyp', 'adaptive'])('%s', (search) => {
  it('finds what trying every join tree finds', () => {
    const property = fc.property(joinTrees(3, 6), ({ sql, catalog }) => {
      const ratio =
        planSql(sql, catalog, { search }).plan.totalCost / planSql(sql, catalog, { search: bruteForce }).plan.totalCost;
      expect(ratio).toBeLessThan(FUZZ);
      expect(ratio).toBeGreaterThan(1 / FUZZ);
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
  });

  it('joins tables that no condition connects', () => {
    const [report] = planSql(
      queryOf(5, [
        [0, 1],
        [2, 3],
      ]),
      catalogOf([10, 20, 30, 40, 50]),
      { search },
    ).searches;
    expect(report.aliases).toEqual(['t0', 't1', 't2', 't3', 't4']);
  });
});

describe('dp', () => {
  it('builds only the connected sets of a chain', () => {
    const lines = [];
    planShape('chain', 4, { search: 'dp', trace: (line) => lines.push(line.trim()) });
    expect(lines).toEqual([
      'dp search of 4 items',
      'level 2: 3 relations: {t0 t1} {t1 t2} {t2 t3}',
      'level 3: 2 relations: {t0 t1 t2} {t1 t2 t3}',
      'level 4: 1 relation: {t0 t1 t2 t3}',
    ]);
  });
});

describe('dphyp', () => {
  // Ono and Lohman's counts of the pairs of connected subgraphs.
  it.each([
    ['chain', 9, (n) => (n ** 3 - n) / 6],
    ['cycle', 9, (n) => (n ** 3 - 2 * n ** 2 + n) / 2],
    ['star', 9, (n) => (n - 1) * 2 ** (n - 2)],
    ['clique', 6, (n) => (3 ** n - 2 ** (n + 1) + 1) / 2],
  ])('tries each connected pair of a %s once', (shape, tables, pairs) => {
    const lines = [];
    planShape(shape, tables, { search: 'dphyp', trace: (line) => lines.push(line.trim()) });
    expect(lines[1]).toBe(`${pairs(tables)} connected pairs`);
  });
});

describe('limits', () => {
  it('ends a search whose memo outgrows max_join_relations', () => {
    for (const search of ['dp', 'dphyp']) {
      expect(() => planShape('star', 10, { search, settings: { max_join_relations: 50 } })).toThrow(
        expect.objectContaining({
          code: 'limit',
          message: expect.stringContaining('max_join_relations'),
          hint: expect.stringContaining('adaptive'),
        }),
      );
    }
  });

  it.each(['dp', 'geqo', 'goo', 'dphyp', 'adaptive'])('ends %s at the time limit', (search) => {
    expect(() => planShape('star', 12, { search, timeoutMs: 1e-6 })).toThrow(/time limit/);
  });

  it('suggests the name of a misspelt search', () => {
    expect(() => planShape('chain', 2, { search: 'gego' })).toThrow(
      expect.objectContaining({ hint: expect.stringContaining('geqo') }),
    );
  });
});
