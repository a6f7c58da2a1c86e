import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startPostgres } from '../../scripts/postgres-server.mjs';
import { explain, loadCatalog, planSql, takeSnapshot } from '../../src/index.js';
import { useCommand } from '../cli/command.js';

const { pgplan } = useCommand();
let server;
beforeAll(async () => void (server = await startPostgres()));
afterAll(() => server?.stop());

async function run(database: string, ...statements: string[]) {
  const client = await server.connect(database);
  const results = [];
  for (const sql of statements) results.push(await client.query(sql));
  await client.end();
  return results.at(-1).rows;
}

const snapshot = (database: string) => takeSnapshot({ connection: server.url(database) });

test.each([
  ['a partition', 'drop table events_1'],
  ['an expression index', 'drop index events_lower'],
  ['a column that an index uses', 'alter table events rename note to remark'],
  ['a view', 'lock events; drop view recent'],
])('a snapshot is taken anew if DDL on %s commits while it waits', async (_, ddl) => {
  await run(
    'postgres',
    `drop table if exists events cascade; create table events (kind int, note text) partition by list (kind);
    create table events_1 partition of events for values in (1); create table events_2 partition of events default;
    create index events_lower on events (lower(note)); create view recent as select kind from events`,
  );
  const client = await server.connect();
  await client.query(`begin; ${ddl}`);
  const during = snapshot('postgres');
  while ((await client.query('select from pg_locks where not granted')).rowCount === 0) await sleep(10);
  await client.query('commit').finally(() => client.end());
  const [{ document }, { document: after }] = [await during, await snapshot('postgres')];
  expect(document).toEqual({ ...after, captured_at: document.captured_at });
});

test.each([
  ['SQL_ASCII', String.raw`caf\351`, 'caf\ufffd'],
  ['WIN1252', String.raw`caf\201`, 'caf\ufffd'],
])('a byte without meaning in a %s database costs only its own value', async (encoding, bytes, written) => {
  await run('postgres', `create database "${encoding}" template template0 encoding '${encoding}'`);
  const fill = (table: string, value: string) =>
    `create table ${table} as select ${value} as word from generate_series(1, 9)`;
  await run(encoding, fill('odd', `E'${bytes}'::text`), fill('plain', `'thé'::text`), 'analyze');
  const { document, warnings } = await snapshot(encoding);
  expect(document.tables.map(({ columns }) => columns[0].stats.most_common_vals)).toEqual([[written], ['thé']]);
  expect(warnings).toEqual([expect.stringMatching(/not UTF-8.*: public\.odd$/)]);
});

test.each([
  ['snapshot', '--dbname=URL'],
  ['snapshot', '-d', 'URL'],
  ['snapshot', '--url=URL'],
  ['snapshot', '--timeout', 'URL'],
  ['select 1', '-c', 'URL'],
  ['URL', '-c', 'stats.json'],
  ['check', 'URL', '-c', 'stats.json'],
])('pgplan %s %s shows no password', (...words) => {
  const url = server.url().replace(server.password, 'hunter2');
  const { status, stdout, stderr } = pgplan(
    words.map((word) => word.replace('URL', url)),
    { env: {} },
  );
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).not.toContain('hunter2');
  expect(stderr).toMatch(words.includes('-c') ? /pgplan snapshot CONNECTION/ : /authentication failed|\*\*\*/);
});

test('the system catalogs are recorded on request, without their secrets', async () => {
  await run('postgres', "create table marks (id int); create role ann password 'x'; analyze");
  const queries = [
    "select attname from pg_attribute where attrelid = 'marks'::regclass and attnum > 0",
    "select table_name from information_schema.tables where table_schema = 'public'",
  ];
  const plans = [];
  for (const sql of queries)
    plans.push((await run('postgres', `explain ${sql}`)).map((row) => row['QUERY PLAN']).join('\n'));
  const schemas = ['*', 'pg_catalog', 'information_schema'];
  const { document } = await takeSnapshot({ connection: server.url(), schemas });
  expect(queries.map((sql) => explain(planSql(sql, document)))).toEqual(plans);
  expect(JSON.stringify(document)).not.toContain('SCRAM-SHA-256');
  expect(() => planSql('table pg_nothing', document)).toThrow('does not exist');
  const { document: plain } = await takeSnapshot({ connection: server.url(), schemas: ['*'] });
  for (const sql of queries)
    expect(() => planSql(sql, plain)).toThrow(expect.objectContaining({ code: 'unsupported' }));
});

test('on a standby, an unlogged table keeps the size that it has on the primary', async () => {
  const sql = 'select * from staging where id < 100';
  const plan = await run(
    'postgres',
    'create unlogged table staging as select generate_series(1, 9000) id; create index on staging (id); analyze staging',
    `explain ${sql}`,
  );
  await server.restartAsStandby();
  const { document, warnings } = await snapshot('postgres');
  expect(explain(planSql(sql, loadCatalog(document)))).toBe(plan.map((row) => row['QUERY PLAN']).join('\n'));
  expect(warnings).toContainEqual(expect.stringMatching(/^a standby has no rows of unlogged.*public\.staging$/));
});
