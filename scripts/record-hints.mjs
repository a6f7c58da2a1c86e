// Records what the real extensions make of test/hints/cases.mjs: pg_plan_advice on a throwaway PostgreSQL 19, and
// pg_hint_plan if a URL is given, which must name an empty database on a server that preloads it.
//   node scripts/record-hints.mjs [URL]
import fs from 'node:fs';
import pg from 'pg';
import { formatCatalog, takeSnapshot } from '../dist/index.js';
import { explainOn } from '../test/bench/harness.mjs';
import { CASES, statementOf } from '../test/hints/cases.mjs';
import { startPostgres } from './postgres-server.mjs';

const fileOf = (name) => new URL(`../test/hints/${name}`, import.meta.url);

async function record(extension, connection) {
  const client = new pg.Client(connection);
  await client.connect();
  try {
    for (const command of fs.readFileSync(fileOf('setup.sql'), 'utf8').split(';')) await client.query(command);
    const plans = [];
    for (const each of CASES[extension])
      plans.push(`-- ${each[0]}\n${(await explainOn(client, statementOf(extension, each), '', 'text')).join('\n')}\n`);
    const { document } = await takeSnapshot({ connection });
    fs.writeFileSync(fileOf(`recorded/${extension}.catalog.json`), formatCatalog(document));
    fs.writeFileSync(fileOf(`recorded/${extension}.plan`), plans.join('\n'));
  } finally {
    await client.end();
  }
}

const server = await startPostgres({ version: 19, settings: { session_preload_libraries: 'pg_plan_advice' } });
await record('pg_plan_advice', server.url()).finally(() => server.stop());
if (process.argv[2]) await record('pg_hint_plan', process.argv[2]);
