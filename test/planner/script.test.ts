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

test('a catalog from another major version is noted', () => {
  const { warnings } = planSql('select 1', { ...shopJson(), server: { version: '15.4', collation: 'C' } });
  expect(warnings).toEqual([expect.stringContaining('from PostgreSQL 15')]);
});
