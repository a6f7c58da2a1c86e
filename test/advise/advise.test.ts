import { describe, expect, test } from 'vitest';
import { adviseSql, adviseWorkload, planSql, readWorkload } from '../../src/index.js';
import { causeLines, headline } from '../../src/tools/advise/wording.js';
import { shop } from '../shop.js';
import { clique, ORDER_LINES, star, UNSTEADY } from './queries.js';

const SERIAL = { settings: { max_parallel_workers_per_gather: 0 } };

describe('settings', () => {
  test('nine tables get the least join_collapse_limit that takes them all', () => {
    const advice = adviseSql(ORDER_LINES, shop);
    expect(advice).toMatchObject({ verdict: 'settings', causes: [{ setting: 'join_collapse_limit', needed: 9 }] });
    expect(advice.settings).toEqual({ join_collapse_limit: 9 });
    expect(causeLines(advice)[0]).toContain('join_collapse_limit = 8 cuts the search: {i, o, p, g, s, h, r, a}');
    expect(advice.baselineCost).toBe(planSql(ORDER_LINES, shop).plan.totalCost);
    expect(advice.advisedCost).toBe(planSql(advice.script, shop).plan.totalCost);
    expect(advice.advisedCost).toBeLessThan(advice.baselineCost / 100);
    expect(advice.planningWork.advised).toBeGreaterThan(advice.planningWork.baseline);
  });

  test('a subquery that is cut gets from_collapse_limit', () => {
    const sql = `select * from customers c, (select o.customer_id from orders o, payments p where p.order_id = o.id) s
      where s.customer_id = c.id and c.id < 5`;
    expect(adviseSql(sql, shop, { settings: { from_collapse_limit: 2 } }).settings).toEqual({ from_collapse_limit: 3 });
  });

  test('a raised limit keeps the search exhaustive where that is quick', () => {
    const advice = adviseSql(ORDER_LINES, shop, { settings: { geqo_threshold: 9 } });
    expect(advice.settings).toEqual({ join_collapse_limit: 9, geqo_threshold: 10 });
    expect(adviseSql(ORDER_LINES, shop, { settings: { geqo_threshold: 9, geqo: false } }).settings).toEqual({
      join_collapse_limit: 9,
    });
  });

  test('GEQO is named as the cause', () => {
    const { causes } = adviseSql(ORDER_LINES, shop, { settings: { join_collapse_limit: 9, geqo_threshold: 5 } });
    expect(causes).toMatchObject([{ setting: 'geqo_threshold', limit: 5, algorithm: 'geqo', items: 9 }]);
  });

  test.each([
    'explain (costs off) select 1 -- last',
    'set work_mem = 1024; explain analyze verbose select 1 /* last */;',
  ])('the statement of "%s" is bare', (sql) => {
    expect(adviseSql(sql, shop).sql).toBe('select 1');
  });
});

describe('a join too large for the exhaustive search', () => {
  const { catalog, from, sql } = star(14);
  const REWRITE = { via: ['rewrite'] } as const;

  test('gets one setting and GEQO, with the rewrite as an alternative', () => {
    const advice = adviseSql(sql, catalog, { settings: { geqo_threshold: 9, geqo_effort: 1 }, executions: 100 });
    expect(advice.settings).toEqual({ join_collapse_limit: 14 });
    const [rewrite] = advice.alternatives;
    expect(rewrite).toMatchObject({ kind: 'rewrite', settings: { join_collapse_limit: 1 } });
    expect(rewrite.cost).toBe(planSql(rewrite.script, catalog).plan.totalCost);
  });

  test('is rewritten, and costs what is promised', () => {
    const advice = adviseSql(sql, catalog, REWRITE);
    expect(advice).toMatchObject({ verdict: 'rewrite', settings: { join_collapse_limit: 1 }, obstacles: [] });
    expect(advice.sql).toMatch(/^SELECT hub.k1, t2.v\nFROM (t13\n {2}JOIN hub|hub\n {2}JOIN t13) /);
    expect(advice.advisedCost).toBe(planSql(advice.script, catalog).plan.totalCost);
    expect(advice.advisedCost).toBeLessThan(advice.baselineCost / 10);
  });

  test('keeps its parameters, and is promised the custom plan', () => {
    const advice = adviseSql(sql.replace('= 7', '= $1'), catalog, { ...REWRITE, params: [7] });
    expect(advice.sql).toContain('WHERE t13.v = $1');
    expect(advice.advisedCost).toBe(planSql(advice.script, catalog).plan.totalCost);
  });

  test('says why it cannot be rewritten', () => {
    const volatile = `select random() from ${from} where t13.v = 7`;
    const advice = adviseSql(volatile, catalog, REWRITE);
    expect(advice).toMatchObject({
      verdict: 'out-of-reach',
      settings: {},
      sql: volatile,
      advisedCost: advice.baselineCost,
    });
    expect(advice.obstacles).toEqual([
      expect.stringContaining('cannot be rewritten safely: it calls a volatile function'),
    ]);
  });
});

