import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startPostgres } from '../../scripts/postgres-server.mjs';
import { adviseSql, takeSnapshot, verifySql } from '../../src/index.js';

// Advice against a real server, on a tenant that holds half of all rows and on columns that depend on each other.
const SCHEMA = `
  create schema app;
  create table app.tickets (id int primary key, tenant int, channel int, queue int, profile jsonb);
  create table app.ratings (ticket int, tenant int, score int);
  insert into app.tickets select i, case when i % 2 = 0 then 1 else i % 3000 end, i % 125, i % 125, jsonb_build_object('web', i % 3 = 0)
    from generate_series(1, 30000) i;
  insert into app.ratings select id, tenant, id % 5 from app.tickets;
  create index on app.ratings (tenant);
  create table app.events (ticket int, day int) partition by range (day);
  create table app.events_a partition of app.events for values from (0) to (5);
  create table app.events_b partition of app.events for values from (5) to (10);
  insert into app.events select i, i % 10 from generate_series(1, 20000) i;
  create sequence app.counter;
  create function app.bump() returns bigint language sql as $$ select nextval('app.counter') $$;
  create function app.sly() returns bigint stable language plpgsql as $$ begin return app.bump(); end $$;
  analyze`;
const PATH = 'set search_path = app;';
const SLOW = `select count(r.score) from tickets t left join ratings r on r.tenant = t.tenant and r.ticket = t.id
  where t.channel = 8 and t.queue = 8`;

let server, client, catalog, connection;
const snapshot = async () => (await takeSnapshot({ connection })).document;
const rowsOf = async (sql) => [await client.query(sql)].flat().findLast(({ fields }) => fields.length > 0).rows;
const explained = async (sql, options = '') =>
  (await rowsOf(`${PATH} explain (analyze${options}) ${sql}; reset all`)).map((row) => row['QUERY PLAN']);

beforeAll(async () => {
  server = await startPostgres();
  client = await server.connect();
  await client.query(SCHEMA);
  connection = server.url('postgres');
  catalog = await snapshot();
});

afterAll(async () => {
  await client?.end();
  await server?.stop();
});

describe('a script', () => {
  test.each([
    'begin; explain analyze delete from tickets; rollback',
    'with gone as (delete from tickets returning id) select count(*) from gone',
    'prepare d(bigint) as delete from tickets where id > $1; explain execute d(0)',
    'explain create table copied as select * from tickets',
    'select bump() from tickets where id = $1',
  ])('for "%s" changes nothing', async (sql) => {
    expect((await rowsOf(adviseSql(PATH + sql, catalog).script))[0]).toHaveProperty('QUERY PLAN');
    const state = `select (select count(*)::int from app.tickets), is_called, to_regclass('app.copied'),
      (select count(*)::int from pg_prepared_statements) as prepared from app.counter`;
    expect(await rowsOf(state)).toEqual([{ count: 30000, is_called: false, to_regclass: null, prepared: 0 }]);
  });

  test('runs the statement with its path and its values', async () => {
    const sql = `${PATH} select id, $3::text || 'a\r\nb' as text from tickets where id = $1`;
    const { script } = adviseSql(sql, catalog, { params: [7, null, "o'\\"] });
    expect(await rowsOf(script)).toEqual([{ id: 7, text: "o'\\a\r\nb" }]);
  });
});

describe('an actual run', () => {
  const PARALLEL = 'set parallel_setup_cost = 0; set parallel_tuple_cost = 0; set min_parallel_table_scan_size = 0;';
  const lessons = (sql, actual) => adviseSql(PATH + sql, catalog, { actual }).misestimates;

  test.each([
    ['', SLOW],
    [PARALLEL, `select count(*) from tickets t join events e on e.ticket = t.id where t.channel = 8 and t.queue = 8`],
    [
      '',
      `select * from (select tenant, count(*) from tickets where channel = 8 and queue = 8 group by 1) s join ratings r using (tenant) limit 3`,
    ],
  ])('teaches the same in text and in JSON (%#)', async (settings, sql) => {
    const run = async (options) => (await client.query(settings), explained(sql, options));
    const fromText = lessons(settings + sql, (await run(', verbose')).join('\n'));
    expect(fromText).toContainEqual(expect.objectContaining({ cause: 'dependent-columns', actualRows: 240 }));
    expect(lessons(settings + sql, await run(', format json'))).toEqual(fromText);
  });

  test.each(['text', 'json'])('is read from auto_explain, as %s', async (format) => {
    const logged = await server.connect();
    let log = '';
    logged.on(
      'notice',
      ({ message }) => (log += `2025-01-01 10:00:00 UTC [7] LOG:  ${message.replaceAll('\n', '\n\t')}\n`),
    );
    await logged.query(`load 'auto_explain'; ${PATH} set auto_explain.log_min_duration = 0; set auto_explain.log_analyze = on;
      set auto_explain.log_level = notice; set auto_explain.log_format = ${format}`);
    for (const sql of ['select 1', SLOW, 'select count(*) from ratings']) await logged.query(sql);
    await logged.end();
    expect(adviseSql(PATH + SLOW, catalog, { actual: log })).toMatchObject({ verdict: 'settings', warnings: [] });
  });

  test.each([`channel = 8 and queue = 8`, `profile ->> 'web' = 'true'`])(
    'gets commands that mend "%s"',
    async (condition) => {
      const sql = `select * from tickets where ${condition}`;
      const [{ fix, actualRows }] = lessons(sql, await explained(sql, ', format json'));
      const [row] = await rowsOf(`begin; ${fix.join(' ')} ${PATH} explain (format json) ${sql}; rollback`);
      expect(row['QUERY PLAN'][0].Plan['Plan Rows']).toBe(actualRows);
    },
  );
});

describe('verifying', () => {
  test('advises what the server runs faster, with the values given', async () => {
    const advice = await verifySql(PATH + SLOW.replace('= 8', '= $1'), catalog, { connection, params: [8] });
    expect(advice).toMatchObject({ verdict: 'settings', time: { basis: 'measured', isCutOff: false } });
    expect(await rowsOf(advice.script)).toEqual([{ count: '240' }]);
  });

  test("keeps to its time limit, whatever the script's own", async () => {
    const endless = `${PATH} set statement_timeout = 0; select count(*) from generate_series(1, 1e5) a, generate_series(1, $1::int) b`;
    const advice = await verifySql(endless, catalog, { connection, runTimeoutMs: 100, params: [1e5] });
    expect(advice).toMatchObject({ verdict: 'no-gain', time: { isCutOff: true } });
  });

  test.each([
    ['delete from tickets', 'that writes'],
    ['select bump()', 'volatile function bump'],
    ['select * from tickets where id = $1', 'no values'],
    ['set transaction_read_only = off; select sly()', 'read-only transaction'],
  ])('refuses "%s"', async (sql, message) => {
    await expect(verifySql(PATH + sql, catalog, { connection })).rejects.toThrow(message);
  });
});
