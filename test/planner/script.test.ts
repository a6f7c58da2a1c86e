import { describe, expect, test } from 'vitest';
import { CatalogError, explain, planScript, planSql, SqlError } from '../../src/index.js';
import { shop, shopJson } from '../shop.js';

const thrownBy = (work: () => unknown) => {
  try {
    return work();
  } catch (error) {
    return error;
  }
};

describe('settings', () => {
  const tuned = () => ({ ...shopJson(), settings: { work_mem: '1MB', geqo_effort: 1, geqo_threshold: 20 } });

  test("the script's override the caller's, and those the catalog's", () => {
    const { settings } = planSql("set work_mem = '3MB'; select 1", tuned(), {
      settings: { work_mem: '2MB', geqo_effort: 2 },
    });
    expect(settings).toMatchObject({ work_mem: 3072, geqo_effort: 2, geqo_threshold: 20, join_collapse_limit: 8 });
  });

  test("RESET returns to the caller's, and SET LOCAL ends with its transaction", () => {
    const script = `set work_mem = 100; select 1; begin; set local work_mem = 200; select 1; commit; select 1;
      reset work_mem; select 1; set work_mem = 300; reset all; select 1`;
    const results = planScript(script, shop, { settings: { work_mem: 64 } });
    expect(results.map(({ settings }) => settings.work_mem)).toEqual([100, 200, 100, 64, 64]);
  });

  test('one call leaves the next alone', () => {
    planSql('set enable_seqscan = off; table carriers', shop);
    expect(planSql('table carriers', shop).settings.enable_seqscan).toBe(true);
  });

  test('search_path and the time zone take effect', () => {
    const sql = "set search_path = audit; set time zone 'Asia/Tokyo'; select * from log where at = '2025-01-01 00:00Z'";
    expect(explain(planSql(sql, shop))).toContain("'2025-01-01 09:00:00+09'");
  });

  test("the server's other settings are passed over, but not a misspelt one", () => {
    expect(planSql("set statement_timeout = '5s'; set app.user_id = 7; select 1", shop).warnings).toEqual([]);
    expect(thrownBy(() => planSql('select 1;\nset enable_seqscans = off', shop))).toMatchObject({
      code: 'setting',
      line: 2,
      column: 1,
      hint: 'Did you mean "enable_seqscan"?',
    });
  });

  test("a bad value in the catalog's is the catalog's error", () => {
    const error = thrownBy(() => planSql('select 1', { ...shopJson(), settings: { work_mem: 'lots' } }));
    expect(error).toBeInstanceOf(CatalogError);
    expect(error).toMatchObject({ path: 'settings.work_mem' });
  });
});

describe('a leading EXPLAIN', () => {
  test("gives explain's defaults", () => {
    const result = planSql('explain (costs off, format json) table carriers', shop);
    expect(JSON.parse(explain(result))[0].Plan).not.toHaveProperty('Total Cost');
    expect(explain(result, { format: 'text' })).toBe('Seq Scan on carriers');
  });

  test('warns of what needs a server', () => {
    expect(planSql('explain (analyze, buffers, timing off) select 1', shop).warnings).toEqual([
      'EXPLAIN (ANALYZE, BUFFERS) needs a server and is passed over',
    ]);
  });

  test('refuses what it cannot print', () => {
    expect(() => planSql('explain (format yaml) select 1', shop)).toThrow('EXPLAIN (FORMAT YAML) is not supported');
    expect(thrownBy(() => planSql('explain (cost off) select 1', shop))).toMatchObject({
      hint: 'Did you mean "costs"?',
    });
  });
});

describe('parameters', () => {
  const sql = 'select * from products where id = any ($1) and name <> $2';

  test('values give the custom plan', () => {
    expect(planSql(sql, shop, { params: [[1, 2n, null], "it's"] }).plan).toMatchObject({
      indexCondition: "(id = ANY ('{1,2,NULL}'::integer[]))",
      filter: "(name <> 'it''s'::text)",
    });
  });

  test('the generic plan can be forced', () => {
    const generic = planSql(sql, shop).plan;
    expect(generic.filter).toBe('(name <> $2)');
    const params = [[1], 'x'];
    expect(planSql(sql, shop, { params, settings: { plan_cache_mode: 'force_generic_plan' } }).plan).toEqual(generic);
    expect(planSql(`explain (generic_plan) ${sql}`, shop, { params }).plan).toEqual(generic);
  });
});

