// Everyday queries from SQL to the text of EXPLAIN: on a native server, in pgplan with either parser, and in PGlite.
import fs from 'node:fs';
import { PGlite } from '@electric-sql/pglite';
import { explain, planSql } from '../../dist/index.js';
import { geometricMean, printTable, SCRIPT_VARIABLES, scriptOf, withDatabase } from './harness.mjs';
import { ormQuery } from './orm-queries.mjs';

const GROUPS = [
  { label: '1', sizes: [1] },
  { label: '2 to 4', sizes: [2, 3, 4] },
  { label: '5 to 8', sizes: [5, 6, 7, 8] },
  { label: '9 to 12', sizes: [9, 10, 11, 12] },
];
const QUERIES_IN_GROUP = 60;
/** Over other queries than those that are timed. Node takes some thousand plans to compile the planner. */
const WARM_UP_ROUNDS = 4;
const ROUNDS = 3;
/** PGlite has no workers. */
const SETTINGS = { max_parallel_workers_per_gather: 0 };
const SET = Object.entries(SETTINGS)
  .map(([name, value]) => `set ${name} = ${value};`)
  .join(' ');

/** Runs the script that builds the server's database. */
async function pgliteWith(name) {
  const script = fs
    .readFileSync(scriptOf(name), 'utf8')
    .replace(/(?<!:):(\w+)/g, (match, variable) => SCRIPT_VARIABLES[variable] ?? match);
  const pglite = await PGlite.create();
  // VACUUM cannot share a call with other statements.
  for (const part of script.split(/^(vacuum\b.*;)$/m)) await pglite.exec(part);
  return pglite;
}

/** Each draw has other queries. */
function drawQueries(document, draw) {
  return GROUPS.flatMap((group) =>
    Array.from({ length: QUERIES_IN_GROUP }, (_, i) => ({
      group,
      sql: ormQuery(document, group.sizes[i % group.sizes.length], draw * QUERIES_IN_GROUP + i),
    })),
  );
}

/** For each query, each runner's best time and its text. They take turns, so that all meet the same load. */
async function race(runners, queries, rounds) {
  const results = queries.map((query) => ({ ...query, ms: runners.map(() => Infinity), texts: [] }));
  for (let round = 0; round < rounds; round++) {
    for (const { sql, ms, texts } of results) {
      for (let turn = 0; turn < runners.length; turn++) {
        // Each of the two parsers gets a round in which it follows the other, and finds the planner in the cache.
        const i = round % 2 === 0 ? turn : runners.length - 1 - turn;
        const started = performance.now();
        texts[i] = await runners[i].explain(sql);
        ms[i] = Math.min(ms[i], performance.now() - started);
      }
    }
  }
  return results;
}

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function row(label, results) {
  const cells = results[0].ms.map((_, i) => {
    const time = median(results.map(({ ms }) => ms[i])).toFixed(2);
    return i === 0 ? time : `${time} (${geometricMean(results.map(({ ms }) => ms[i] / ms[0])).toFixed(2)})`;
  });
  return [label, ...cells];
}

export async function benchTypical(server) {
  await withDatabase(server, 'shop', async (client, catalog, document) => {
    const pglite = await pgliteWith('shop');
    try {
      await Promise.all([client.query(SET), pglite.exec(SET)]);
      const textOf = ({ rows }) => rows.map((line) => line['QUERY PLAN']).join('\n');
      const pgplan = (parser) => (sql) => explain(planSql(sql, catalog, { settings: SETTINGS, parser }));
      const runners = [
        { name: 'native server', explain: async (sql) => textOf(await client.query(`explain ${sql}`)) },
        { name: 'pgplan', explain: pgplan('auto') },
        { name: 'pgplan, `--parser libpg-query`', explain: pgplan('libpg-query') },
        { name: 'PGlite', explain: async (sql) => textOf((await pglite.exec(`explain ${sql}`))[0]) },
      ];
      for (let draw = 1; draw <= WARM_UP_ROUNDS; draw++) await race(runners, drawQueries(document, draw), 1);
      const results = await race(runners, drawQueries(document, 0), ROUNDS);

      const inGroup = (group) => results.filter((result) => result.group === group);
      const samePlans = runners.map((_, i) => results.filter(({ texts }) => texts[i] === texts[0]).length);
      printTable(
        'From SQL to EXPLAIN text: median milliseconds (geometric mean of the ratios to the native server)',
        ['tables', ...runners.map(({ name }) => name)],
        [
          ...GROUPS.map((group) => row(group.label, inGroup(group))),
          row('all', results),
          ["the server's text", '', ...samePlans.slice(1).map((count) => `${count} of ${results.length}`)],
        ],
      );
    } finally {
      await pglite.close();
    }
  });
}
