import fs from 'node:fs';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { explain, loadCatalog, PgplanError, planSql } from '../../src/index.js';
import { FlatBuilder } from '../../src/paths/flat/flat-builder.js';
import { internals } from '../../src/support/internals.js';
import { SERVER_VERSIONS } from '../../src/support/profile.js';
import { Draw } from '../bench/draw.mjs';
import { asScript, randomEquijoins, randomQueries } from '../bench/random-queries.mjs';
import { SHOP_FILE } from '../shop.js';

// More cases: PGPLAN_CASES=5000 PGPLAN_SEED=7 npx vitest run test/search/shortcuts
const RUNS = { seed: Number(process.env.PGPLAN_SEED ?? 1), numRuns: Number(process.env.PGPLAN_CASES ?? 30) };

const document = JSON.parse(fs.readFileSync(SHOP_FILE, 'utf8'));
const catalog = loadCatalog(document);
const drawn = (make) => fc.noShrink(fc.noBias(fc.nat())).map((seed) => make(new Draw(seed)));
const queries = drawn(randomQueries(document));

/** Costs are compared unrounded, since GEQO ranks its tours by the last bit. */
function outcome(script, serverVersion, takesShortcuts) {
  internals.takesShortcuts = takesShortcuts;
  try {
    const result = planSql(script, catalog, { serverVersion });
    const { plan, warnings } = result;
    return { text: explain(result), cost: plan.totalCost, warnings, pairs: result.searches.map((s) => s.pairsTried) };
  } catch (error) {
    if (error instanceof PgplanError && /FULL JOIN/.test(error.message)) return { text: error.message, pairs: [] };
    throw error;
  }
}

afterEach(() => void (internals.takesShortcuts = true));

function expectSamePlans(arbitrary, versions = fc.constant(18)) {
  let pairsSaved = 0;
  const property = fc.property(arbitrary.map(asScript), versions, (script, version) => {
    const [{ pairs: few, ...quick }, { pairs: all, ...plain }] = [true, false].map((takes) =>
      outcome(script, version, takes),
    );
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

test('the flat search finds the same plan, in every version', () => {
  const realize = vi.spyOn(FlatBuilder.prototype, 'realize');
  expectSamePlans(drawn(randomEquijoins(document)), fc.noBias(fc.constantFrom(...SERVER_VERSIONS)));
  // Some have an index on two keys from different tables, or no rows.
  expect(realize.mock.calls.length).toBeGreaterThan(RUNS.numRuns / 2);
  realize.mockRestore();
}, 3_600_000);

test('so it does where two inputs have more keys than it keeps facts for', () => {
  const realize = vi.spyOn(FlatBuilder.prototype, 'realize');
  const tables = [...Array(9).keys()];
  const columns = tables.map((i) => `k${i} int`);
  const schema = `create table t (${columns}); ${tables.map((i) => `create index on t (k${i});`).join(' ')}`;
  const conditions = tables.flatMap((i) => tables.slice(i + 1).map((j) => `t${i}.k${j} = t${j}.k${i}`));
  const script = `${schema} set geqo_threshold = 2; set geqo_effort = 1;
    select 1 from ${tables.map((i) => `t t${i}`)} where ${conditions.join(' and ')}`;
  const [quick, plain] = [true, false].map((takes) => outcome(script, 18, takes));
  expect([quick.text, quick.cost]).toEqual([plain.text, plain.cost]);
  expect(quick.text).toMatch(/Nested Loop.*\n +Join Filter: (.* AND ){6}/);
  expect(realize).toHaveBeenCalledOnce();
  realize.mockRestore();
});
