// Builds the shop database on a real PostgreSQL, then writes grammar-fixtures/catalog.json and every .plan file anew.
// ANALYZE samples at random, so each run gives other numbers. Run it as `npm run fixtures`, which builds first.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { FIXTURE_CATALOG, readFixtures, serverPlan, writePlans } from './fixtures.mjs';
import { startPostgres } from './postgres-server.mjs';

const COMMAND = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const SHOP = new URL('databases/shop.sql', import.meta.url);

/** All plans are taken before any file is written, so that a bad case leaves the old recording whole. */
async function recordPlans(client) {
  const topics = readFixtures();
  for (const { topic, cases } of topics) {
    for (const fixture of cases) {
      fixture.plan = await serverPlan(client, fixture.sql).catch((error) => {
        throw new Error(`${topic}.sql, "${fixture.title}": ${error.message}`);
      });
    }
  }
  return topics;
}

const server = await startPostgres();
try {
  await server.createDatabase('shop', SHOP, { scale: 1, seed: 0.1 });
  const client = await server.connect('shop');
  // With it the snapshot reads the sizes of GIN indexes, which it must otherwise estimate.
  await client.query('create schema inspect; create extension pageinspect schema inspect');
  const topics = await recordPlans(client).finally(() => client.end());
  execFileSync(process.execPath, [COMMAND, 'snapshot', server.url('shop'), '-o', FIXTURE_CATALOG], {
    stdio: 'inherit',
  });
  for (const { topic, cases } of topics) writePlans(topic, cases);
  console.log(`recorded ${topics.flatMap(({ cases }) => cases).length} plans`);
} finally {
  await server.stop();
}
