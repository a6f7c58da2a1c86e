import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { adviseSql, explain, loadCatalog, planSql } from '../../src/index.js';
import { planQuery } from '../../src/planner/plan-sql.js';
import { readQuery } from '../../src/planner/script.js';
import { withHints } from '../../src/planner/statement-hints.js';
import { ORDER_LINES } from '../advise/queries.js';
import { shop, shopJson } from '../shop.js';
import { CASES, statementOf } from './cases.mjs';

const recorded = (name) => fs.readFileSync(new URL(`recorded/${name}`, import.meta.url), 'utf8');
const catalogOf = (extension) => JSON.parse(recorded(`${extension}.catalog.json`));

describe.each(Object.keys(CASES))('%s', (extension) => {
  const catalog = loadCatalog(catalogOf(extension));
  const plans = recorded(`${extension}.plan`)
    .trim()
    .split(/\r?\n\r?\n/);

  test.each(CASES[extension].map((each, i) => [each[0], each, plans[i]]))('%s', (hints, each, plan) => {
    const { sql, settings } = statementOf(extension, each);
    const result = planSql(sql, catalog, { settings });
    expect(`-- ${hints}\n${explain(result)}`).toBe(plan.replaceAll('\r', ''));
    const reason = each[2] ? expect.stringContaining(each[2]) : undefined;
    expect(result.hints.find(({ followed }) => !followed)?.reason).toEqual(reason);
    expect(result.warnings[0]).toEqual(reason);
  });
});

describe('whether the server would read them', () => {
  const QUERY = 'select * from orders o where id = 5';
  const HINTED = `/*+ SeqScan(o) */ ${QUERY}`;
  const withExtension = loadCatalog({ ...shopJson(), extensions: ['pg_trgm', 'pg_hint_plan'] });
  const outcome = (sql, catalog, options?) => {
    const { plan, warnings } = planSql(sql, catalog, options);
    return [plan.type !== 'Index Scan', ...warnings];
  };
  const ignored = (why) => [false, expect.stringContaining(why)];

  test('a comment needs a sign of pg_hint_plan', () => {
    expect(outcome(HINTED, shop)).toEqual(ignored('the catalog does not show pg_hint_plan'));
    expect(outcome(HINTED, withExtension)).toEqual([true]);
    expect(outcome(`load 'pg_hint_plan'; ${HINTED}`, shop)).toEqual([true]);
    expect(outcome(HINTED, shop, { settings: { 'pg_hint_plan.enable_hint': true } })).toEqual([true]);
    expect(outcome(`set pg_hint_plan.enable_hint = off; ${HINTED}`, withExtension)).toEqual(ignored('is off'));
    expect(outcome(`${QUERY} and 'a' <> '/*+ SeqScan(o) */'`, withExtension)).toEqual([false]);
  });

  test('a comment is found around EXPLAIN and in a PREPARE, and after other text only from 17', () => {
    expect(outcome(`-- A note.\n/*+ SeqScan(o) */ -- Another.\n-- And more.\nexplain ${QUERY}`, withExtension)).toEqual(
      [true],
    );
    expect(outcome(`prepare p as ${HINTED}; execute p`, withExtension)).toEqual([true]);
    expect(outcome(`-- ${HINTED.replace('*/ ', '*/\n')}`, withExtension)).toEqual([false]);
    const late = `${QUERY} /*+ SeqScan(o) */`;
    expect(outcome(late, withExtension, { serverVersion: 17 })).toEqual([true]);
    expect(outcome(late, withExtension, { serverVersion: 16 })).toEqual(ignored('it must come before'));
  });

  test('later releases skip a hint whose index is missing, and can hide an index', () => {
    const missing = `/*+ IndexScan(o nothing) */ ${QUERY}`;
    expect([16, 17].map((serverVersion) => outcome(missing, withExtension, { serverVersion })[0])).toEqual([
      true,
      false,
    ]);
    const hidden = `/*+ DisableIndex(o orders_pkey) */ ${QUERY}`;
    expect(outcome(hidden, withExtension)).toEqual([true]);
    expect(outcome(hidden, withExtension, { serverVersion: 17 })).toEqual(ignored('unknown keyword'));
  });

  test('advice needs 19, and its library', () => {
    const set = `set pg_plan_advice.advice = 'SEQ_SCAN(o)'; ${QUERY}`;
    expect(outcome(set, shop)).toEqual(ignored('PostgreSQL 18 has no pg_plan_advice'));
    expect(outcome(set, shop, { serverVersion: 19 })).toEqual([true, expect.stringContaining('had not loaded')]);
    expect(outcome(`load 'pg_plan_advice'; ${set}`, shop, { serverVersion: 19 })).toEqual([true]);
  });

  test.each([
    'SEQ_SCAN(o',
    'SEQSCAN(o)',
    'INDEX_SCAN(o)',
    'JOIN_ORDER()',
    'SEQ_SCAN(o#0)',
    'SEQ_SCAN(o/part)',
    `JOIN_ORDER${'('.repeat(9999)}`,
  ])('malformed advice is an error, case %#', (advice) => {
    const options = { serverVersion: 19, settings: { 'pg_plan_advice.advice': advice } };
    expect(() => planSql(QUERY, shop, options)).toThrow(/could not parse the plan advice/);
  });

  test.each(['SEQ_SCAN(o)', 'SeqScan(o)', '/*+ SeqScan(o) */'])('a tool can impose %s on any server', (text) => {
    expect(planQuery(withHints(readQuery(QUERY, shop), text)).hints).toMatchObject([{ followed: true }]);
  });
});

