import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startPostgres } from '../../scripts/postgres-server.mjs';
import { loadCatalog } from '../../src/catalog/catalog.js';
import { formatCatalog } from '../../src/catalog/format-document.js';
import type { Table } from '../../src/catalog/model.js';
import { loadSqlCatalog } from '../../src/planner/schema-catalog.js';
import { type SnapshotOptions, takeSnapshot } from '../../src/tools/snapshot/snapshot.js';
import { fixture, outline } from '../catalog/outline.js';

const LIBRARY = fileURLToPath(new URL('../catalog/fixtures/library.sql', import.meta.url));

// PGPLAN_TEST_SERVERS adds others: folders that hold bin/initdb, separated as in PATH.
const others = process.env.PGPLAN_TEST_SERVERS?.split(path.delimiter) ?? [];

describe.each([['18', undefined], ...others.map((folder) => [folder, folder])])('PostgreSQL %s', (_, installation) => {
  let server: Awaited<ReturnType<typeof startPostgres>>;

  async function run(sql: string): Promise<Record<string, unknown>[]> {
    const client = await server.connect('library');
    return (await client.query(sql).finally(() => client.end())).rows;
  }

  async function snapshotAs(role: string, options: SnapshotOptions = {}) {
    const { document, warnings } = await takeSnapshot({
      connection: server.url('library').replace('//postgres:', `//${role}:`),
      ...options,
    });
    const text = formatCatalog(document);
    const catalog = loadCatalog(JSON.parse(text));
    return { text, catalog, warnings, table: (name: string) => catalog.findRelation(null, name) as Table };
  }

  beforeAll(async () => {
    server = await startPostgres({ installation, settings: { random_page_cost: 1.1, work_mem: '64MB' } });
    await server.createDatabase('library', LIBRARY);
    await run(`
      create role reader login password '${server.password}';
      create role outsider login password '${server.password}';
      grant usage on schema "Back Office" to reader;
      grant select on all tables in schema public, "Back Office" to reader;
      alter role reader set datestyle = 'German';
      alter role reader set default_transaction_read_only = on`);
  });
  afterAll(() => server?.stop());

  test('an ordinary role sees the schema that was typed', async () => {
    const { catalog } = await snapshotAs('reader');
    expect(outline(catalog)).toEqual(outline(loadSqlCatalog(fixture('library.sql'))));
    expect(catalog.settings).toMatchObject({ random_page_cost: '1.1', work_mem: '65536', timezone: 'UTC' });
    expect(catalog.settings).not.toHaveProperty('cpu_operator_cost');
    expect(catalog.warnings).toEqual([]);
  });

  test('an ordinary role finds heights and extremes without scanning a table', async () => {
    const scans = `select sum(seq_scan)::int as scans from pg_stat_user_tables`;
    await run('create extension pageinspect');
    const heights = await run(`select relname, (bt_metap(relname::text)).fastlevel::int from pg_class
      where relname in ('books_pkey', 'books_lower_price_state_idx', 'books_title_idx', '__proto___pkey')`);
    const gin = (await snapshotAs('postgres'))
      .table('books')
      .indexes.find(({ name }) => name === 'books_tags_idx')!.gin!;
    expect(gin.pendingPages + gin.entryPages).toBeGreaterThan(1);
    await run('drop extension pageinspect; select pg_sleep(0.6)');
    const before = await run(scans);
    const { catalog, table } = await snapshotAs('reader');
    await run('select pg_sleep(0.6)');
    expect(await run(scans)).toEqual(before);
    const measured = new Map(
      catalog.document.tables.flatMap(({ indexes = [] }) => indexes.map((index) => [index.name, index.tree_height])),
    );
    expect(heights.map(({ relname }) => measured.get(relname as string))).toEqual(
      heights.map(({ fastlevel }) => fastlevel),
    );
    expect(table('books').column('id')!.actualRange).toEqual([1, 3000]);
    const taken = table('loans_old').column('taken')!;
    expect(taken.stats!.values(taken.type).histogram.length + taken.stats!.commonFreqs.length).toBeGreaterThan(2);
  });

  test('the owner also gets the statistics of expressions and of column groups', async () => {
    const { table, warnings } = await snapshotAs('postgres');
    expect(table('members').extendedStats[0].nDistinct).toEqual([{ columns: [5, 6], count: 10 }]);
    expect(table('books').indexes.find(({ name }) => name === 'books_expr_idx')!.columns[0].stats!.nDistinct).toBe(50);
    expect(warnings.filter((warning) => !warning.startsWith('never analyzed'))).toEqual([]);
  });

  test('the owner gets statistics on expressions', async ({ skip }) => {
    const [{ server_version_num: version }] = await run('show server_version_num');
    if (Number(version) < 140_000) skip('they came with PostgreSQL 14');
    await run(
      'create table pairs as select i a, i % 7 b from generate_series(1, 100) i; create statistics on_expression on (a % 5), b from pairs; analyze pairs',
    );
    const { table } = await snapshotAs('postgres', { tables: ['pairs'] });
    await run('drop table pairs');
    const [stats] = table('pairs').extendedStats;
    expect(stats).toMatchObject({
      inherited: false,
      expressions: [{ text: '(a % 5)', stats: { nDistinct: 5 } }],
      nDistinct: [{ columns: [2, -1], count: 35 }],
    });
    expect(stats.commonRows[0].expressionValues).toEqual([expect.stringMatching(/^[0-4]$/)]);
  });

  test('what a role cannot see, or was never analyzed, draws a warning', async () => {
    expect((await snapshotAs('outsider')).warnings[0]).toMatch(/^this role cannot see .*public\.members/);
    await run('create table fresh as select 1 as n');
    const { warnings, table } = await snapshotAs('postgres', { tables: ['fresh'] });
    await run('drop table fresh');
    expect(warnings).toEqual(['never analyzed, and so without statistics: public.fresh']);
    expect(table('fresh')).toMatchObject({ reltuples: -1, currentPages: 1 });
  });

  test('without values, nothing from a row is left', async () => {
    expect((await snapshotAs('postgres')).text).toMatch(/secret/);
    const { text, table, catalog } = await snapshotAs('postgres', { values: false });
    expect(catalog.warnings).toContainEqual(expect.stringContaining('no sampled values'));
    expect(text).not.toMatch(/secret|most_common_vals|most_common_elems|_bounds|actual_range|range_length/i);
    expect(table('members').column('city')!.stats).toMatchObject({ nDistinct: 5, commonFreqs: { length: 5 } });
  });

  test('filters bring along partitions and what views read', async () => {
    const names = async (options: SnapshotOptions): Promise<string[]> =>
      (await snapshotAs('reader', options)).catalog.tables.map(({ name }) => name);
    expect(await names({ schemas: ['Back*'] })).toEqual(['notes', 'urgent_notes']);
    expect(await names({ tables: ['public.loans_new', 'cheap_books'] })).toEqual([
      'books',
      'loans_new',
      'loans_new_0',
      'loans_new_1',
    ]);
    await expect(names({ tables: ['bokks'] })).rejects.toMatchObject({
      code: 'input',
      hint: 'Did you mean "books"?',
    });
  });

  test('two snapshots differ only in their time', async () => {
    const [first, second] = [await snapshotAs('reader'), await snapshotAs('reader')].map(({ text }) =>
      text.split('\n'),
    );
    expect(first.filter((line, i) => line !== second[i])).toEqual([expect.stringContaining('captured_at')]);
  });

  test('a locked table ends in a timeout, not a hang', async () => {
    const client = await server.connect('library');
    await client.query('begin; lock table books');
    const attempt = snapshotAs('reader', { timeoutMs: 300 }).finally(() => client.end());
    await expect(attempt).rejects.toMatchObject({
      code: 'input',
      message: expect.stringContaining('statement timeout'),
    });
  });
});
