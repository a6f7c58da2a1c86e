import { describe, expect, test, vi } from 'vitest';
import { catalogOf } from '../../scripts/fixture-versions.mjs';
import { readFixtures, REJECTED } from '../../scripts/fixtures.mjs';
import { Rewriter } from '../../src/analyze/rules/rewriter.js';
import {
  adviseIndexes,
  adviseSql,
  adviseWorkload,
  compareSql,
  diffWorkload,
  explain,
  loadCatalog,
  planSql,
  readWorkload,
  whatIf,
  whySql,
} from '../../src/index.js';
import { PlanAssembly } from '../../src/plan/assembly.js';
import { planQuery } from '../../src/planner/plan-sql.js';
import { reusingAnalysis } from '../../src/planner/reuse.js';
import { readQuery, type ScriptQuery } from '../../src/planner/script.js';
import { JoinSearcher } from '../../src/search/join-searcher.js';
import { internals } from '../../src/support/internals.js';
import { withSwitched } from '../../src/support/profile.js';
import { UNSTEADY } from '../advise/queries.js';
import { ormQuery } from '../bench/orm-queries.mjs';
import { NINE_JOINS, shop, shopJson } from '../shop.js';

/** The join search keeps its own shortcuts, since they change the counts of its work, which the tools report. */
function withoutReuse<T>(run: () => T): T {
  const switched = <R>(isOn: boolean, work: () => R): R => {
    const was = internals.takesShortcuts;
    internals.takesShortcuts = isOn;
    try {
      return work();
    } finally {
      internals.takesShortcuts = was;
    }
  };
  const { joinAll } = JoinSearcher.prototype;
  JoinSearcher.prototype.joinAll = function (level) {
    return switched(true, () => joinAll.call(this, level));
  };
  try {
    return switched(false, run);
  } finally {
    JoinSearcher.prototype.joinAll = joinAll;
  }
}