describe('planning time', () => {
  const SETTINGS = { via: ['settings'] } as const;

  test('keeps a higher limit from a query that runs at once, unless the plan is shared', () => {
    const { catalog, sql } = clique(7, 2000);
    const options = { ...SETTINGS, settings: { join_collapse_limit: 4 } };
    const once = adviseSql(`${sql} where t7.id = 1`, catalog, options);
    expect(once.settings).toEqual({});
    expect(once.bestCost).toBeLessThan(once.baselineCost / 2);
    const shared = adviseSql(`${sql} where t7.id = 1`, catalog, { ...options, executions: 1000 });
    expect(shared.settings.join_collapse_limit).toBeGreaterThan(4);
    expect(shared.time.baseline.planningMs).toBeCloseTo(once.time.baseline.planningMs / 1000);
  });

  test('gets a lower limit where it is the problem', () => {
    const { catalog, sql } = clique(7, 20);
    const advice = adviseSql(sql, catalog, SETTINGS);
    expect(advice.settings.join_collapse_limit).toBeLessThan(7);
    expect(causeLines(advice)).toEqual([expect.stringContaining('The time goes into planning')]);
  });

  test('is no error where the search is too long to follow', () => {
    const { catalog, sql } = clique(13, 20);
    const settings = { geqo: false, join_collapse_limit: 20, max_join_relations: 3000, adaptive_work_budget: 100 };
    const advice = adviseSql(sql, catalog, { ...SETTINGS, settings: { ...settings, geqo_effort: 1 } });
    expect(advice).toMatchObject({ verdict: 'settings', time: { isCutOff: true } });
    expect(headline(advice)).toContain('at least');
    expect(advice.warnings).toEqual([expect.stringContaining("PostgreSQL's own plan is not known")]);
  });
});

describe('a workload', () => {
  const { catalog, from } = star(9);
  const heavy = `-- name: heavy\nselect 1 from ${from} where t8.v = 7;\n-- name: broken\nselect * from nowhere;\n`;
  const light = `-- name: light\nselect 1 from ${from} where hub.k8 = 7 and hub.k1 = 7;`;
  const weighted = (weights) => {
    const { statements, warnings } = readWorkload(heavy + light);
    return { warnings, statements: statements.map((each) => ({ ...each, weight: weights[each.name] ?? 1 })) };
  };

  test('gets the one setting that is best for all, with who gains and who loses', () => {
    const { settings, statements, failures } = adviseWorkload(weighted({}), catalog);
    expect(settings).toEqual({ join_collapse_limit: 9 });
    expect(statements.map(({ name, change }) => `${name} ${change}`)).toEqual(['heavy gains', 'light loses']);
    expect(failures).toEqual([{ name: 'broken', message: expect.stringContaining('nowhere') }]);
  });

  test('follows the weights', () => {
    expect(adviseWorkload(weighted({ light: 100_000 }), catalog).settings.join_collapse_limit).toBeLessThan(8);
  });
});