describe('as advice', () => {
  const replanned = ({ script }, options?) => planSql(script, shop, options);

  test('pg_plan_advice comes in the settings, with the limits that its order needs', () => {
    const options = { serverVersion: 19, settings: { geqo_threshold: 9 } };
    const advice = adviseSql(ORDER_LINES, shop, { ...options, via: ['hints'] });
    expect(advice.settings).toEqual({
      join_collapse_limit: 9,
      geqo_threshold: 10,
      'pg_plan_advice.advice': expect.stringMatching(/^JOIN_ORDER\([^A-Z]*\)$/),
    });
    expect(advice.advisedCost).toBeLessThan(advice.baselineCost / 100);
    expect(replanned(advice, options)).toMatchObject({
      plan: { totalCost: advice.advisedCost },
      hints: [{ followed: true }],
    });
  });

  test('a comment for pg_hint_plan comes in the SQL, in place of an older one', () => {
    const advice = adviseSql(`/*+ SeqScan(c) */ ${ORDER_LINES}`, shop, { via: ['hints'] });
    expect(advice.sql).toMatch(/^\/\*\+ Leading\(\([^A-Z]*\) \*\/\nselect/);
    expect(advice.sql).not.toContain('SeqScan(c)');
    expect(advice.warnings).toContainEqual(expect.stringContaining('the hints need pg_hint_plan'));
    expect(replanned(advice)).toMatchObject({ plan: { totalCost: advice.advisedCost }, hints: [{ followed: true }] });
  });

  test('they are left out unless the server takes them', () => {
    const kinds = (sql) => adviseSql(sql, shop).alternatives.map(({ kind }) => kind);
    expect(kinds(ORDER_LINES)).toEqual(['rewrite']);
    expect(kinds(`load 'pg_hint_plan'; ${ORDER_LINES}`)).toEqual(['hints', 'rewrite']);
  });

  test('a name that would end the comment is refused', () => {
    const sql = ORDER_LINES.replace(/\bg\b/g, '"*/ drop"');
    const { verdict, obstacles } = adviseSql(sql, shop, { via: ['hints'] });
    expect([verdict, obstacles[0]]).toEqual(['out-of-reach', expect.stringContaining('would end the comment')]);
  });

  test('other advice keeps the comment that a statement has', () => {
    const { verdict, sql } = adviseSql(`load 'pg_hint_plan'; /*+ SeqScan(g) */ explain ${ORDER_LINES}`, shop, {
      via: ['settings'],
    });
    expect([verdict, sql]).toEqual(['settings', expect.stringMatching(/^\/\*\+ SeqScan\(g\) \*\/\nselect/i)]);
  });
});
