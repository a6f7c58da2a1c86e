import { expect, test } from 'vitest';
import { planSql } from '../../src/index.js';
import { shopJson } from '../shop.js';

test.each([
  ['stable', 1],
  ['volatile', 0],
])('a %s set-returning SQL function draws %i warnings about inlining', (volatility, count) => {
  const body = 'SELECT id FROM customers';
  const catalog = { ...shopJson(), functions: [{ name: 'ids', returns: 'SETOF integer', body, volatility }] };
  const { warnings } = planSql('select * from ids()', catalog);
  expect(warnings.filter((warning) => warning.includes('may inline'))).toHaveLength(count);
});
