// Planning time and plan cost of each search beside the server's, by join shape and size.
import fs from 'node:fs';
import { drawChart } from './chart.mjs';
import { explainOn, geometricMean, measureApart, printTable, withDatabase } from './harness.mjs';
import { SHAPES, joinQuery } from './queries.mjs';

const SEARCHES = ['postgres', 'dp', 'dphyp', 'goo', 'adaptive'];
const SIZES = [8, 14, 30, 100];
const SEEDS = [1, 2];
const ROUNDS = 3;
const TIME_LIMIT_MS = 1000;
const SETTINGS = { max_parallel_workers_per_gather: 0 };

async function onServer(client, sql) {
  const runs = [];
  for (let round = 0; round < ROUNDS; round++)
    runs.push(await explainOn(client, { sql, settings: SETTINGS }, 'summary,'));
  return { ms: Math.min(...runs.map((run) => run['Planning Time'])), cost: runs[0].Plan['Total Cost'] };
}

/** Time and cost as ratios to the server's over some cases; null if the search did not finish one of them. */
function ratios(cases, search) {
  if (cases.some(({ ours }) => ours[search].cost === null)) return null;
  const mean = (field) => geometricMean(cases.map(({ ours, server }) => ours[search][field] / server[field]));
  return { time: mean('ms'), cost: mean('cost') };
}

function row(label, cases) {
  const cell = (ratio) => (ratio ? `${ratio.time.toFixed(2)} / ${ratio.cost.toFixed(2)}` : '–');
  return [
    label,
    geometricMean(cases.map(({ server }) => server.ms)).toFixed(1),
    ...SEARCHES.map((search) => cell(ratios(cases, search))),
  ];
}

export async function benchSearches(server, { chart }) {
  await withDatabase(server, 'graph', async (client, catalog, document) => {
    const cases = SHAPES.flatMap((shape) =>
      SIZES.flatMap((size) =>
        SEEDS.map((seed) => ({ shape, size, sql: joinQuery(catalog, shape, size, seed), ours: {} })),
      ),
    );
    for (const one of cases) one.server = await onServer(client, one.sql);
    const peaks = SEARCHES.map((search) => {
      const timeoutMs = search.startsWith('dp') ? TIME_LIMIT_MS : undefined;
      const options = { search, settings: SETTINGS, parser: 'libpg-query', timeoutMs };
      const { results, peakMb } = measureApart({
        document,
        queries: cases.map(({ sql }) => sql),
        options,
        rounds: ROUNDS,
      });
      cases.forEach((one, i) => (one.ours[search] = results[i]));
      return peakMb.toFixed(0);
    });

    const select = (shape, size) => cases.filter((one) => one.size === size && (shape === null || one.shape === shape));
    printTable(
      `Planning time / plan cost, as ratios to the server's (– took over ${TIME_LIMIT_MS} ms)`,
      ['join', 'server ms', ...SEARCHES],
      [
        ...SHAPES.flatMap((shape) => SIZES.map((size) => row(`${shape} ${size}`, select(shape, size)))),
        ['peak MB', '', ...peaks],
      ],
    );
    const series = ['postgres', 'goo', 'adaptive'].map((name) => ({
      name,
      points: SIZES.map((size) => ratios(select(null, size), name)),
    }));
    if (chart) fs.writeFileSync(chart, drawChart(SIZES, series));
  });
}