/** What `run` gives, and how often it analyzes and plans a statement. */
function counted<T>(run: () => T) {
  const spies = [vi.spyOn(Rewriter.prototype, 'rewrite'), vi.spyOn(PlanAssembly.prototype, 'finish')];
  try {
    const result = run();
    // A rewriter calls itself for the statements within.
    const [analyses, plannings] = spies.map(({ mock }) => new Set<unknown>(mock.contexts).size);
    return { result, analyses, plannings };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

function outcome(source: ScriptQuery): unknown {
  try {
    const result = planQuery(source);
    return [explain(result), result.warnings];
  } catch (error) {
    return String(error);
  }
}

const under = (source: ScriptQuery, settings: object): ScriptQuery => ({
  ...source,
  settings: { ...source.settings, ...settings },
});

describe('an analysis that is reused', () => {
  test.each(readFixtures())('gives the plans and warnings of a fresh one: $topic', (topic) => {
    const catalog = loadCatalog(catalogOf(18, topic));
    const sources: ScriptQuery[] = topic.cases
      .filter(({ plan }) => !plan.startsWith(REJECTED))
      .map(({ sql }) => readQuery(sql, catalog));
    const fresh = sources.map(outcome);
    const reusing = sources.map(reusingAnalysis);
    // Whatever a planning under other settings left in the typed query would show in the next.
    for (const source of reusing) outcome(under(source, { cpu_operator_cost: 0.1, join_collapse_limit: 1 }));
    const { result, analyses } = counted(() => reusing.map(outcome));
    expect(result).toEqual(fresh);
    expect(analyses).toBe(0);
  });

  const secured = shopJson();
  Object.assign(
    secured.tables.find(({ name }) => name === 'orders'),
    { owner: 'ann', row_security: 'on', policies: [{ name: 'own', using: 'customer_id = 7' }] },
  );
  const catalog = loadCatalog({ ...secured, role: 'ann', roles: [{ name: 'ann' }, { name: 'bob' }] });
  const withSettings = (settings: object) => (source: ScriptQuery) => under(source, settings);
  const BY_ID = 'select * from orders where id = $1';

  test.each<[string, string, (source: ScriptQuery) => ScriptQuery]>([
    ['search_path', 'select * from orders', withSettings({ search_path: ['audit'] })],
    ['timezone', "select * from orders where placed_at < '2024-01-01'", withSettings({ timezone: 'Asia/Tokyo' })],
    ['datestyle', "select * from coupons where expires_on < '01/02/2024'", withSettings({ datestyle: 'ISO, DMY' })],
    ['role', 'select * from orders', withSettings({ role: 'bob' })],
    ['plan_cache_mode', BY_ID, withSettings({ plan_cache_mode: 'force_generic_plan' })],
    ['the parameters', BY_ID, (source) => ({ ...source, params: ['8'] })],
    ['GENERIC_PLAN', BY_ID, (source) => ({ ...source, explain: { ...source.explain, generic_plan: true } })],
    [
      'a behaviour',
      'delete from coupons returning old.id',
      (source) => ({ ...source, profile: withSwitched(source.profile, ['returnsOldAndNew']) }),
    ],
    [
      'the catalog',
      'select * from orders',
      (source) => ({ ...source, catalog: whatIf(source.catalog, { rows: { orders: 10 } }) }),
    ],
  ])('is given up on a change of %s', (_, sql, change) => {
    const source = readQuery(sql, catalog, sql === BY_ID ? { params: [7] } : {});
    const reusing = reusingAnalysis(source);
    const [before, after] = [outcome(reusing), outcome(change(reusing))];
    expect(after).toEqual(outcome(change(source)));
    expect(after).not.toEqual(before);
  });

  test('outlasts a change of a behaviour that only the planner asks about', () => {
    const source = reusingAnalysis(readQuery('select a.id from orders a join orders b using (id)', shop));
    const before = outcome(source);
    const { result, analyses } = counted(() =>
      outcome({ ...source, profile: withSwitched(source.profile, ['removesSelfJoins']) }),
    );
    expect(result).not.toEqual(before);
    expect(analyses).toBe(0);
  });

  test('is not kept from one call to the next', () => {
    expect(counted(() => [1, 2].map(() => planSql(NINE_JOINS, shop))).analyses).toBe(2);
    expect(counted(() => [1, 2].map(() => compareSql('select * from orders', shop))).analyses).toBe(2);
  });
});

const STATEMENTS: string[] = [
  NINE_JOINS,
  ...[2, 4, 7].map((size) => ormQuery(shopJson(), size, 1)),
  `select c.name, mystery(c.id) from customers c join orders o on o.customer_id = c.id
     where o.total > $1 and c.id not in (select customer_id from reviews where stars = 1)`,
  // How many of these joins are removed depends on the collapse limits.
  `select d.total, p.amount from orders a join orders b using (id) join payments p on p.order_id = a.id
     join orders c on c.id = a.id join orders d on d.id = c.id left join coupons k on k.id = a.coupon_id`,
  `select * from regions r, (select y.amount, c.country from payments y join orders o on o.id = y.order_id, customers c
     where c.id = o.customer_id) s join countries n on n.code = s.country where n.region_id = r.id`,
];
const workload = readWorkload(STATEMENTS.join(';\n'));
const withoutTimes = (result: unknown): unknown =>
  JSON.parse(JSON.stringify(result, (key, value: unknown) => (key === 'ms' ? undefined : value)));

describe('a tool', () => {
  test.each<[string, () => unknown, boolean]>([
    ['compare', () => STATEMENTS.map((sql) => compareSql(sql, shop, { seeds: 2, timeoutMs: Infinity })), true],
    ['why', () => STATEMENTS.map((sql) => whySql(sql, shop)), false],
    ['advise', () => [...STATEMENTS, UNSTEADY].map((sql) => adviseSql(sql, shop)), true],
    ['advise on a workload', () => adviseWorkload(workload, shop, { minGain: 0 }), true],
    ['indexes', () => adviseIndexes(workload, shop), false],
    ['diff of versions', () => diffWorkload(workload, shop, { serverVersion: 19 }, { serverVersion: 15 }), true],
    ['diff of settings', () => diffWorkload(workload, shop, { settings: { random_page_cost: 1, work_mem: 64 } }), true],
  ])('says the same for less work: %s', (_, run, skipsPlannings) => {
    const [quick, plain] = [counted(run), counted(() => withoutReuse(run))];
    expect(withoutTimes(quick.result)).toEqual(withoutTimes(plain.result));
    expect(quick.analyses).toBeLessThan(plain.analyses);
    if (skipsPlannings) expect(quick.plannings).toBeLessThan(plain.plannings);
  });

  const byKey = 'select * from orders o join customers c on c.id = o.customer_id where o.id = 7';

  test.each<[string, () => unknown, number]>([
    ['compare', () => compareSql(byKey, shop), 1],
    ['why', () => whySql(byKey, shop), 1],
    ['advise', () => adviseSql(NINE_JOINS, shop, { via: ['settings', 'hints'] }), 1],
    // One more for the catalog that has the candidates.
    ['indexes', () => adviseIndexes(readWorkload(NINE_JOINS), shop), 2],
    ['advise on a workload', () => adviseWorkload(readWorkload(NINE_JOINS), shop), 1],
  ])('analyzes a statement once for all its plannings: %s', (_, run, expected) => {
    const { analyses, plannings } = counted(run);
    expect(analyses).toBe(expected);
    expect(plannings).toBeGreaterThan(expected);
  });
});
