// Do the advised indexes make a workload faster? Each set is really built, within the size of the hand-picked one.
import { adviseIndexes, loadCatalog, planSql, readWorkload, takeSnapshot, whatIf } from '../../dist/index.js';
import { explainOn, geometricMean, printTable, withDatabase } from './harness.mjs';
import { ormQuery } from './orm-queries.mjs';

const SIZES = [2, 3, 4, 6, 8];
const SEEDS = [1, 2, 3, 4, 5, 6, 7, 8];
const RUNS = 3;
const PAGE_BYTES = 8192;

const OPTIONAL_INDEXES = `select indexrelid::regclass::text as name, pg_relation_size(indexrelid)::float8 as bytes,
  exists (select from pg_inherits where inhrelid = indexrelid) as attached from pg_index where not indisunique and indexrelid >= 16384`;

const sum = (values) => values.reduce((total, value) => total + value, 0);
const pagesOf = ({ tables }) => sum(tables.flatMap(({ indexes }) => indexes.map(({ currentPages }) => currentPages)));

/** Takes the single column with the most gain for a byte until none fits. A gain is worked out anew before it counts. */
function greedySingleColumns(queries, start, budget) {
  let catalog = start;
  const judged = ({ table, column }) => {
    const sql = `CREATE INDEX ON ${table} (${column})`;
    const changed = whatIf(catalog, { indexes: [sql] });
    const affected = queries.filter((query) => query.includes(table) && query.includes(column));
    const gain = sum(
      affected.map((query) => planSql(query, catalog).plan.totalCost - planSql(query, changed).plan.totalCost),
    );
    const bytes = PAGE_BYTES * (pagesOf(changed) - pagesOf(catalog));
    return { table, column, sql, changed, from: catalog, bytes, worth: gain / bytes };
  };
  let open = catalog.tables
    .filter(({ parent, name, schema }) => !parent && schema === 'public' && /^[a-z_]+$/.test(name))
    .flatMap((table) => table.columns.map((column) => judged({ table: table.name, column: column.name })));
  const chosen = [];
  for (let left = budget; ;) {
    open = open.filter(({ worth, bytes }) => worth > 0 && bytes <= left).sort((a, b) => b.worth - a.worth);
    const best = open.shift();
    if (!best) return chosen;
    if (best.from !== catalog) open.push(judged(best));
    else [catalog, left] = [best.changed, left - best.bytes, chosen.push(best.sql)];
  }
}

async function measure(client, queries) {
  const runs = [];
  for (const sql of queries) {
    const tries = [];
    for (let run = 0; run < RUNS; run++) tries.push(await explainOn(client, { sql }, 'analyze, timing off,'));
    const ms = Math.min(...tries.map((run) => run['Planning Time'] + run['Execution Time']));
    runs.push({ ms, cost: tries[0].Plan['Total Cost'] });
  }
  const { rows } = await client.query(OPTIONAL_INDEXES);
  return { runs, count: rows.filter(({ attached }) => !attached).length, bytes: sum(rows.map(({ bytes }) => bytes)) };
}

async function replaceIndexes(client, statements) {
  for (const { name, attached } of (await client.query(OPTIONAL_INDEXES)).rows)
    if (!attached) await client.query(`drop index ${name}`);
  for (const sql of statements) await client.query(sql);
}

/** `server` comes from `startPostgres`. */
export async function benchIndexes(server) {
  await server.createDatabase('indexed', new URL('../../scripts/databases/shop.sql', import.meta.url), {
    scale: 1,
    seed: 0.1,
  });
  await withDatabase(server, 'indexed', async (client, _, document) => {
    const queries = SIZES.flatMap((size) => SEEDS.map((seed) => ormQuery(document, size, seed)));
    const byHand = await measure(client, queries);
    await replaceIndexes(client, []);
    const bare = await measure(client, queries);
    const catalog = loadCatalog((await takeSnapshot({ connection: server.url('indexed') })).document);
    const advice = adviseIndexes(readWorkload(queries.join(';\n')), catalog, { budgetBytes: byHand.bytes });
    const built = async (statements) => (await replaceIndexes(client, statements), measure(client, queries));
    const sets = [
      ['unique indexes only', bare],
      ['hand-picked', byHand],
      ['greedy, single columns', await built(greedySingleColumns(queries, catalog, byHand.bytes))],
      ['`pgplan indexes`', await built(advice.create.map(({ sql }) => sql))],
    ];
    const rows = sets.map(([label, { runs, count, bytes }]) => [
      label,
      count,
      (bytes / 2 ** 20).toFixed(0),
      sum(runs.map(({ cost }) => cost)).toFixed(0),
      sum(runs.map(({ ms }) => ms)).toFixed(0),
      geometricMean(runs.map(({ ms }, i) => ms / bare.runs[i].ms)).toFixed(2),
      runs.filter(({ ms }, i) => ms > 1.2 * bare.runs[i].ms + 1).length,
    ]);
    printTable(
      `${queries.length} queries on shop under each set of indexes; times include planning, and are the best of ${RUNS}`,
      ['indexes', 'count', 'MB', "server's cost", 'total ms', 'time to unique only (geometric mean)', 'slower'],
      rows,
    );
  });
}
