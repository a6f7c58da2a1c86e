import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { explain, planSql } from '../../src/index.js';
import { linearOrders } from '../../src/search/adaptive/ikkbz.js';
import { NINE_JOINS, shop } from '../shop.js';
import { EDGES, catalogOf, joinTrees, planShape, queryOf } from './graphs.js';

describe('goo', () => {
  const costBy = (goo_greedy_strategy) =>
    planSql(NINE_JOINS, shop, { search: 'goo', settings: { goo_greedy_strategy, join_collapse_limit: 9 } }).plan
      .totalCost;

  it('keeps the cheaper of two strategies by default', () => {
    expect(costBy('cost')).not.toBe(costBy('result_size'));
    expect(costBy('combined')).toBe(Math.min(costBy('cost'), costBy('result_size')));
  });

  it('costs only the pairs that a merge has changed', () => {
    const tables = 20;
    const [report] = planShape('chain', tables, { search: 'goo', settings: { goo_greedy_strategy: 'rows' } }).searches;
    expect(report.pairsTried).toBeLessThanOrEqual(tables - 1 + 2 * (tables - 2));
  });

  it('merges the smallest result first when told to go by rows', () => {
    const lines = [];
    const options = {
      search: 'goo',
      settings: { goo_greedy_strategy: 'rows' },
      trace: (line) => lines.push(line.trim()),
    };
    planSql(queryOf(3, EDGES.chain(3)), catalogOf([90_000, 900, 90]), options);
    expect(lines[2]).toMatch(/^\{t1\} \+ \{t2\}: 900 rows/);
  });
});

describe('adaptive', () => {
  it('comes close to the exact search on a small budget', () => {
    const property = fc.property(joinTrees(12, 13), ({ sql, catalog }) => {
      const lines = [];
      const options = {
        search: 'adaptive',
        settings: { adaptive_work_budget: 500 },
        trace: (line) => lines.push(line),
      };
      const cost = planSql(sql, catalog, options).plan.totalCost;
      expect(lines.join('\n')).toContain('greedy');
      expect(cost / planSql(sql, catalog, { search: 'dphyp' }).plan.totalCost).toBeLessThan(1.1);
    });
    fc.assert(property, { seed: 1, numRuns: 10 });
  });

  it('repeats its plan, and stays near its budget', () => {
    const plan = () => planShape('cycle', 40, { search: 'adaptive', settings: { adaptive_work_budget: 4000 } });
    const result = plan();
    expect(explain(plan())).toBe(explain(result));
    expect(result.searches[0].pairsTried).toBeLessThan(4000 * 1.25);
  });

  it('searches across the collapse limits', () => {
    const sql = 'select 1 from t0 join t1 on t0.k1 = t1.k1 join t2 on t1.k2 = t2.id where t2.id = 1';
    const plan = (search) =>
      planSql(sql, catalogOf([100_000, 100_000, 100]), { search, settings: { join_collapse_limit: 1 } });
    expect(plan('adaptive').searches.map(({ items }) => items)).toEqual([3]);
    expect(plan('adaptive').collapseCuts).toEqual([]);
    expect(plan('postgres').searches.map(({ items }) => items)).toEqual([2, 2]);
  });
});

describe('IKKBZ', () => {
  const permutations = (items) =>
    items.length === 0
      ? [[]]
      : items.flatMap((item) => permutations(items.filter((other) => other !== item)).map((rest) => [item, ...rest]));

  it('finds the left-deep order with the least work', () => {
    const node = fc.record({
      rows: fc.integer({ min: 1, max: 1000 }),
      parent: fc.nat(),
      selectivity: fc.double({ min: 1e-4, max: 0.1, noNaN: true }),
    });
    const property = fc.property(fc.array(node, { minLength: 2, maxLength: 6 }), (nodes) => {
      const parentOf = (i) => nodes[i].parent % i;
      const edges = nodes.map(() => []);
      for (let i = 1; i < nodes.length; i++) {
        edges[i].push({ to: parentOf(i), selectivity: nodes[i].selectivity });
        edges[parentOf(i)].push({ to: i, selectivity: nodes[i].selectivity });
      }
      const workOf = (order) => {
        let [rows, work] = [nodes[0].rows, nodes[0].rows];
        for (const [position, i] of order.entries()) {
          if (parentOf(i) !== 0 && !order.slice(0, position).includes(parentOf(i))) return Infinity;
          const joined = rows * nodes[i].rows * nodes[i].selectivity;
          [rows, work] = [joined, work + rows + joined];
        }
        return work;
      };
      const [found] = linearOrders({ rows: nodes.map(({ rows }) => rows), edges }, [0]);
      const least = Math.min(...permutations([...nodes.keys()].slice(1)).map(workOf));
      expect(workOf(found.items.slice(1)) / least).toBeCloseTo(1, 9);
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

describe('a search function', () => {
  const planBy = (search) => planShape('chain', 3, { search });

  it('decides the join order', () => {
    const result = planBy(({ relations: [a, b, c], join }) => join(join(a, c), b));
    expect(result.searches[0]).toMatchObject({ algorithm: 'custom', pairsTried: 2 });
    expect(result.plan.totalCost).toBeGreaterThan(planBy('dp').plan.totalCost);
  });

  it('is refused an illegal or overlapping join', () => {
    const sql = 'select * from t0 left join (t1 join t2 on t1.k1 = t2.k1) on t0.k0 = t1.k0';
    const refused = [];
    const search = ({ relations: [a, b, c], join }) => {
      refused.push(join(a, b), join(a, a));
      return join(a, join(b, c));
    };
    planSql(sql, catalogOf([10, 10, 10]), { search });
    expect(refused).toEqual([null, null]);
  });

  it('must join everything, from its own problem', () => {
    expect(() => planBy(({ relations: [a, b], join }) => join(a, b))).toThrow('left out t2');
    expect(() => planBy(({ relations }) => ({ ...relations[0] }))).toThrow('did not come from');
    expect(() => planBy(() => null)).toThrow('did not come from');
  });
});
