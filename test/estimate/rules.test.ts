import { describe, expect, it } from 'vitest';
import { explain, loadCatalog, planSql } from '../../src/index.js';

/** Round numbers, so that each expectation can be worked out by hand. */
const catalog = loadCatalog({
  tables: [
    {
      name: 't',
      reltuples: 100000,
      columns: [
        { name: 'id', type: 'int' },
        {
          name: 'skewed',
          type: 'int',
          stats: { null_frac: 0.125, n_distinct: 102, most_common_vals: [1, 2], most_common_freqs: [0.5, 0.25] },
        },
        { name: 'even', type: 'int', stats: { n_distinct: -1, histogram_bounds: [0, 100, 200, 300, 400] } },
        { name: 'withheld', type: 'int', stats: { n_distinct: 4, most_common_freqs: [0.5, 0.25, 0.125, 0.125] } },
        {
          name: 'word',
          type: 'text',
          stats: { n_distinct: 2, most_common_vals: ['aa', 'ab'], most_common_freqs: [0.75, 0.25] },
        },
        { name: 'span', type: 'int4range', stats: { n_distinct: -1 } },
        { name: 'unknown', type: 'int' },
      ],
      indexes: [{ columns: ['id'], primary: true }],
    },
  ],
});

function estimate(sql: string) {
  const result = planSql(sql, catalog, { settings: { max_parallel_workers_per_gather: 0 } });
  return { rows: Number(/rows=(\d+)/.exec(explain(result))?.[1]), warnings: result.warnings };
}

describe('conditions', () => {
  it.each([
    ['id = 7', 1],
    ['skewed = 1', 50000],
    ['skewed = 3', 125],
    ['skewed <> 1', 37500],
    ['skewed = $1', 858],
    ['skewed is null', 12500],
    ['skewed in (1, 2, null)', 75000],
    ['skewed in (1, 1, 1)', 87500],
    ['skewed = 1 or word = $$ab$$', 62500],
    ['even <= 250', 62500],
    ['even > 150 and even > 120 and even <= 250', 25000],
    ['even > 300 and even <= 100', 500],
    ['even > 1000', 250],
    ["word ~ 'b$'", 25000],
    ["word not like 'a_'", 1],
    ['unknown = 1', 500],
    ['unknown < 1', 33333],
    ['unknown between 1 and 2', 500],
    ['withheld = 1', 25000],
    ['withheld < 3', 33333],
  ])('%s', (condition, rows) => {
    expect(estimate(`select * from t where ${condition}`).rows).toBe(rows);
  });

  it('adds up a long list', () => {
    const values = Array.from({ length: 20000 }, (_, i) => i);
    expect(estimate(`select * from t where id in (${values.join()})`).rows).toBe(20000);
  });

  it.each([
    ["span && '[1,5)'", /range histograms/],
    ["word ~ '(a)\\1'", /back references/],
  ])('warns that %s gets a default', (condition, warning) => {
    expect(estimate(`select * from t where ${condition}`).warnings).toContainEqual(expect.stringMatching(warning));
  });
});

describe('groups and sets', () => {
  it.each([
    ['select 1 from t group by skewed, word', 204],
    ['select 1 from t group by skewed + 1, skewed', 102],
    ['select 1 from t group by skewed, unknown', 10000],
    ['select 1 from t group by even > 5', 2],
    ['select * from generate_series(1, 10, 3)', 4],
    ['select * from generate_series(0, 0.3, 0.1)', 4],
    ["select * from generate_series(timestamp '2024-01-01', '2024-12-31', '1 month')", 13],
    ['select * from generate_series(1, $1)', 1000],
    ['select * from unnest(array[1, 2, 3])', 3],
  ])('%s', (sql, rows) => {
    expect(estimate(sql).rows).toBe(rows);
  });
});
