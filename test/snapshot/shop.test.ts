import fs from 'node:fs';
import path from 'node:path';
import type pg from 'pg';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { FIXTURE_CATALOG, readFixtures, serverPlan } from '../../scripts/fixtures.mjs';
import { startPostgres } from '../../scripts/postgres-server.mjs';
import { type Catalog, explain, loadCatalog, planSql } from '../../src/index.js';
import { whatIf } from '../../src/tools/what-if/what-if.js';
import { useCommand } from '../cli/command.js';

// From a real database to plans, through the command, as a role that may only SELECT.

const { cwd, pgplan, read } = useCommand();
let server: Awaited<ReturnType<typeof startPostgres>>;
let client: pg.Client;
let snapshot: ReturnType<typeof pgplan>;
let catalog: Catalog;

beforeAll(async () => {
  server = await startPostgres();
  // Small enough that ANALYZE reads every row, so that each run gives the same statistics.
  await server.createDatabase('shop', new URL('../../scripts/databases/shop.sql', import.meta.url), {
    scale: 0.03,
    seed: 0.1,
  });
  client = await server.connect('shop');
  await client.query(`
    create role reader login password '${server.password}';
    grant usage on schema audit to reader;
    grant select on all tables in schema public, audit to reader`);
  const variables = { PGHOST: server.host, PGPORT: String(server.port), PGUSER: 'reader', PGPASSWORD: server.password };
  snapshot = pgplan(['snapshot', 'shop', '-o', 'stats.json'], { env: variables });
  catalog = loadCatalog(JSON.parse(read('stats.json')));
});

afterAll(async () => {
  await client?.end();
  await server?.stop();
});

test('the command says what it wrote and what it could not see', () => {
  expect(snapshot).toMatchObject({ status: 0, stdout: '' });
  expect(snapshot.stderr).toMatch(/never analyzed.*public\.imports/);
  expect(snapshot.stderr).toMatch(/extended statistics are missing.*public\.addresses/);
  expect(snapshot.stderr).toMatch(/real values from your rows/);
  expect(snapshot.stderr + read('stats.json')).not.toContain(server.password);
});

test('a wrong password is refused without being shown, and the old file stays', () => {
  const before = read('stats.json');
  const { status, stderr } = pgplan([
    'snapshot',
    server.url('shop').replace(server.password, 'hunter2'),
    '-o',
    'stats.json',
  ]);
  expect([status, read('stats.json')]).toEqual([2, before]);
  expect(stderr).toBe('error: cannot connect to the server: password authentication failed for user "postgres"\n');
});

test('the password can come from a password file', () => {
  const PGPASSFILE = path.join(cwd, 'pgpass');
  const run = () =>
    pgplan(['snapshot', `host=${server.host} port=${server.port} user=reader dbname=shop`, '-t', 'regions'], {
      env: { PGPASSFILE },
    });
  expect(run()).toMatchObject({ status: 2, stderr: expect.stringContaining('the server wants a password') });
  fs.writeFileSync(PGPASSFILE, `*:*:shop:reader:${server.password}\n`, { mode: 0o600 });
  const { stdout, stderr } = run();
  expect(JSON.parse(stdout).tables).toMatchObject([{ name: 'regions' }]);
  expect(stderr).toMatch(/^notice: wrote a catalog of 1 table\..*\n$/);
});

test('the fixtures get the plans of the server', async () => {
  // Only the owner sees the statistics of column groups and indexed expressions.
  const needsOwner = /\bzip\b|lower\(\w*\.?email\)/;
  let compared = 0;
  for (const { title, sql } of readFixtures()
    .filter(({ catalog }) => catalog === FIXTURE_CATALOG)
    .flatMap(({ cases }) => cases)) {
    const plan = await serverPlan(client, sql);
    if (needsOwner.test(plan)) continue;
    expect.soft(explain(planSql(sql, catalog)), title).toBe(plan);
    compared++;
  }
  expect(compared).toBeGreaterThan(100);
});

test.each([
  'order_items (price)',
  'order_items (quantity)',
  'order_items (product_id, order_id desc) include (price)',
  'orders (status)',
  'orders (coupon_id)',
  'orders (total) where status = $$delivered$$',
  'orders (note, placed_at)',
  'customers (upper(email))',
  'customers (country)',
  'reviews (body)',
  'orders using hash (id)',
  'order_items using brin (order_id)',
  'events_2024 (kind, at)',
])('an index on %s is estimated near its real size', async (definition) => {
  const sql = `create index trial on ${definition}`;
  const estimated = whatIf(catalog, { indexes: [sql] })
    .tables.flatMap(({ indexes }) => indexes)
    .find(({ name }) => name === 'trial')!;
  await client.query(`begin; ${sql}`);
  const { rows } = await client
    .query("select relpages from pg_class where relname = 'trial'")
    .finally(() => client.query('rollback'));
  expect(Math.abs(estimated.currentPages - rows[0].relpages)).toBeLessThanOrEqual(Math.max(2, 0.2 * rows[0].relpages));
});
