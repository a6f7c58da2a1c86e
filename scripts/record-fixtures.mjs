// Records fixtures on a real PostgreSQL: builds a topic's database, then writes its catalog and its plans anew.
// ANALYZE samples at random, so each run gives other numbers, and topics that share a database are recorded together.
// Each other version then plans the same cases from the same statistics, unless --only-18 drops their recordings.
//   npm run fixtures -- [--only-18] [TOPIC...]
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { copyStatistics } from './copy-statistics.mjs';
import { forgetVersion, isRecorded, neighbourOf, RECORDING_ORDER, writeVersion } from './fixture-versions.mjs';
import { FIXTURE_CATALOG, readFixtures, REJECTED, serverPlan, UNEXPLAINED, writePlans } from './fixtures.mjs';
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

/** Another version may lack what a case needs, and 15 cannot explain a statement with parameters. */
function recordOtherPlan(client, { sql }) {
  return serverPlan(client, sql).catch(({ message }) =>
    /generic_plan|there is no parameter/.test(message) ? UNEXPLAINED : REJECTED + message,
  );
}

/** Runs `use` on a new server that has the topics' database. Roles belong to a whole server, so none is shared. */
async function withDatabase([{ setup, catalog }], options, use) {
  const server = await startPostgres(options);
  try {
    await server.createDatabase('shop', setup, catalog === FIXTURE_CATALOG ? { scale: 1, seed: 0.1 } : {});
    const client = await server.connect('shop');
    try {
      // With it the snapshot reads the sizes of GIN indexes, which it must otherwise estimate.
      await client.query('create schema inspect; create extension pageinspect schema inspect');
      await use(client, (...flags) =>
        execFileSync(process.execPath, [COMMAND, 'snapshot', server.url('shop'), ...flags], {
          stdio: ['ignore', 'pipe', 'inherit'],
          maxBuffer: Infinity,
        }),
      );
    } finally {
      await client.end();
    }
  } finally {
    await server.stop();
  }
}

function recordOtherVersion(topics, version, standard) {
  return withDatabase(topics, { version }, async (client, snapshot) => {
    await copyStatistics(standard, client);
    const plans = topics.map(() => []);
    for (const [t, { cases }] of topics.entries()) {
      for (const fixture of cases) plans[t].push(await recordOtherPlan(client, fixture));
    }
    writeVersion(version, topics, plans, JSON.parse(snapshot()));
  });
}

function recordDatabase(topics) {
  const [first] = topics;
  return withDatabase(topics, { settings: SETTINGS }, async (client, snapshot) => {
    for (const { topic, cases } of topics) {
      for (const fixture of cases) fixture.plan = await recordPlan(client, topic, fixture);
    }
    // All plans are taken before any file is written, so that a bad case leaves the old recording whole.
    snapshot('-o', first.catalog);
    for (const { topic, cases } of topics) writePlans(topic, cases);
    console.log(`recorded ${topics.flatMap(({ cases }) => cases).length} plans`);

    await client.query('reset role; reset all');
    for (const version of RECORDING_ORDER) {
      forgetVersion(version, topics);
      if (flags['only-18'] || !isRecorded(neighbourOf(version), first)) continue;
      await recordOtherVersion(topics, version, client).catch((error) => {
        if (!error.severity) throw error;
        console.warn(`${first.topic} is not recorded for PostgreSQL ${version}: ${error.message}`);
      });
    }
  }).catch((error) => {
    if (!/extension "\w+" is not available/.test(error.message)) throw error;
    console.warn(`${first.topic} is kept as it is: ${error.message}; see PGPLAN_EXTENSIONS`);
  });
}

const fixtures = readFixtures();
const { values: flags, positionals: named } = parseArgs({
  allowPositionals: true,
  options: { 'only-18': { type: 'boolean' } },
});
const unknown = named.find((name) => !fixtures.some(({ topic }) => topic === name));
if (unknown) throw new Error(`there is no grammar-fixtures/${unknown}.sql`);

const wanted = fixtures.filter(({ topic }) => named.length === 0 || named.includes(topic));
for (const setup of new Set(wanted.map((topic) => topic.setup))) {
  await recordDatabase(fixtures.filter((topic) => topic.setup === setup));
}
