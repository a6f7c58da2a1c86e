import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { loadCatalog, takeSnapshot } from '../../dist/index.js';

export const SCRIPT_VARIABLES = { scale: 1, seed: 0.1 };
export const scriptOf = (name) => new URL(`../../scripts/databases/${name}.sql`, import.meta.url);

/** Builds one of our databases unless the server has it, and hands `use` a client, its catalog and that as JSON. */
export async function withDatabase(server, name, use) {
  const admin = await server.connect();
  const found = await admin.query('select from pg_database where datname = $1', [name]).finally(() => admin.end());
  if (found.rowCount === 0) await server.createDatabase(name, scriptOf(name), SCRIPT_VARIABLES);
  const { document } = await takeSnapshot({ connection: server.url(name) });
  const client = await server.connect(name);
  await use(client, loadCatalog(document), document).finally(() => client.end());
}

/** The parsed JSON, or the lines of the text. */
export async function explainOn(client, { sql, settings = {} }, options = '', format = 'json') {
  await client.query('begin');
  for (const [name, value] of Object.entries(settings))
    await client.query('select set_config($1, $2, true)', [name, String(value)]);
  const { rows } = await client.query(`explain (${options} format ${format}) ${sql}`);
  await client.query('rollback');
  const output = rows.map((row) => row['QUERY PLAN']);
  return format === 'json' ? output[0][0] : output;
}

/** Plans in a process of its own, so that its peak memory is its own. See measure.mjs. */
export function measureApart(job) {
  const script = fileURLToPath(new URL('measure.mjs', import.meta.url));
  return JSON.parse(execFileSync(process.execPath, [script], { input: JSON.stringify(job), maxBuffer: Infinity }));
}

export function fastestOf(rounds, run) {
  let best = Infinity;
  for (let round = 0; round < rounds; round++) {
    const started = performance.now();
    run();
    best = Math.min(best, performance.now() - started);
  }
  return best;
}

export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

export function printTable(title, heading, rows) {
  console.log(`${title}\n`);
  for (const cells of [heading, heading.map(() => '---'), ...rows]) console.log(`| ${cells.join(' | ')} |`);
  console.log();
}
