// npm run bench -- [PART...] [--chart docs/searches.svg] [--seed TEXT] [--queries N] [--versions 17,18]
//   [--hint-plan URL]
import os from 'node:os';
import { parseArgs } from 'node:util';
import { startPostgres } from '../../scripts/postgres-server.mjs';
import { benchAccuracy } from './accuracy.mjs';
import { benchAdvice } from './advice.mjs';
import { benchHints } from './hints.mjs';
import { benchIndexes } from './indexes.mjs';
import { benchScaling } from './scaling.mjs';
import { benchSearches } from './searches.mjs';
import { benchTiming } from './timing.mjs';
import { benchTypical } from './typical.mjs';
import { benchWorkloads } from './workloads.mjs';

const PARTS = new Map([
  ['accuracy', benchAccuracy],
  ['typical', benchTypical],
  ['searches', benchSearches],
  ['scaling', benchScaling],
  ['advice', benchAdvice],
  ['hints', benchHints],
  ['indexes', benchIndexes],
  ['timing', benchTiming],
  ['workloads', benchWorkloads],
]);

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    chart: { type: 'string' },
    seed: { type: 'string' },
    queries: { type: 'string' },
    versions: { type: 'string' },
    'hint-plan': { type: 'string' },
  },
});
const unknown = positionals.find((name) => !PARTS.has(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". They are ${[...PARTS.keys()].join(', ')}.`);
  process.exit(2);
}

console.log(`Node ${process.version}, ${os.availableParallelism()} cores of ${os.cpus()[0].model}\n`);
const server = await startPostgres();
try {
  for (const name of positionals.length > 0 ? positionals : PARTS.keys()) await PARTS.get(name)(server, flags);
} finally {
  await server.stop();
}
