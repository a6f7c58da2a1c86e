// Builds database.sql on a real PostgreSQL, then writes catalog.json and the plans in cases.jsonl anew.
// Run it as `node test/estimate/recorded/record.mjs` after `npm run build`.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { startPostgres } from '../../../scripts/postgres-server.mjs';

const local = (name) => fileURLToPath(new URL(name, import.meta.url));
const COMMAND = process.argv[2] ?? local('../../../dist/cli/main.js');

const server = await startPostgres({ settings: { max_parallel_workers_per_gather: 0 } });
try {
  await server.createDatabase('estimates', local('database.sql'));
  const client = await server.connect('estimates');
  const lines = [];
  for (const line of fs.readFileSync(local('cases.jsonl'), 'utf8').trim().split('\n')) {
    const { sql, off } = JSON.parse(line);
    const settings = off.map((name) => `set enable_${name} = off;`).join('');
    const { rows } = (await client.query(`reset all; ${settings} explain ${sql}`)).at(-1);
    const nodes = rows.map((row) => row['QUERY PLAN']).filter((text) => text.includes('(cost='));
    lines.push(`${JSON.stringify({ sql, off, nodes })}\n`);
  }
  await client.end();
  execFileSync(process.execPath, [COMMAND, 'snapshot', server.url('estimates'), '-o', local('catalog.json')]);
  fs.writeFileSync(local('cases.jsonl'), lines.join(''));
} finally {
  await server.stop();
}
