import fc from 'fast-check';
import { expect } from 'vitest';
import type { PhysicalPlan } from '../../src/plan/nodes.js';
import { planStatement } from '../../src/planner/plan-statement.js';
import type { SearchOptions } from '../../src/planner/plan-statement.js';
import { readQuery, withAnalyzed } from '../../src/planner/script.js';
import { SEARCH_NAMES } from '../../src/search/searches.js';
import { SERVER_VERSIONS, type ServerVersion } from '../../src/support/profile.js';
import { checkSettingExists } from '../../src/support/settings-versions.js';
import { SETTING_NAMES } from '../../src/support/settings.js';
import type { SettingOverrides } from '../../src/support/settings.js';
import { Choices, draws } from './choices.js';
import { makeCatalog, makeContents, PARTITIONED } from './database.js';
import type { Contents, Row } from './database.js';
import { execute } from './interpreter.js';
import { Oracle } from './oracle.js';
import { makeQuery } from './queries.js';
import type { GeneratedQuery, Theme } from './queries.js';

interface Planning {
  readonly search: SearchOptions['search'];
  readonly settings: SettingOverrides;
  readonly catalog: object;
  readonly serverVersion: number;
}

export interface Case extends GeneratedQuery, Planning, Theme {
  readonly contents: Contents;
}

const SWITCHES = SETTING_NAMES.filter((name) => name.startsWith('enable_') && name !== 'enable_goo_join_search');

/** Makes workers pay for the smallest table. */
const FREE_WORKERS = {
  parallel_setup_cost: 0,
  parallel_tuple_cost: 0,
  min_parallel_table_scan_size: 0,
  min_parallel_index_scan_size: 0,
};

function isKnownTo(version: ServerVersion, setting: string): boolean {
  try {
    checkSettingExists(setting, version);
    return true;
  } catch {
    return false;
  }
}

function makeTheme(choices: Choices): Theme {
  return {
    type: choices.percent(25) ? 'text' : 'int',
    partitioned: choices.percent(30) ? choices.oneOf(Object.values(PARTITIONED)) : null,
  };
}

function makePlanning(choices: Choices, { type, partitioned }: Theme): Planning {
  const limit = (): number => choices.oneOf([8, 8, 20, 1, 2, 3]);
  const settings = {
    max_parallel_workers_per_gather: choices.oneOf([0, 0, 0, 1, 2, 4]),
    ...(choices.percent(80) && FREE_WORKERS),
    enable_partitionwise_join: partitioned !== null,
    enable_partitionwise_aggregate: partitioned !== null,
    join_collapse_limit: limit(),
    from_collapse_limit: limit(),
    random_page_cost: choices.oneOf([4, 1, 0.1]),
    constraint_exclusion: choices.oneOf(['partition', 'on']),
    geqo_threshold: choices.oneOf([12, 2, 4]),
    geqo_seed: choices.below(10) / 10,
    geqo_crossover: choices.oneOf(['erx', 'pmx', 'cx', 'px', 'ox1', 'ox2']),
    enable_goo_join_search: choices.percent(30),
    goo_greedy_strategy: choices.oneOf(['combined', 'cost', 'result_size', 'rows', 'selectivity']),
    min_eager_agg_group_size: choices.oneOf([0, 8]),
    adaptive_work_budget: choices.oneOf([100_000, 1, 20]),
    ...Object.fromEntries(SWITCHES.filter(() => choices.percent(20)).map((name) => [name, false])),
  };
  const serverVersion = choices.oneOf<ServerVersion>([18, 19, 18, 19, ...SERVER_VERSIONS]);
  const known = Object.entries(settings).filter(([name]) => isKnownTo(serverVersion, name));
  return {
    search: choices.oneOf(SEARCH_NAMES),
    settings: Object.fromEntries(known),
    catalog: makeCatalog(choices, type),
    serverVersion,
  };
}

export const cases: fc.Arbitrary<Case> = fc.tuple(draws(3), draws(400), draws(220), draws(260)).map((drawn) => {
  const [forTheme, forQuery, forContents, forPlanning] = drawn.map((numbers) => new Choices(numbers));
  const theme = makeTheme(forTheme);
  return {
    ...theme,
    ...makeQuery(forQuery, theme),
    contents: makeContents(forContents, theme.type),
    ...makePlanning(forPlanning, theme),
  };
});

export function planOf({ sql, catalog, settings, search, serverVersion }: Case): PhysicalPlan {
  return withAnalyzed(readQuery(sql, catalog, { settings, serverVersion }), ({ query, statement }) =>
    planStatement(query, statement, { search }),
  ).plan;
}

export function plannedRows(example: Case): Row[] {
  return execute(planOf(example), example.contents);
}

export function comparable(rows: readonly Row[], { isOrdered }: Case): string[] {
  const lines = rows.map((row) => JSON.stringify(row));
  return isOrdered ? lines : lines.sort();
}

export async function checkSameRows(run: { numRuns: number; seed: number }): Promise<void> {
  const oracle = await Oracle.start();
  const property = fc.asyncProperty(cases, async (example) => {
    const expected = await oracle.rows(example);
    fc.pre(expected !== null);
    expect(comparable(plannedRows(example), example)).toEqual(comparable(expected, example));
  });
  try {
    await fc.assert(property, run);
  } finally {
    await oracle.stop();
  }
}
