// Is the advice faster on the clock, and does PostgreSQL plan as it promises?
import fs from 'node:fs';
import { adviseSql, readWorkload, verifySql } from '../../dist/index.js';
import { explainOn, geometricMean, printTable, withDatabase } from './harness.mjs';
import { ormQuery } from './orm-queries.mjs';
import { joinQuery, SHAPES } from './queries.mjs';

const SIZES = [12, 14, 17, 20, 30];
const SEEDS = [1, 2];
const ORM_SIZES = [9, 10, 12, 14, 17];
/** Not those that the constants of the timing model were fitted on. */
const ORM_SEEDS = [21, 22, 23, 24, 25, 26];
const RUNS = 5;
/** A run is cut off here, and counts as this long. */
const CUT_OFF_MS = 10_000;
const QUERY_CANCELED = '57014';

const costOn = async (client, statement) => (await explainOn(client, statement)).Plan['Total Cost'];

async function runOn(client, { sql, settings }) {
  try {
    const run = await explainOn(
      client,
      { sql, settings: { ...settings, statement_timeout: CUT_OFF_MS } },
      'analyze, timing off,',
    );
    return run['Planning Time'] + run['Execution Time'];
  } catch (error) {
    if (error.code !== QUERY_CANCELED) throw error;
    await client.query('rollback');
    return CUT_OFF_MS;
  }
}

/** The fastest times, planning included, of a query and its advice, which take turns. Null without advice. */
async function race(client, sql, advice) {
  if (Object.keys(advice.settings).length === 0) return null;
  const best = { before: Infinity, after: Infinity };
  for (let run = 0; run < RUNS; run++) {
    if (run < 2 || best.before < CUT_OFF_MS / 10) best.before = Math.min(best.before, await runOn(client, { sql }));
    best.after = Math.min(best.after, await runOn(client, advice));
  }
  return best;
}

/** Every query counts, and one without advice counts as unchanged. */
function timeRow(label, results) {
  const advised = results.filter(Boolean);
  const beats = (a, b) => b > 1.2 * a && b > a + 1;
  const ratios = results.map((result) => (result ? result.after / result.before : 1));
  return [
    label,
    results.length,
    advised.length,
    advised.filter(({ before, after }) => beats(after, before)).length,
    advised.filter(({ before, after }) => beats(before, after)).length,
    geometricMean(ratios).toFixed(2),
    Math.max(...ratios).toFixed(2),
  ];
}

function summaryRow(label, results) {
  const count = (test) => results.filter(test).length;
  return [
    label,
    results.length,
    count(({ advice }) => advice.verdict === 'settings'),
    count(({ advice }) => advice.verdict === 'rewrite'),
    count(({ advice, after }) => Math.abs(after / advice.advisedCost - 1) <= 0.01),
    count(({ before, after }) => after > 1.01 * before),
    geometricMean(results.map(({ before, after }) => after / before)).toFixed(3),
  ];
}

async function compareCosts(client, catalog) {
  const byShape = new Map(SHAPES.map((shape) => [shape, []]));
  for (const [shape, results] of byShape) {
    for (const sql of SIZES.flatMap((size) => SEEDS.map((seed) => joinQuery(catalog, shape, size, seed)))) {
      const advice = adviseSql(sql, catalog);
      results.push({ advice, before: await costOn(client, { sql }), after: await costOn(client, advice) });
    }
  }
  printTable(
    `The server's cost for the advice, on joins of ${SIZES[0]} to ${SIZES.at(-1)} tables`,
    [
      'shape',
      'queries',
      'settings',
      'rewrites',
      'within 1% of promise',
      'over 1% worse',
      'to default (geometric mean)',
    ],
    [...byShape, ['all', [...byShape.values()].flat()]].map(([label, results]) => summaryRow(label, results)),
  );
}

async function compareRunTimes(server) {
  const rows = [];
  const measure = (name, queriesOf, ways) =>
    withDatabase(server, name, async (client, catalog, document) => {
      const advisers = {
        estimates: (sql) => adviseSql(sql, catalog),
        '`--actual`': async (sql) => adviseSql(sql, catalog, { actual: await explainOn(client, { sql }, 'analyze,') }),
        '`--verify`': (sql) => verifySql(sql, catalog, { connection: server.url(name) }),
      };
      for (const way of ways) {
        const results = [];
        for (const sql of queriesOf(document)) results.push(await race(client, sql, await advisers[way](sql)));
        rows.push(timeRow(`${name}, ${way}`, results));
      }
    });
  const drawn = (document) => ORM_SIZES.flatMap((size) => ORM_SEEDS.map((seed) => ormQuery(document, size, seed)));
  const { statements } = readWorkload(fs.readFileSync(new URL('helpdesk-queries.sql', import.meta.url), 'utf8'));
  await measure('shop', drawn, ['estimates', '`--verify`']);
  await measure('helpdesk', () => statements.map(({ sql }) => sql), ['estimates', '`--actual`', '`--verify`']);
  printTable(
    `Run time with the advice to that without, planning included, each the best of ${RUNS}`,
    ['database, advice by', 'queries', 'advised', 'faster', 'slower', 'geometric mean', 'worst'],
    rows,
  );
}

/** `server` comes from `startPostgres`. */
export async function benchAdvice(server) {
  await compareRunTimes(server);
  await withDatabase(server, 'graph', compareCosts);
}
