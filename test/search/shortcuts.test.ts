import fs from 'node:fs';
import fc from 'fast-check';
import { afterEach, expect, test } from 'vitest';
import { explain, loadCatalog, PgplanError, planSql } from '../../src/index.js';
import { internals } from '../../src/support/internals.js';
import { Draw } from '../bench/draw.mjs';
import { asScript, randomQueries } from '../bench/random-queries.mjs';
import { SHOP_FILE } from '../shop.js';

// More cases: PGPLAN_CASES=5000 PGPLAN_SEED=7 npx vitest run test/search/shortcuts
const RUNS = { seed: Number(process.env.PGPLAN_SEED ?? 1), numRuns: Number(process.env.PGPLAN_CASES ?? 30) };

const document = JSON.parse(fs.readFileSync(SHOP_FILE, 'utf8'));
const catalog = loadCatalog(document);
const makeQuery = randomQueries(document);
const queries = fc.noShrink(fc.noBias(fc.nat())).map((seed) => makeQuery(new Draw(seed)));

/** Costs are compared unrounded, since GEQO ranks its tours by the last bit. */
function outcome(script, takesShortcuts) {
  internals.takesShortcuts = takesShortcuts;
  try {
    const result = planSql(script, catalog);
    return { text: explain(result), cost: result.plan.totalCost, pairs: result.searches.map((s) => s.pairsTried) };
  } catch (error) {
    if (error instanceof PgplanError && /FULL JOIN/.test(error.message)) return { text: error.message, pairs: [] };
    throw error;
  }
}

afterEach(() => void (internals.takesShortcuts = true));

function expectSamePlans(arbitrary) {
  let pairsSaved = 0;
  const property = fc.property(arbitrary.map(asScript), (script) => {
    const [{ pairs: few, ...quick }, { pairs: all, ...plain }] = [outcome(script, true), outcome(script, false)];
    expect(quick).toEqual(plain);
    all.forEach((pairs, i) => (pairsSaved += pairs - few[i]));
  });
  fc.assert(property, RUNS);
  return pairsSaved;
}

test('no shortcut changes a plan', () => {
  expectSamePlans(queries);
}, 3_600_000);

test('nor that of a lateral join under GEQO', () => {
  const underGeqo = ({ sql, settings }) => ({ sql, settings: { ...settings, geqo_threshold: 2, geqo_effort: 1 } });
  const pairsSaved = expectSamePlans(queries.filter(({ sql }) => sql.includes('lateral')).map(underGeqo));
  // Shows that the switch does switch.
  expect(pairsSaved).toBeGreaterThan(0);
}, 3_600_000);