describe('no advice', () => {
  test('where the search is already exhaustive', () => {
    const advice = adviseSql('select * from orders o join customers c on c.id = o.customer_id', shop);
    expect(advice).toMatchObject({ verdict: 'no-gain', causes: [], advisedCost: advice.baselineCost });
    expect(headline(advice)).toContain('exhaustively');
  });

  test('where the gain is below the least that was asked for', () => {
    expect(adviseSql(ORDER_LINES, shop, { minGain: 0.9999 }).verdict).toBe('no-gain');
    expect(() => adviseSql(ORDER_LINES, shop, { minGain: 1 })).toThrow('the least gain');
    expect(() => adviseSql(ORDER_LINES, shop, { via: ['setings' as 'settings'] })).toThrow('no kind of advice');
  });

  test('where the gain vanishes under common estimates', () => {
    const { verdict, baselineCost, bestCost, commonCosts, settings } = adviseSql(UNSTEADY, shop, {
      ...SERIAL,
      executions: 1000,
    });
    expect({ verdict, settings }).toEqual({ verdict: 'illusory', settings: {} });
    expect(bestCost).toBeLessThan(0.95 * baselineCost);
    expect(commonCosts.other).toBeGreaterThan(0.95 * commonCosts.baseline);
  });
});

describe('the script', () => {
  const scriptOf = (sql, options = {}) => adviseSql(sql, shop, options).script;

  test.each([
    ['begin; explain analyze delete from orders; rollback', 'delete from orders', 'writes'],
    ['with d as (delete from orders returning id) table d', null, 'writes'],
    ['copy (delete from orders returning (id)) to stdout', 'delete from orders returning (id)', 'writes'],
    ['create table t as select 1', null, 'creates a table'],
    ["insert into regions values (1, 'x')", null, 'writes'],
    ['select * from (select id from orders for update) o', null, 'locks rows'],
    ["select 1 where exists (select nextval('s'))", null, 'calls the volatile function nextval'],
  ])('for "%s" changes nothing', (sql, bare, reason) => {
    expect(scriptOf(sql).split('\n')).toEqual([
      `-- The statement ${reason}, so this script only shows its plan and changes nothing.`,
      'BEGIN READ ONLY;',
      `EXPLAIN ${bare ?? sql};`,
      'ROLLBACK;',
    ]);
  });

  test('does not execute a prepared write', () => {
    expect(scriptOf('prepare d(int) as delete from orders where id = $1; execute d(7)')).toContain(
      'PREPARE d(int) AS\ndelete from orders where id = $1;\nEXPLAIN execute d(7);\nDEALLOCATE d;\nROLLBACK;',
    );
  });

  test('keeps the settings that are in force, and that a server knows', () => {
    const sql = `set search_path = "My App", public; set app.tenant = 'o''hara'; set geqo = off; reset geqo;
      begin; set local enable_sort = off; commit; set max_join_relations = 99; select 1`;
    expect(
      scriptOf(sql, { settings: { work_mem: '64MB' } })
        .split('\n')
        .slice(1, -2),
    ).toEqual([
      "SET LOCAL work_mem = '64MB';",
      "SET LOCAL search_path = 'My App', public;",
      "SET LOCAL app.tenant = 'o''hara';",
    ]);
  });

  test('gives parameters their values, or else shows the generic plan', () => {
    const sql = 'select id from customers where name = $2';
    expect(scriptOf(sql, { params: [null, "o'hara"] })).toContain(
      `PREPARE pgplan_advised(text, unknown) AS\n${sql};\nEXECUTE pgplan_advised(NULL, 'o''hara');`,
    );
    expect(scriptOf(sql)).toMatch(/force_generic_plan;[^]*EXPLAIN EXECUTE pgplan_advised\(NULL, NULL\)/);
  });

  test('prepares the rewritten query of an EXECUTE', () => {
    const { catalog, sql } = star(10);
    const script = `prepare q(int) as ${sql.replace('= 7', '= $1')}; explain execute q(7)`;
    const advice = adviseSql(script, catalog, { via: ['rewrite'] });
    expect(advice.script).toContain(`PREPARE q(int) AS\n${advice.sql};\nexecute q(7);`);
    expect(planSql(advice.script, catalog).plan.totalCost).toBe(advice.advisedCost);
  });
});
