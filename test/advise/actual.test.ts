import { describe, expect, test } from 'vitest';
import { adviseSql } from '../../src/index.js';
import { readQuery } from '../../src/planner/script.js';
import { countRows } from '../../src/tools/advise/actual/counts.js';
import { readRuns } from '../../src/tools/advise/actual/read-runs.js';
import { Recoster } from '../../src/tools/advise/actual/recost.js';
import { Inquiry } from '../../src/tools/advise/inquiry.js';
import { Race } from '../../src/tools/advise/verify/race.js';
import { runTrial } from '../../src/tools/compare/trial.js';
import { shop } from '../shop.js';

const column = (name, n_distinct, stats = {}) => ({ name, type: 'integer', stats: { n_distinct, ...stats } });
const SKEW = { most_common_vals: ['1'], most_common_freqs: [0.4] };
const catalog = {
  tables: [
    {
      name: 'tickets',
      reltuples: 100_000,
      columns: [column('id', -1), column('tenant', 500, SKEW), column('channel', 300), column('queue', 300)],
    },
    {
      name: 'ratings',
      reltuples: 50_000,
      columns: [column('ticket', -1), column('tenant', 5000, SKEW)],
      indexes: [{ name: 'by_tenant', columns: ['tenant'] }],
    },
  ],
};
const SQL =
  'select * from tickets t join ratings r on r.tenant = t.tenant and r.ticket = t.id where t.channel = 7 and t.queue = 7';
const TEXT = `Nested Loop  (cost=0.29..2000.00 rows=1 width=24) (actual time=0.1..900.0 rows=160 loops=1)
  ->  Seq Scan on tickets t  (cost=0.00..1990.00 rows=1 width=16) (actual time=0.1..9.0 rows=330 loops=1)
        Filter: ((channel = 7) AND (queue = 7))
        Rows Removed by Filter: 99670
  ->  Index Scan using by_tenant on ratings r  (cost=0.29..9.00 rows=1 width=8) (actual time=2.0..2.7 rows=0 loops=330)
        Index Cond: (tenant = t.tenant)
        Filter: (t.id = ticket)
        Rows Removed by Filter: 8000
Planning Time: 0.2 ms
Execution Time: 900.5 ms`;

