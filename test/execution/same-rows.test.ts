import fc from 'fast-check';
import { test } from 'vitest';
import { sameRowsProperty } from './cases.js';
import { Oracle } from './oracle.js';

// For a long run: PGPLAN_CASES=20000 PGPLAN_SEED=7 npx vitest run test/execution/same-rows
const numRuns = Number(process.env.PGPLAN_CASES ?? 400);
const seed = Number(process.env.PGPLAN_SEED ?? 1);

test('every plan returns the rows that PostgreSQL returns', { timeout: Math.max(120_000, numRuns * 200) }, async () => {
  const oracle = await Oracle.start();
  try {
    await fc.assert(sameRowsProperty(oracle), { numRuns, seed });
  } finally {
    await oracle.stop();
  }
});
