// Sets pgplan against a live server on random queries that it was not developed on.
import { diffLines } from 'diff';
import { explain, PgplanError, planSql } from '../../dist/index.js';
import { serverPlan } from '../../scripts/fixtures.mjs';
import { startPostgres } from '../../scripts/postgres-server.mjs';
import { OTHER_VERSIONS, STANDARD_VERSION } from '../../scripts/postgres-versions.mjs';
import { Draw, smallest } from './draw.mjs';
import { printTable, withDatabase } from './harness.mjs';
import { asScript, randomQueries } from './random-queries.mjs';

const shapeOf = (plan) =>
  plan
    .split('\n')
    .flatMap((line) => /^(.*?) {2}\(cost=/.exec(line)?.[1] ?? [])
    .join('\n');

/** Null if the server rejects the query. A query that pgplan refuses counts as a miss. */
async function planBoth(client, catalog, query) {
  const script = asScript(query);
  const theirs = await serverPlan(client, script).catch(() => null);
  if (theirs === null) return null;
  try {
    const result = planSql(script, catalog);
    return { script, theirs, ours: explain(result), warnings: result.warnings };
  } catch (error) {
    return { script, theirs, ours: String(error), warnings: error instanceof PgplanError ? [error.message] : [] };
  }
}

const differs = (plans) => plans !== null && plans.ours !== plans.theirs;

function printMiss(title, { script, theirs, ours, warnings }) {
  const changes = diffLines(`${theirs}\n`, `${ours}\n`).filter(({ added, removed }) => added || removed);
  const lines = changes.flatMap(({ added, value }) =>
    value
      .trimEnd()
      .split('\n')
      .map((line) => `${added ? 'pgplan' : 'server'} | ${line}`),
  );
  console.log([`-- ${title}`, script, ...lines, ...warnings.map((text) => `warning: ${text}`), ''].join('\n'));
}

/** A row of the table. `onMiss` gets each miss, reduced to a small case. */
export async function measureAccuracy(client, catalog, document, { seed, queries }, onMiss = printMiss) {
  const make = randomQueries(document);
  const counts = { planned: 0, shape: 0, text: 0, silent: 0 };
  for (let i = 0; i < queries; i++) {
    const name = `${seed}.${i}`;
    const plans = await planBoth(client, catalog, make(new Draw(name)));
    if (plans === null) continue;
    counts.planned++;
    counts.shape += shapeOf(plans.ours) === shapeOf(plans.theirs);
    counts.text += !differs(plans);
    if (!differs(plans)) continue;
    counts.silent += plans.warnings.length === 0;
    const small = await smallest(name, make, async (query) => differs(await planBoth(client, catalog, query)));
    onMiss(`query ${name} on PostgreSQL ${document.server.version}`, await planBoth(client, catalog, small));
  }
  const share = (count) => `${(Math.floor((1000 * count) / counts.planned) / 10).toFixed(1)}%`;
  return [document.server.version, counts.planned, share(counts.shape), share(counts.text), counts.silent];
}

export async function benchAccuracy(standard, { seed = String(Date.now()), queries = '1000', versions }) {
  const rows = [];
  for (const version of versions?.split(',').map(Number) ?? [...OTHER_VERSIONS, STANDARD_VERSION].sort()) {
    const server = version === STANDARD_VERSION ? standard : await startPostgres({ version });
    try {
      await withDatabase(server, 'shop', async (client, catalog, document) => {
        rows.push(await measureAccuracy(client, catalog, document, { seed, queries: Number(queries) }));
      });
    } finally {
      if (server !== standard) await server.stop();
    }
  }
  printTable(
    `Agreement on random queries, with --seed ${seed}`,
    ['server', 'queries', 'same shape', 'same text', 'differ without a warning'],
    rows,
  );
}
