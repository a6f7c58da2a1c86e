import { describe, expect, it } from 'vitest';
import { loadCatalog } from '../../src/index.js';
import { costsUnderCommonEstimates } from '../../src/planner/common-costs.js';
import { planStatement } from '../../src/planner/plan-statement.js';
import { readQuery, withAnalyzed } from '../../src/planner/script.js';

const table = (name, reltuples, distinctB) => ({
  name,
  reltuples,
  columns: [
    { name: 'a', type: 'int', stats: { n_distinct: -1 } },
    { name: 'b', type: 'int', stats: { n_distinct: distinctB } },
    { name: 'c', type: 'int', stats: { n_distinct: -1 } },
  ],
});
const catalog = loadCatalog({
  settings: { max_parallel_workers_per_gather: 0 },
  tables: [table('t0', 1e4, 10), table('t1', 1e4, 10), table('t2', 1e6, 10), table('t3', 1e6, 10)],
});

// t0 and t1 join to a ten-thousandth of a row. An order that starts with them takes that as a whole row.
const source = readQuery(
  'select count(*) from t0, t1, t2, t3 where t0.a = t1.a and t0.c = 1 and t1.c = 1 and t1.b = t2.b and t2.c < t3.c',
  catalog,
);
const plan = (search) => withAnalyzed(source, ({ query, statement }) => planStatement(query, statement, { search }));
const roundingEarly = plan(({ relations: [t0, t1, t2, t3], join }) => join(join(join(t0, t1), t2), t3));
const roundingLate = plan(({ relations: [t0, t1, t2, t3], join }) => join(join(t0, join(t1, t2)), t3));

describe('common row estimates', () => {
  it('take away a lead that comes from rounding', () => {
    expect(roundingEarly.plan.root.total / roundingLate.plan.root.total).toBeGreaterThan(1000);
    const [early, late] = costsUnderCommonEstimates(source, [roundingEarly, roundingLate]);
    expect(early / late).toBeLessThan(1.1);
  });

  it.each(['dphyp', 'adaptive'])('are what %s searches by', (search) => {
    const [found, ...others] = costsUnderCommonEstimates(source, [plan(search), roundingEarly, roundingLate]);
    expect(found).toBeLessThanOrEqual(1.01 * Math.min(...others));
  });
});