describe('errors', () => {
  test('the column counts characters, and a long line is cut around the caret', () => {
    const error = thrownBy(() =>
      planSql(`select\n\t'${'😀'.repeat(100)}', nme, ${'1, '.repeat(100)}1 from carriers`, shop),
    );
    expect(error).toBeInstanceOf(SqlError);
    expect(error).toMatchObject({ line: 2, column: 106 });
    const [line, caret] = (error as SqlError).excerpt!.split('\n');
    expect([...line].slice(caret.length - 1).join('')).toMatch(/^nme, .{45}\.\.\.$/);
  });

  test('planSql takes exactly one statement', () => {
    expect(() => planSql('select 1; select 2', shop)).toThrow('expected one statement, found 2');
    expect(() => planSql('set geqo = off', shop)).toThrow('no statement to plan');
  });
});

describe('server versions', () => {
  const from = (version, more = {}) => ({ ...shopJson(), server: { version, ...more } });
  const planAs = (serverVersion, sql, options = {}) => planSql(sql, shop, { serverVersion, ...options });

  test("the version is the caller's, else the catalog's, else 18", () => {
    expect(planSql('select 1', from('16.4 (Debian)')).serverVersion).toBe(16);
    expect(planSql('select 1', from('16.4'), { serverVersion: '19beta1' }).serverVersion).toBe(19);
    expect(planSql('select 1', { tables: [] }).serverVersion).toBe(18);
    expect(() => planAs('new', 'select 1')).toThrow('"new" is not a version of PostgreSQL');
  });

  test('one without a profile gets the nearest, and a warning', () => {
    expect(planSql('select 1', { server: { version: '9.6.24' }, tables: [] }).warnings).toEqual([
      'the catalog is from PostgreSQL 9; plans are those that PostgreSQL 15 would choose',
    ]);
    expect(planAs(20, 'select 1')).toMatchObject({ serverVersion: 19, warnings: [expect.stringContaining('20')] });
    expect(planAs(17, 'select 1').warnings).toEqual([]);
  });

  test('each has its own settings and defaults', () => {
    expect([18, 19].map((version) => planAs(version, 'select 1').settings.jit)).toEqual([true, false]);
    const refusal = 'PostgreSQL 17 has no setting "enable_self_join_elimination"';
    expect(() => planAs(17, 'set enable_self_join_elimination = off; select 1')).toThrow(refusal);
    expect(() => planAs(17, 'select 1', { settings: { enable_self_join_elimination: false } })).toThrow(refusal);
    expect(planAs(15, 'set force_parallel_mode = on; select 1').settings.debug_parallel_query).toBe('on');
  });

  test.each([
    [16, 'select 1_000'],
    [16, 'select json_arrayagg(id) from orders'],
    [16, "select 'x' is json"],
    [17, 'select now() at local'],
    [17, 'merge into regions r using carriers c on r.id = c.id when not matched by source then delete'],
    [18, 'delete from regions returning with (old as o) o.id'],
  ])('%i is the first to accept: %s', (first, sql) => {
    expect(planAs(first, sql).plan.totalCost).toBeGreaterThan(0);
    expect(() => planAs(first - 1, sql)).toThrow(`PostgreSQL ${first - 1} does not accept`);
  });

  test('what only 19 can parse is named', () => {
    const sql = 'select lag(id) ignore nulls over () from orders';
    expect(thrownBy(() => planAs(19, sql))).toMatchObject({
      code: 'unsupported',
      message: expect.stringContaining('IGNORE NULLS'),
    });
    expect(thrownBy(() => planAs(18, sql))).toMatchObject({ code: 'syntax' });
  });

  test('each has its own built-ins', () => {
    const complete = { complete: true, tables: [] };
    const plan = (serverVersion, sql) => () => planSql(sql, complete, { serverVersion });
    for (const [first, sql] of [
      [18, 'select uuidv7()'],
      [18, 'select 1::bytea'],
      [19, 'select null::oid8 < null::oid8'],
    ] as const) {
      expect(plan(first, sql)).not.toThrow();
      expect(plan(first - 1, sql)).toThrow(SqlError);
    }
  });

  // The counts are those of a server with JIT.
  test('the JIT section follows a plan that such a server would compile', () => {
    const sql = 'select * from customers c where not exists (select from orders o where o.customer_id = c.id)';
    const catalog = from('15.18', { jit_available: true });
    const settings = { jit_above_cost: 0, jit_inline_above_cost: 0, max_parallel_workers_per_gather: 0 };
    const result = planSql(sql, catalog, {
      settings: { ...settings, enable_mergejoin: false, enable_indexonlyscan: false },
    });
    expect(explain(result).split('\n').slice(-3)).toEqual([
      'JIT:',
      '  Functions: 10',
      '  Options: Inlining true, Optimization false, Expressions true, Deforming true',
    ]);
    expect(JSON.parse(explain(result, { format: 'json' }))[0].JIT.Functions).toBe(10);
    expect(explain(result, { costs: false })).not.toContain('JIT');
    expect(planSql(sql, catalog).plan.jit).toBeUndefined();
    expect(planSql(sql, from('15.18'), { settings }).plan.jit).toBeUndefined();
  });
});
