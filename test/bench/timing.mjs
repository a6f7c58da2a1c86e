// Fits the constants of src/tools/advise/timing.ts to a server's clock, and shows how well the shipped ones do.
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { planSql } from '../../dist/index.js';
import { explainOn, geometricMean, printTable, withDatabase } from './harness.mjs';
import { ormQuery } from './orm-queries.mjs';
import { joinQuery, SHAPES } from './queries.mjs';

const RUNS = 3;
const SEARCHES = [
  { join_collapse_limit: 1, from_collapse_limit: 1 },
  { join_collapse_limit: 4, from_collapse_limit: 4 },
  {},
  { join_collapse_limit: 11, from_collapse_limit: 11 },
  { join_collapse_limit: 20, from_collapse_limit: 20 },
];
/** Below this a plan's time is mostly that of starting it, and above it the benchmark would take long. */
const TIMED_COSTS = [500, 50_000];

/** The model is not part of the library's interface. */
async function loadModel() {
  const entry = fileURLToPath(new URL('../../src/tools/advise/timing.ts', import.meta.url));
  const { outputFiles } = await build({ entryPoints: [entry], bundle: true, format: 'esm', write: false });
  return import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
}

async function fastestOn(client, statement, options, field) {
  let best = Infinity;
  for (let run = 0; run < RUNS; run++) best = Math.min(best, (await explainOn(client, statement, options))[field]);
  return best;
}

/** Weights, none negative, that make the sum of the squared relative errors least. */
function fit(samples, units) {
  const weights = Object.fromEntries(units.map((unit) => [unit, 0]));
  const shares = samples.map(({ work, ms }) => Object.fromEntries(units.map((unit) => [unit, work[unit] / ms])));
  const total = (term) => shares.reduce((sum, share) => sum + term(share), 0);
  const shortfall = (share) => 1 - units.reduce((sum, unit) => sum + weights[unit] * share[unit], 0);
  for (let round = 0; round < 2000; round++) {
    for (const unit of units) {
      const step = total((share) => shortfall(share) * share[unit]) / total((share) => share[unit] ** 2);
      weights[unit] = Math.max(0, weights[unit] + step);
    }
  }
  return weights;
}

/** Of predicted to measured times. */
function errorRow(label, ratios) {
  const within = (factor) => ratios.filter((ratio) => ratio <= factor && ratio >= 1 / factor).length / ratios.length;
  const shares = [1.5, 2, 4].map((factor) => `${(100 * within(factor)).toFixed(0)}%`);
  return [label, ratios.length, geometricMean(ratios).toFixed(2), ...shares];
}

export async function benchTiming(server) {
  const model = await loadModel();
  const planning = { shop: [], graph: [] };
  const perCost = [];
  const sample = async (client, catalog, into, sql, settings) => {
    const result = planSql(sql, catalog, { settings });
    const ms = await fastestOn(client, { sql, settings }, 'summary,', 'Planning Time');
    into.push({ work: model.planningWork(result.plan, result.searches, result.settings), ms });
    return result.plan.totalCost;
  };
  await withDatabase(server, 'shop', async (client, catalog, document) => {
    for (const sql of [3, 6, 9, 11, 14, 18].flatMap((size) =>
      [1, 2, 3].map((seed) => ormQuery(document, size, seed)),
    )) {
      const timed = new Set();
      for (const settings of SEARCHES) {
        const cost = await sample(client, catalog, planning.shop, sql, settings);
        if (cost < TIMED_COSTS[0] || cost > TIMED_COSTS[1] || timed.has(Math.round(Math.log2(cost)))) continue;
        timed.add(Math.round(Math.log2(cost)));
        perCost.push((await fastestOn(client, { sql, settings }, 'analyze, timing off,', 'Execution Time')) / cost);
      }
    }
  });
  await withDatabase(server, 'graph', async (client, catalog) => {
    for (const sql of SHAPES.flatMap((shape) => [5, 8, 11, 16].map((size) => joinQuery(catalog, shape, size, 1))))
      await sample(client, catalog, planning.graph, sql, {});
  });

  const units = Object.keys(model.PLANNING_MS);
  const fitted = fit(Object.values(planning).flat(), units);
  printTable(
    'Microseconds for each unit of work',
    ['constants', ...units, 'cost'],
    [
      ['shipped', model.PLANNING_MS, model.MS_PER_COST],
      ['fitted here', fitted, geometricMean(perCost)],
    ].map(([label, weights, cost]) => [
      label,
      ...[...Object.values(weights), cost].map((ms) => (1000 * ms).toFixed(2)),
    ]),
  );
  printTable(
    'Times predicted with the shipped constants, to those measured',
    ['time', 'plans', 'geometric mean', 'within 1.5 times', 'within 2 times', 'within 4 times'],
    [
      ...Object.entries(planning).map(([name, samples]) =>
        errorRow(
          `planning, ${name}`,
          samples.map(({ work, ms }) => model.planningMs(work) / ms),
        ),
      ),
      errorRow(
        'execution, shop',
        perCost.map((measured) => model.MS_PER_COST / measured),
      ),
    ],
  );
}
