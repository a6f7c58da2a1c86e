// What is kept on a catalog must not carry anything over from one call to the next.
import { expect, test } from 'vitest';
import { explain, loadCatalog, planSql } from '../../src/index.js';
import { Draw } from '../bench/draw.mjs';
import { asScript, randomQueries } from '../bench/random-queries.mjs';
import { shopJson } from '../shop.js';

const column = (name, type = 'integer') => ({ name, type });
const index = (name, columns, more) => ({ name, method: 'btree', columns, reltuples: 1000, relpages: 5, ...more });
const withIndexes = (...indexes) =>
  loadCatalog({
    version: 1,
    tables: [
      { name: 't', reltuples: 1e6, relpages: 1e4, columns: [column('a'), column('b'), column('c', 'text')], indexes },
    ],
  });

test('a plan does not depend on those before it', () => {
  const document = shopJson();
  const makeQuery = randomQueries(document);
  const scripts = Array.from({ length: 25 }, (_, seed) => asScript(makeQuery(new Draw(seed))));
  const outcomes = (order) => {
    const catalog = loadCatalog(document);
    return order.map((script) => {
      const result = planSql(script, catalog, {
        serverVersion: 16 + (script.length % 3),
        settings: { geqo_effort: 1 },
      });
      return [explain(result), result.plan.totalCost, result.warnings];
    });
  };
  expect(outcomes(scripts)).toEqual(outcomes(scripts.toReversed()).reverse());
});

test('a partial index serves only the queries that imply its predicate', () => {
  const catalog = withIndexes(index('partial', ['a'], { where: '(b = 1)' }));
  const usesIt = (b) => explain(planSql(`select * from t where a = 5 and b = ${b}`, catalog)).includes('partial');
  expect([1, 2, 1].map(usesIt)).toEqual([true, false, true]);
});

test('a warning about an index is repeated on each use of its table', () => {
  const catalog = withIndexes(index('odd', [{ column: 'c', opclass: 'no_such_ops' }]));
  for (const sql of ['select * from t', 'select * from t', 'select * from (select 1) s, t'])
    expect(planSql(sql, catalog).warnings.join()).toContain('no_such_ops');
});

test('settings that the caller changes, before or after a call, are read anew', () => {
  const catalog = withIndexes();
  const settings = { work_mem: '1MB' };
  const inForce = () => planSql('select 1', catalog, { settings }).settings;
  inForce().work_mem = 64;
  expect(inForce().work_mem).toBe(1024);
  settings.work_mem = '2MB';
  expect(inForce().work_mem).toBe(2048);
  settings.search_path = ['public'];
  inForce();
  settings.search_path.push('more');
  expect(inForce().search_path).toEqual(['public', 'more']);
  settings.work_mem = 'much';
  expect(inForce).toThrow('invalid value');
  expect(inForce).toThrow('invalid value');
});
