import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { printTable } from './harness.mjs';

const inProject = (file) => fileURLToPath(new URL(`../../${file}`, import.meta.url));
const REPORT_MEMORY = "process.on('exit', () => console.error(process.resourceUsage().maxRSS))";

/** The command's time and peak memory. */
function check(file, ...options) {
  const args = [
    inProject('dist/cli/main.js'),
    'check',
    file,
    '-c',
    inProject('examples/shop.json'),
    '--update',
    ...options,
  ];
  const started = performance.now();
  const { status, stderr } = spawnSync(
    process.execPath,
    ['--import', `data:text/javascript,${REPORT_MEMORY}`, ...args],
    { encoding: 'utf8' },
  );
  if (status !== 0) throw new Error(stderr);
  return { seconds: (performance.now() - started) / 1000, megabytes: Number(stderr.trim().split('\n').at(-1)) / 1024 };
}

/** A hundred different statements, called over and over with other values. */
function writeLog(file, entries) {
  const descriptor = fs.openSync(file, 'w');
  for (let first = 0; first < entries; first += 1000) {
    const lines = Array.from({ length: 1000 }, (_, i) => {
      const prefix = `2025-03-04 10:00:00.123 UTC [${1000 + i}] `;
      const sql = `SELECT o.id AS c${i % 100}, o.total, c.name FROM orders o\n\tJOIN customers c ON c.id = o.customer_id WHERE o.id = $1 AND o.total > ${i}`;
      return `${prefix}LOG:  duration: ${(first + i) % 997}.5 ms  execute <unnamed>: ${sql}\n${prefix}DETAIL:  Parameters: $1 = '${first + i}'\n`;
    });
    fs.writeSync(descriptor, lines.join(''));
  }
  fs.closeSync(descriptor);
}

function benchLogs(folder) {
  const file = path.join(folder, 'server.log');
  let first;
  const rows = [200_000, 2_000_000].map((entries) => {
    writeLog(file, entries);
    const { seconds, megabytes } = check(file, '--jobs', '1');
    first ??= { seconds, megabytes };
    const figures = [
      fs.statSync(file).size / 2 ** 20,
      seconds,
      seconds / first.seconds,
      megabytes,
      megabytes / first.megabytes,
    ];
    return [entries.toLocaleString('en-US'), ...figures.map((value) => value.toFixed(1))];
  });
  printTable('check on a server log', ['calls', 'MB of log', 'seconds', 'ratio', 'peak MB', 'ratio'], rows);
}

function benchThreads(folder) {
  const file = path.join(folder, 'queries.sql');
  const joins = Array.from({ length: 8 }, (_, i) => `JOIN order_items i${i} ON i${i}.order_id = o.id`).join(' ');
  const writeQueries = (count) => {
    const queries = Array.from({ length: count }, (_, i) => `SELECT o.id FROM orders o ${joins} WHERE o.total > ${i};`);
    fs.writeFileSync(file, ['SET join_collapse_limit = 9;', ...queries].join('\n'));
  };
  let count = 100;
  let alone;
  for (; ; count = Math.ceil((count * 25) / alone.seconds)) {
    writeQueries(count);
    alone = check(file, '--jobs', '1');
    if (alone.seconds > 20) break;
  }
  const rows = [
    ['--jobs 1', alone],
    ['default', check(file)],
  ].map(([name, { seconds, megabytes }]) => [
    name,
    ...[seconds, alone.seconds / seconds, megabytes].map((value) => value.toFixed(2)),
  ]);
  printTable(`check on ${count} joins of nine tables`, ['threads', 'seconds', 'times as fast', 'peak MB'], rows);
}

export function benchWorkloads() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'pgplan-bench-'));
  try {
    benchLogs(folder);
    benchThreads(folder);
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}
