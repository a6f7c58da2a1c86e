// Does PostgreSQL do what `advise` promises?
import { adviseSql } from '../../dist/index.js';
import { SHOP_QUERIES } from './advice-queries.mjs';
import { explainOn, printTable, withDatabase } from './harness.mjs';
import { joinQuery, SHAPES } from './queries.mjs';

const SIZES = [12, 14, 17, 20, 30];
const SEEDS = [1, 2];
const RUNS = 7;

const costOn = async (client, statement) => (await explainOn(client, statement)).Plan['Total Cost'];

/** The median of planning and execution together, after one run that warms the cache. */
async function runTimeOn(client, statement) {
  const times = [];
  for (let run = 0; run <= RUNS; run++) {
    const result = await explainOn(client, statement, 'analyze, timing off,');
    times.push(result['Planning Time'] + result['Execution Time']);
  }
  return times.slice(1).sort((a, b) => a - b)[RUNS >> 1];
}

function summaryRow(label, results) {
  const count = (test) => results.filter(test).length;
  const logRatios = results.reduce((sum, { before, after }) => sum + Math.log(after / before), 0);
  return [
    label,
    results.length,
    count(({ advice }) => advice.verdict === 'settings'),
    count(({ advice }) => advice.verdict === 'rewrite'),
    count(({ advice, after }) => Math.abs(after / advice.advisedCost - 1) <= 0.01),
    count(({ before, after }) => after > 1.01 * before),
    Math.exp(logRatios / results.length).toFixed(3),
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

async function compareRunTimes(client, catalog) {
  const rows = [];
  for (const [name, sql] of Object.entries(SHOP_QUERIES)) {
    const advice = adviseSql(sql, catalog);
    const costs = [await costOn(client, { sql }), advice.advisedCost, await costOn(client, advice)];
    const times = [await runTimeOn(client, { sql }), await runTimeOn(client, advice)];
    rows.push([name, advice.verdict, ...costs.map((cost) => cost.toFixed(0)), ...times.map((ms) => ms.toFixed(1))]);
  }
  printTable(
    `Run times on shop, with planning, each the median of ${RUNS}`,
    ['query', 'advice', 'cost before', 'promised', 'cost after', 'ms before', 'ms after'],
    rows,
  );
}

/** `server` comes from `startPostgres`. */
export async function benchAdvice(server) {
  await withDatabase(server, 'graph', compareCosts);
  await withDatabase(server, 'shop', compareRunTimes);
}
