// Are hints read as the extensions read them, and does the server follow those that pgplan writes?
import pg from 'pg';
import { adviseSql, explain, loadCatalog, planSql, takeSnapshot } from '../../dist/index.js';
import { startPostgres } from '../../scripts/postgres-server.mjs';
import { Draw } from './draw.mjs';
import { explainOn, printTable, withDatabase } from './harness.mjs';
import { ormQuery } from './orm-queries.mjs';
import { joinQuery, SHAPES } from './queries.mjs';
import { withAdvice, withComment } from './random-hints.mjs';
import { randomQueries } from './random-queries.mjs';

const SIZES = [12, 14, 17, 20, 30];
const ORM_SIZES = [9, 10, 12, 14];
const SEEDS = [1, 2];
/** Any gain will do and planning is free, so that hints are written wherever they can be. */
const ALWAYS = { via: ['hints'], minGain: 0, executions: 1e9 };

async function textOn(client, query) {
  return (await explainOn(client, query, '', 'text')).join('\n');
}

function ourText({ sql, settings }, catalog) {
  try {
    return explain(planSql(sql, catalog, { settings }));
  } catch (error) {
    return String(error);
  }
}

function printMiss(name, { sql, settings }, theirs, ours) {
  console.log(
    [`-- query ${name}: ${JSON.stringify(settings)}`, sql, '-- server', theirs, '-- pgplan', ours, ''].join('\n'),
  );
}

/** A row of the table. A query counts only if its plan without hints is right, so that a miss is one of the hints. */
export async function measureReading(client, catalog, document, addHints, { seed, queries }, onMiss = printMiss) {
  const make = randomQueries(document);
  const counts = { hinted: 0, changed: 0, same: 0 };
  for (let i = 0; i < queries; i++) {
    const name = `${seed}.${i}`;
    const query = make(new Draw(name));
    query.settings = Object.fromEntries(
      Object.entries(query.settings).map(([key, value]) => [key, String(value).replaceAll("'", '')]),
    );
    const plain = await textOn(client, query).catch(() => client.query('rollback').then(() => null));
    if (plain === null || plain !== ourText(query, catalog)) continue;
    const hinted = await addHints(client, query, new Draw(`${name} hints`), document);
    const [theirs, ours] = [await textOn(client, hinted), ourText(hinted, catalog)];
    counts.hinted++;
    counts.changed += theirs.replace(/\nSupplied Plan Advice:[^]*/, '') !== plain;
    counts.same += theirs === ours;
    if (theirs !== ours) onMiss(name, hinted, theirs, ours);
  }
  return [document.server.version, counts.hinted, counts.changed, counts.same];
}

/** A row of the table. pg_hint_plan gives no feedback, so its hints count as followed if the whole plan is ours. */
export async function measureWriting(client, catalog, queries) {
  const counts = { cheaper: 0, written: 0, followed: 0 };
  for (const sql of queries) {
    const advice = adviseSql(sql, catalog, ALWAYS);
    counts.cheaper += advice.verdict === 'hints' || advice.verdict === 'out-of-reach';
    if (advice.verdict !== 'hints') continue;
    const [plan, feedback = ''] = (await textOn(client, advice)).split('\nSupplied Plan Advice:');
    const isMatched = feedback.split('\n').every((line) => line === '' || line.endsWith('/* matched */'));
    counts.written++;
    counts.followed += isMatched && plan === explain({ plan: advice.advisedPlan });
  }
  return [queries.length, counts.cheaper, counts.written, counts.followed];
}

const ormQueries = (document) =>
  ORM_SIZES.flatMap((size) => [1, 2, 3, 4, 5].map((seed) => ormQuery(document, size, seed)));

/** `--hint-plan` is the URL of a database built from shop.sql, on a server that preloads pg_hint_plan. */
export async function benchHints(_, { seed = String(Date.now()), queries = '500', 'hint-plan': url }) {
  const [read, written] = [[], []];
  const onShop = (extension, addHints) => async (client, catalog, document) => {
    read.push([
      extension,
      ...(await measureReading(client, catalog, document, addHints, { seed, queries: Number(queries) })),
    ]);
    written.push([`${extension}, chains on shop`, ...(await measureWriting(client, catalog, ormQueries(document)))]);
  };
  const server = await startPostgres({ version: 19, settings: { session_preload_libraries: 'pg_plan_advice' } });
  try {
    await withDatabase(server, 'shop', onShop('pg_plan_advice', withAdvice));
    await withDatabase(server, 'graph', async (client, catalog) => {
      for (const shape of SHAPES) {
        const joins = SIZES.flatMap((size) => SEEDS.map((each) => joinQuery(catalog, shape, size, each)));
        written.push([`pg_plan_advice, ${shape} on graph`, ...(await measureWriting(client, catalog, joins))]);
      }
    });
  } finally {
    await server.stop();
  }
  if (url) {
    const { document } = await takeSnapshot({ connection: url });
    const client = new pg.Client(url);
    await client.connect();
    await onShop('pg_hint_plan', withComment)(client, loadCatalog(document), document).finally(() => client.end());
  }
  printTable(
    `Random queries with random hints, with --seed ${seed}`,
    ['extension', 'server', 'queries', 'changed by the hints', 'same text'],
    read,
  );
  printTable(
    'Hints as advice',
    [
      'extension, queries',
      'queries',
      'have a cheaper plan',
      'given hints',
      'followed, with the promised plan and cost',
    ],
    written,
  );
}
