// Records fixtures on a real PostgreSQL: builds a topic's database, then writes its catalog and its plans anew.
// ANALYZE samples at random, so each run gives other numbers, and topics that share a database are recorded together.
//   npm run fixtures -- [TOPIC...]
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { FIXTURE_CATALOG, readFixtures, REJECTED, serverPlan, writePlans } from './fixtures.mjs';
import { startPostgres } from './postgres-server.mjs';

const COMMAND = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));

/** Holds `lib/` and `share/extension/` of extensions that do not come with the server, such as pgvector. */
const EXTENSIONS = process.env.PGPLAN_EXTENSIONS;
const SETTINGS = EXTENSIONS && {
  dynamic_library_path: `$libdir:${EXTENSIONS}/lib`,
  extension_control_path: `$system:${EXTENSIONS}/share`,
};

/** Only a case whose title says so may be rejected, so that a typing error is not recorded as a fact. */
async function recordPlan(client, topic, { title, sql }) {
  try {
    return await serverPlan(client, sql);
  } catch (error) {
    if (/\brejected\b/i.test(title)) return REJECTED + error.message;
    throw new Error(`${topic}.sql, "${title}": ${error.message}`, { cause: error });
  }
}

/** Roles belong to a whole server, so each database gets its own. */
async function recordDatabase(topics) {
  const [{ setup, catalog }] = topics;
  const server = await startPostgres({ settings: SETTINGS });
  try {
    await server.createDatabase('shop', setup, catalog === FIXTURE_CATALOG ? { scale: 1, seed: 0.1 } : {});
    const client = await server.connect('shop');
    try {
      // With it the snapshot reads the sizes of GIN indexes, which it must otherwise estimate.
      await client.query('create schema inspect; create extension pageinspect schema inspect');
      for (const { topic, cases } of topics) {
        for (const fixture of cases) fixture.plan = await recordPlan(client, topic, fixture);
      }
    } finally {
      await client.end();
    }
    // All plans are taken before any file is written, so that a bad case leaves the old recording whole.
    execFileSync(process.execPath, [COMMAND, 'snapshot', server.url('shop'), '-o', catalog], { stdio: 'inherit' });
    for (const { topic, cases } of topics) writePlans(topic, cases);
    console.log(`recorded ${topics.flatMap(({ cases }) => cases).length} plans`);
  } catch (error) {
    if (!/extension "\w+" is not available/.test(error.message)) throw error;
    console.warn(`${topics[0].topic} is kept as it is: ${error.message}; see PGPLAN_EXTENSIONS`);
  } finally {
    await server.stop();
  }
}

const fixtures = readFixtures();
const named = process.argv.slice(2);
const unknown = named.find((name) => !fixtures.some(({ topic }) => topic === name));
if (unknown) throw new Error(`there is no grammar-fixtures/${unknown}.sql`);

const wanted = fixtures.filter(({ topic }) => named.length === 0 || named.includes(topic));
for (const setup of new Set(wanted.map((topic) => topic.setup))) {
  await recordDatabase(fixtures.filter((topic) => topic.setup === setup));
}