describe('advice from a run', () => {
  test('names each cause where it starts, and forbids the method that it misled to', () => {
    expect(adviseSql(SQL, catalog).verdict).toBe('no-gain');
    const { settings, time, misestimates, baselineCost, advisedCost } = adviseSql(SQL, catalog, { actual: TEXT });
    expect(Object.keys(settings)).toEqual([expect.stringMatching(/^enable_/)]);
    expect(advisedCost).toBeGreaterThan(baselineCost);
    expect(time).toMatchObject({ basis: 'actual', baseline: { executionMs: 900.5 } });
    expect(misestimates).toMatchObject([
      { step: 'lookup', tables: ['r'], cause: 'skewed-join-key', estimatedRows: 10, actualRows: 8000, fix: [] },
      { step: 'scan', tables: ['t'], cause: 'dependent-columns', columns: ['t.channel', 't.queue'], actualRows: 330 },
      { step: 'join', tables: ['t', 'r'], cause: 'dependent-join-keys', actualRows: 160 },
    ]);
    expect(misestimates[1].fix[0]).toBe(
      'CREATE STATISTICS public.tickets_channel_queue_stat ON channel, queue FROM public.tickets;',
    );
  });

  test('a table that has grown needs ANALYZE', () => {
    const { misestimates } = adviseSql(SQL, catalog, { actual: TEXT.replace('99670', '9000000') });
    expect(misestimates).toContainEqual(
      expect.objectContaining({ cause: 'stale-statistics', fix: ['ANALYZE public.tickets;'] }),
    );
  });

  test('rows that are grouped before a join say nothing of its size', () => {
    const actual = `Finalize Aggregate (actual rows=1 loops=1)
  ->  Hash Join (actual rows=30 loops=1)
        ->  Seq Scan on tickets t (actual rows=100000 loops=1)
        ->  Hash (actual rows=30 loops=1)
              ->  Partial HashAggregate (actual rows=30 loops=1)
                    ->  Seq Scan on ratings r (actual rows=50000 loops=1)`;
    const learned = (text) =>
      adviseSql('select count(*) from tickets t join ratings r on r.ticket = t.id', catalog, { actual: text });
    expect(learned(actual).misestimates).toEqual([]);
    expect(learned(actual.replace('Partial Hash', 'Hash')).misestimates).toMatchObject([{ step: 'join' }]);
  });

  test('a run that was quick all the same gets no advice', () => {
    expect(adviseSql(SQL, catalog, { actual: TEXT.replace('900.5', '12') }).verdict).toBe('no-gain');
  });

  test.each([
    ['nothing', 'holds no plan'],
    ['[{"Plan": {"Node Type": "Seq Sc', 'holds no plan'],
    [TEXT.replace(/ \(actual.*/g, ''), 'no actual rows'],
    [TEXT.replace('ratings r', 'labels l'), 'it reads t, l, and this one t, r'],
  ])('bad input (%#) is refused', (actual, message) => {
    expect(() => adviseSql(SQL, catalog, { actual })).toThrow(message);
  });
});

test.each([
  ['psql', `   QUERY PLAN\n------\n${TEXT.replace(/^/gm, ' ')}\n(10 rows)\n`],
  ['psql with borders', TEXT.replace(/^.*$/gm, '| $&   |')],
  ['a CSV export', `"QUERY PLAN"\r\n${TEXT.replace(/^.*$/gm, '"$&"\r')}`],
  ['jsonlog', JSON.stringify({ timestamp: 'now', message: `duration: 900.5 ms  plan:\nQuery Text: ${SQL}\n${TEXT}` })],
])('a plan reads the same from %s', (_, text) => {
  expect(readRuns(text)).toEqual(readRuns(TEXT));
});

test('counts mind workers, loops, LIMIT and nodes that never ran', () => {
  const [{ plan }] = readRuns(`Limit  (cost=0.00..1.00 rows=5 width=4) (actual rows=5 loops=1)
  InitPlan 1
    ->  Seq Scan on never  (cost=0.00..1.00 rows=9 width=4) (never executed)
  ->  Hash Join  (cost=0.00..1.00 rows=9 width=4) (actual rows=5 loops=1)
        ->  Seq Scan on "cut ""short"""  (cost=0.00..1.00 rows=9 width=4) (actual rows=7 loops=1)
        ->  Hash  (cost=0.00..1.00 rows=9 width=4) (actual rows=90 loops=1)
              ->  Gather  (cost=0.00..1.00 rows=9 width=4) (actual rows=90 loops=1)
                    ->  Nested Loop  (cost=0.00..1.00 rows=9 width=4) (actual rows=30.00 loops=3)
                          ->  Parallel Seq Scan on s.t shared  (cost=0.00..1.00 rows=9 width=4) (actual rows=10 loops=3)
                          ->  Seq Scan on repeated  (cost=0.00..1.00 rows=9 width=4) (actual rows=4 loops=30)`);
  const counts = [...countRows(plan)].flatMap(([{ alias }, { rows, isWhole }]) =>
    alias ? `${alias} ${isWhole ? '=' : '>='} ${rows}` : [],
  );
  expect(counts).toEqual(['cut "short" >= 7', 'shared = 30', 'repeated >= 4']);
});

test.each([
  'select c.name, count(*) from customers c join orders o on o.customer_id = c.id where c.id < 900 group by 1 order by 2',
  'select * from orders o join payments p on p.order_id = o.id order by o.id limit 10',
  'with big as materialized (select customer_id from orders where total > 900) select count(*) from big join customers c on c.id = big.customer_id',
  'select count(*) from events e join customers c on c.id = e.customer_id',
])('with nothing learned, the cost of plan %# stays', (sql) => {
  const { source, plan, cost } = runTrial(readQuery(sql, shop));
  expect(new Recoster(source, {}).costOf(plan) / cost).toBeCloseTo(1, 1);
});

describe('a race', () => {
  const [{ plan }] = readRuns(TEXT);
  const race = (msUnder) => {
    const stopwatch = async ({ settings }, limitMs) => {
      const executionMs = msUnder(settings);
      return executionMs > limitMs ? null : { plan, planningMs: 0.1, executionMs };
    };
    return new Race(new Inquiry(readQuery(SQL, catalog), {}), stopwatch, { minGain: 0.2, doubt: 1 }, 5000).run();
  };

  test('advises nothing that the clock does not confirm', async () => {
    expect(await race(() => 900)).toMatchObject({ verdict: 'no-gain', time: { basis: 'measured' } });
  });

  test('drops a winner that owed its lead to a cold cache', async () => {
    let runs = 0;
    expect((await race((settings) => (Object.keys(settings).length === 0 && ++runs <= 2 ? 900 : 100))).verdict).toBe(
      'no-gain',
    );
  });

  test('finds a way out for a statement that never ends', async () => {
    expect(await race((settings) => (settings.enable_nestloop === false ? 30 : Infinity))).toMatchObject({
      settings: { enable_nestloop: false },
      time: { isCutOff: true, baseline: { executionMs: 5000 }, advised: { executionMs: 30 } },
    });
  });
});
