import fc from 'fast-check';
import { expect } from 'vitest';
import { planStatement } from '../../src/planner/plan-statement.js';
import type { SearchOptions } from '../../src/planner/plan-statement.js';
import { readQuery, withAnalyzed } from '../../src/planner/script.js';
import { SEARCH_NAMES } from '../../src/search/searches.js';
import { SETTING_NAMES } from '../../src/support/settings.js';
import type { SettingOverrides } from '../../src/support/settings.js';
import { arbitraryFrom } from './choices.js';
import type { Choices } from './choices.js';
import { makeCatalog, makeContents } from './database.js';
import type { Contents, Row } from './database.js';
import { execute } from './interpreter.js';
import type { Oracle } from './oracle.js';
import { makeQuery } from './queries.js';
import type { GeneratedQuery } from './queries.js';

interface Planning {
  readonly search: SearchOptions['search'];
  readonly settings: SettingOverrides;
  readonly catalog: object;
}

export interface Case extends GeneratedQuery, Planning {
  readonly contents: Contents;
}

const SWITCHES = SETTING_NAMES.filter((name) => name.startsWith('enable_') && name !== 'enable_goo_join_search');

function makePlanning(choices: Choices): Planning {
  const limit = (): number => choices.oneOf([8, 8, 20, 1, 2, 3]);
  const settings = {
    max_parallel_workers_per_gather: 0,
    join_collapse_limit: limit(),
    from_collapse_limit: limit(),
    random_page_cost: choices.oneOf([4, 1, 0.1]),
    constraint_exclusion: choices.oneOf(['partition', 'on']),
    geqo_threshold: choices.oneOf([12, 2, 4]),
    geqo_seed: choices.below(10) / 10,
    geqo_crossover: choices.oneOf(['erx', 'pmx', 'cx', 'px', 'ox1', 'ox2']),
    enable_goo_join_search: choices.percent(30),
    goo_greedy_strategy: choices.oneOf(['combined', 'cost', 'result_size', 'rows', 'selectivity']),
    adaptive_work_budget: choices.oneOf([100_000, 1, 20]),
    ...Object.fromEntries(SWITCHES.filter(() => choices.percent(20)).map((name) => [name, false])),
  };
  return { search: choices.oneOf(SEARCH_NAMES), settings, catalog: makeCatalog(choices) };
}

export const cases: fc.Arbitrary<Case> = fc
  .tuple(arbitraryFrom(400, makeQuery), arbitraryFrom(120, makeContents), arbitraryFrom(110, makePlanning))
  .map(([query, contents, planning]) => ({ ...query, contents, ...planning }));

export function plannedRows({ sql, catalog, settings, search, contents }: Case): Row[] {
  const { plan } = withAnalyzed(readQuery(sql, catalog, { settings }), ({ query, statement }) =>
    planStatement(query, statement, { search }),
  );
  return execute(plan, contents);
}

export function comparable(rows: readonly Row[], { isOrdered }: Case): string[] {
  const lines = rows.map((row) => JSON.stringify(row));
  return isOrdered ? lines : lines.sort();
}

export function sameRowsProperty(oracle: Oracle): fc.IAsyncProperty<[Case]> {
  return fc.asyncProperty(cases, async (example) => {
    const expected = await oracle.rows(example.sql, example.contents);
    fc.pre(expected !== null);
    expect(comparable(plannedRows(example), example)).toEqual(comparable(expected, example));
  });
}
