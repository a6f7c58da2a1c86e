import { afterAll, beforeAll, expect, test } from 'vitest';
import { startPostgres } from '../../scripts/postgres-server.mjs';
import { adviseIndexes, explain, loadCatalog, planSql, readWorkload, takeSnapshot, whatIf } from '../../src/index.js';

// Sizes and advice against indexes that are really built.

let server, client, catalog;
const snapshot = async (options = {}) => (await takeSnapshot({ connection: server.url('kinds'), ...options })).document;
const planOnServer = async (sql: string) =>
  (await client.query(`explain ${sql}`)).rows.map((row) => row['QUERY PLAN']).join('\n');

beforeAll(async () => {
  server = await startPostgres();
  await server.createDatabase('kinds', new URL('kinds.sql', import.meta.url));
  client = await server.connect('kinds');
  await client.query(`create table "Hits" (id int, "at" date) partition by hash (id);
    create table hits_0 partition of "Hits" for values with (modulus 2, remainder 0) partition by range (id);
    create table hits_00 partition of hits_0 default;
    create table hits_1 partition of "Hits" for values with (modulus 2, remainder 1);
    insert into "Hits" select i, date '2020-01-01' + i % 2000 from generate_series(1, 20000) i; analyze "Hits"`);
  catalog = loadCatalog(await snapshot());
});

afterAll(async () => {
  await client?.end();
  await server?.stop();
});

test.each([
  ...['tags', 'readers', 'facts', 'facts jsonb_path_ops', 'request', 'request jsonb_path_ops', 'labels', 'words'].map(
    (key) => `gin (${key})`,
  ),
  ...["to_tsvector('english', title)", 'title gin_trgm_ops', 'email gin_trgm_ops', 'forum, tags'].map(
    (key) => `gin (${key})`,
  ),
  ...[
    'place',
    'reach',
    'shown',
    'span',
    'forum, shown',
    'address inet_ops',
    'words',
    'title gist_trgm_ops',
    'labels',
  ].map((key) => `gist (${key})`),
])('%s is estimated within 30 percent of its size', async (definition) => {
  const sql = `create index trial on posts using ${definition}`;
  const [{ currentPages }] = whatIf(catalog, { indexes: [sql] }).findRelation(null, 'posts').indexes;
  await client.query(`begin; ${sql}`);
  const { rows } = await client
    .query("select relpages from pg_class where relname = 'trial'")
    .finally(() => client.query('rollback'));
  expect(Math.abs(currentPages / rows[0].relpages - 1)).toBeLessThanOrEqual(0.3);
});

test('the advised statements run, and the server then costs the workload as promised', async () => {
  const queries = [
    "select * from posts where readers @> '{77}'",
    "select * from posts where email like '%user777%'",
    'select id from posts order by place <-> point(1, 1) limit 3',
    "select * from posts where lower(title) = 'x' or forum = 7",
    `select * from "Hits" where "at" = '2021-01-01'`,
  ];
  const { create, indexes, costAfter } = adviseIndexes(readWorkload(queries.join(';\n')), catalog);
  for (const { sql } of create) await client.query(sql);
  const { rows } = await client.query(`select count(*) filter (where not indisvalid)::int as invalid,
    count(*) filter (where indrelid = 'hits_00'::regclass)::int as on_partition from pg_index`);
  expect([indexes.length, rows[0]]).toEqual([6, { invalid: 0, on_partition: 1 }]);
  let cost = 0;
  for (const sql of queries) cost += Number(/\.\.([\d.]+)/.exec(await planOnServer(sql))![1]);
  expect(Math.abs(cost / costAfter - 1)).toBeLessThan(0.1);
});

test('without pageinspect, GIN costs are still exact, with a pending list too', async () => {
  await client.query('insert into posts select * from posts limit 300');
  const sql = "select id from posts where readers @> '{77,78}'";
  const document = await snapshot();
  expect(planSql(sql, document)).toSatisfy((result) => result.warnings.length === 0);
  expect(explain(planSql(sql, document))).toBe(await planOnServer(sql));
  for (const index of document.tables.flatMap(({ indexes }) => indexes)) delete index.gin;
  expect(planSql(sql, document).warnings).toEqual([expect.stringContaining('sizes inside GIN index')]);
  expect(planSql('select id from posts', document).warnings).toEqual([]);
});
