// How time grows with the input, what parsing takes, and how long the command needs to start.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { loadCatalog, planSql } from '../../dist/index.js';
import { fastestOf, measureApart, printTable, withDatabase } from './harness.mjs';
import { joinQuery } from './queries.mjs';

const pathOf = (file) => fileURLToPath(new URL(`../../${file}`, import.meta.url));
const THREE_TABLES = `select c.name, i.price from customers c join orders o on o.customer_id = c.id
  join order_items i on i.order_id = o.id where c.id = 42`;

const nLogN = (small, large) => (large * Math.log(large)) / (small * Math.log(small));

function growthRow(label, [small, large], [smallMs, largeMs], peakMb = '') {
  return [
    label,
    `${small} → ${large}`,
    smallMs.toFixed(1),
    largeMs.toFixed(1),
    (largeMs / smallMs).toFixed(1),
    nLogN(small, large).toFixed(1),
    peakMb,
  ];
}

/** The large input runs first, so that the small one is not timed on cold code. */
function timeBoth(sizes, prepare) {
  return sizes
    .toReversed()
    .map((size) => fastestOf(7, prepare(size)))
    .reverse();
}

function inListGrowth(shop) {
  const sizes = [1000, 10_000];
  const plan = (size) => {
    const sql = `select * from orders where customer_id in (${Array.from({ length: size }, (_, i) => 3 * i)})`;
    return () => planSql(sql, shop);
  };
  return growthRow('IN items', sizes, timeBoth(sizes, plan));
}

function catalogGrowth(document) {
  const sizes = [500, 5000];
  const model = document.tables.find(({ name }) => name === 'carriers');
  const loadAndPlan = (size) => {
    const tables = Array.from({ length: size }, (_, i) => ({
      ...model,
      name: `t${i}`,
      indexes: [{ columns: ['id'], primary: true }],
    }));
    return () => planSql('select * from t1 join t2 using (id)', loadCatalog({ tables }));
  };
  return growthRow('catalog tables', sizes, timeBoth(sizes, loadAndPlan));
}

function snowflakeGrowth(catalog, document, search) {
  const sizes = [100, 1000];
  const queries = sizes.map((size) => joinQuery(catalog, 'snowflake', size, 1));
  const { results, peakMb } = measureApart({ document, queries, options: { search }, rounds: 3 });
  return growthRow(
    `snowflake by ${search}`,
    sizes,
    results.map(({ ms }) => ms),
    peakMb.toFixed(0),
  );
}

/** `planningMs` leaves out parsing, so the rest of the call is the parser's. */
function parserShares(label, sql, catalog) {
  const cells = ['pgsql-ast-parser', 'libpg-query', 'auto'].map((parser) => {
    const runs = Array.from({ length: 60 }, () => {
      const started = performance.now();
      const { planningMs } = planSql(sql, catalog, { parser });
      return { planningMs, parsingMs: performance.now() - started - planningMs };
    });
    const [parsing, planning] = ['parsingMs', 'planningMs'].map((field) => Math.min(...runs.map((run) => run[field])));
    return `${parsing.toFixed(2)} ms, ${((100 * parsing) / (parsing + planning)).toFixed(0)}%`;
  });
  return [label, ...cells];
}

function startUp() {
  const run = (args) => fastestOf(1, () => execFileSync(process.execPath, args, { env: { PATH: process.env.PATH } }));
  const command = [pathOf('dist/cli/main.js'), THREE_TABLES, '--catalog', pathOf('examples/shop.json')];
  const rounds = Array.from({ length: 20 }, () => [run(['-e', '0']), run(command)]);
  const [bare, whole] = [0, 1].map((i) => Math.min(...rounds.map((times) => times[i])));
  return [bare.toFixed(0), whole.toFixed(0), (whole / bare).toFixed(1)];
}

export async function benchScaling(server) {
  const shopDocument = JSON.parse(fs.readFileSync(pathOf('examples/shop.json'), 'utf8'));
  const shop = loadCatalog(shopDocument);
  printTable('The whole command on a three-table join', ['node -e 0, ms', 'pgplan, ms', 'ratio'], [startUp()]);
  await withDatabase(server, 'graph', async (_client, catalog, document) => {
    printTable(
      "Parsing: its time, and its share of the call's",
      ['query', 'pgsql-ast-parser', 'libpg-query', 'auto'],
      [
        parserShares('3 tables', THREE_TABLES, shop),
        parserShares('11-table snowflake', joinQuery(catalog, 'snowflake', 11, 1), catalog),
      ],
    );
    printTable(
      'Growth with ten times the input',
      ['input', 'size', 'small, ms', 'large, ms', 'ratio', 'n log n', 'peak MB'],
      [
        inListGrowth(shop),
        catalogGrowth(shopDocument),
        ...['goo', 'adaptive'].map((search) => snowflakeGrowth(catalog, document, search)),
      ],
    );
  });
}
