import fs from 'node:fs';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startPostgres } from '../../scripts/postgres-server.mjs';
import { loadCatalog, loadMigrations, loadSqlCatalog, takeSnapshot } from '../../src/index.js';
import { randomDdl } from './random-ddl.js';
import { outlineOn } from './server-outline.js';

const STATEMENTS = 200;
const [FIRST_SEED, HISTORIES] = (process.env.PGPLAN_HISTORIES ?? '1,12').split(',').map(Number);

let server;
beforeAll(async () => void (server = await startPostgres()));
afterAll(() => server?.stop());

function fractions(seed: number) {
  const numbers = fc.sample(fc.noBias(fc.nat(2 ** 20 - 1)), { seed, numRuns: 200 * STATEMENTS });
  return () => numbers.pop() / 2 ** 20;
}

/** Runs random DDL in a session of its own, and returns what the server accepted as one migration. */
async function migrate(database: string, path: string, random) {
  const client = await server.connect(database);
  const accepted = [];
  for (let i = 0; i < STATEMENTS / 2; i++) {
    const sql = await randomDdl(client, random);
    const missesSchema =
      /^set search_path/.test(sql) &&
      (await client.query(`select to_regnamespace('${/= (\w+)/.exec(sql)[1]}') as oid`)).rows[0].oid === null;
    if (missesSchema) continue;
    await client.query(sql).then(
      () => accepted.push(`${sql};\n`),
      () => client.query('rollback'),
    );
  }
  await client.end();
  return { path, text: accepted.join('') };
}

test.each(Array.from({ length: HISTORIES }, (_, i) => FIRST_SEED + i))(
  'the catalog read from random DDL has the schema that the server has (seed %i)',
  async (seed) => {
    const [database, random] = [`history_${seed}`, fractions(seed)];
    const snapshot = async () => loadCatalog((await takeSnapshot({ connection: server.url(database) })).document);
    await server.createDatabase(database);
    const first = await migrate(database, '1_first.sql', random);
    const base = await snapshot();
    const second = await migrate(database, '2_second.sql', random);
    const history = first.text + second.text;
    expect(history.split(';\n').length).toBeGreaterThan(STATEMENTS / 5);

    const client = await server.connect(database);
    const expected = await outlineOn(client, await snapshot(), true);
    const outline = ({ catalog }) => outlineOn(client, catalog, false);
    try {
      expect(await outline(loadMigrations([first, second])), history).toEqual(expected);
      expect(await outline(loadMigrations([second], { base })), `from a snapshot:\n${history}`).toEqual(expected);
    } finally {
      await client.end();
    }
  },
);

/** Without what only the spelling of SQL changes: schemas, the tables before columns, quotes, brackets and aliases. The outline checks bodies. */
function comparable({ document: { captured_at: _, ...document } }) {
  return JSON.parse(JSON.stringify(document), (key, value) => {
    if (['body', 'complete', 'family', 'row_type'].includes(key)) return undefined;
    if (typeof value === 'string') return value.replace(/\w+\.(?=\w)| AS \w+|[\s"()]/g, '');
    if (key === 'roles' && value[0].name) return Object.fromEntries(value.map((role) => [role.name, role]));
    if (key === 'views') return value.map((view) => ({ ...view, columns: undefined }));
    const isEmpty = value === false || (Array.isArray(value) && value.length === 0);
    return isEmpty ? undefined : value;
  });
}

test('migrations keep every field of a snapshot, and renames and drops reach them', async () => {
  const [creates, ...changes] = fs.readFileSync(new URL('everything.sql', import.meta.url), 'utf8').split(/^-{6}$/m);
  const snapshot = async () => loadCatalog((await takeSnapshot({ connection: server.url('everything') })).document);
  await server.createDatabase('everything');
  const client = await server.connect('everything');
  const run = async (sql) => {
    for (const statement of sql.split(/;\n/)) await client.query(statement);
  };
  await run(creates);
  const base = await snapshot();
  let text = '';
  for (const change of ['', ...changes]) {
    await run(change);
    text += change;
    const [ours, theirs] = [loadMigrations([{ path: 'changes.sql', text }], { base }).catalog, await snapshot()];
    expect.soft(comparable(ours)).toEqual(comparable(theirs));
    expect.soft(await outlineOn(client, ours, false)).toEqual(await outlineOn(client, theirs, true));
    expect
      .soft(await outlineOn(client, loadSqlCatalog(creates + text), false))
      .toEqual(await outlineOn(client, theirs, true));
  }
  await client.end();
});
