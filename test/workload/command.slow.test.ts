import zlib from 'node:zlib';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startPostgres } from '../../scripts/postgres-server.mjs';
import { useCommand } from '../cli/command.js';
import { NINE_JOINS, SHOP_FILE } from '../shop.js';

const { pgplan, write, read } = useCommand();

let server, client;
beforeAll(async () => {
  const logging = { logging_collector: 'on', log_destination: 'stderr,csvlog,jsonlog' };
  server = await startPostgres({ settings: { ...logging, shared_preload_libraries: 'pg_stat_statements' } });
  client = await server.connect();
});
afterAll(async () => {
  await client?.end();
  await server?.stop();
});

function diff(file: string, catalog: string, ...options: string[]) {
  const { status, stderr } = pgplan(['diff', file, '-c', catalog, '--format', 'json', '-o', 'diff.json', ...options]);
  expect(status, stderr).toBe(0);
  return JSON.parse(read('diff.json')).statements;
}

test("a server's export and its logs, however they are saved, are one workload", async () => {
  const snapshot = () => pgplan(['snapshot', server.url(), '-o', 'stats.json', '--workload', 'export.csv']);
  expect(snapshot()).toMatchObject({ status: 2, stderr: expect.stringContaining('CREATE EXTENSION') });
  await client.query('create extension pg_stat_statements; create table t (id int primary key, "né" text)');
  await client.query("create role app password 'secret'; select from pg_catalog.pg_class, pg_stat_statements_reset()");
  await client.query("alter role app password 'secret'");
  await client.query('set log_min_duration_statement = 0');
  for (const id of [1, 2, 3]) await client.query('select "né"\nfrom t where id = $1', [id]);
  await client.query(`update t set "né" = 'a' where now() - interval '1 day' > date '2020-01-01' and id = 1`);
  await client.query('reset log_min_duration_statement');
  expect(snapshot().status).toBe(0);
  expect(read('export.csv')).not.toMatch(/secret|pg_class/);

  const outline = (file: string) =>
    diff(file, 'stats.json', '--drop-index', 't_pkey').map(({ name, weight, changed }) => ({ name, weight, changed }));
  const wanted = outline('export.csv');
  expect(wanted).toMatchObject([
    { weight: 3, changed: true },
    { weight: 1, changed: true },
  ]);

  const log = async (format: string) =>
    (await client.query('select pg_read_file(pg_current_logfile($1))', [format])).rows[0].pg_read_file;
  const windows = (text: string) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
  const files = {
    'export-16.csv': windows(read('export.csv')),
    'server.log.gz': zlib.gzipSync(`${'LOG:  checkpoint starting\n'.repeat(20_000)}${await log('stderr')}`),
    'server.csv': windows(await log('csvlog')).swap16(),
    'server.json': `\ufeff${await log('jsonlog')}`,
  };
  for (const [name, content] of Object.entries(files)) expect(outline(write(name, content)), name).toEqual(wanted);
});

test('threads give the same output in the same order', () => {
  const statements = Array.from({ length: 80 }, (_, i) =>
    i % 40 === 7 ? 'selec' : `set work_mem = ${64 + i}; ${NINE_JOINS} and o.id > ${i}`,
  );
  const file = write('many.sql', statements.join(';\n'));
  const change = ['--drop-index', 'orders_pkey'];
  expect(diff(file, SHOP_FILE, ...change, '--jobs', '2')).toEqual(diff(file, SHOP_FILE, ...change, '--jobs', '1'));
});
