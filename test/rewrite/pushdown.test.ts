import { expect, test } from 'vitest';
import type { SubqueryEntry } from '../../src/query/query.js';
import { isDistinctFor } from '../../src/rewrite/proofs/distinctness.js';
import { pushIntoSubquery } from '../../src/rewrite/push-down/pushdown.js';
import { Types } from '../../src/types/builtin.js';
import { analyzed } from './rewritten.js';

function pushed(subquery: string, condition: string): ReturnType<typeof pushIntoSubquery> {
  const { query, statement } = analyzed(`select from (${subquery}) s(p, q) where ${condition}`);
  return pushIntoSubquery(query.relations[0] as SubqueryEntry, query.from.quals, new Set(), statement);
}

const RANKED = 'select x, rank() over (partition by x order by y) from a';

test.each([
  ['select x, count(*) from a group by x', 'q > 1', false],
  ['select x, y from a limit 5', 'p = 1', true],
  ['select distinct on (x) x, y from a', 'p = 1', false],
  ['select distinct on (x) x, y from a', 'q = 1', true],
  ['select distinct x, y from a', 'p > random()', true],
  ['select x, y from a union select x, y from b', 'p = 1', false],
  ['select x, y from a except select x, y from b', 'p = 1', true],
  ['select x, generate_series(1, y) from a', 'q = 1', true],
  [RANKED, 'p = 1', false],
  [RANKED, 'q <= 3', false],
  [RANKED, 'q = 3', true],
  [RANKED, 'q > 3', true],
])('over %s, the scan keeps %s: %s', (subquery, condition, isKept) => {
  expect(pushed(subquery, condition).kept).toEqual([isKept]);
});

test('a rank that must equal 3 stops its window after 3', () => {
  expect(pushed(RANKED, 'q = 3').query.windows[0].runConditions).toMatchObject([{ op: { name: '<=' } }]);
});

test('an output that nothing reads is not computed', () => {
  const { targets } = pushed('select x, sum(y) from a group by x', 'p = 1').query;
  expect(targets.map(({ expr }) => expr.kind)).toEqual(['column', 'const']);
});

test.each([
  ['select distinct x from a', true],
  ['select distinct x, y from a', false],
  ['select x, count(*) from a group by x', true],
  ['select x from a group by rollup (x)', false],
  ['select max(x) from a', true],
  ['select x from a union select x from b', true],
  ['select x from a union all select x from b', false],
  ['select x, generate_series(1, 2) from a group by x', false],
])('%s is unique in its first column: %s', (sql, isUnique) => {
  const { query, statement } = analyzed(sql);
  const op = statement.catalog.types.operator('=', Types.int4, Types.int8)!;
  expect(isDistinctFor(query, [{ column: 1, op }])).toBe(isUnique);
});
