import { expect, test } from 'vitest';
import { describeJoins } from '../../src/index.js';
import { NINE_JOINS, shop, SHOP_FILE } from '../shop.js';
import { useCommand } from './command.js';

const { pgplan } = useCommand();
const joinlist = (...args: string[]) => pgplan(['joinlist', '--catalog', SHOP_FILE, ...args]).stdout;

test('nine chained joins are cut after the eighth', () => {
  const text = joinlist(NINE_JOINS);
  expect(text).toContain('Joinlist: [[i, o, c, a, y, s, k, p], u]\n');
  expect(text).toContain('join_collapse_limit = 8 joins {i, o, c, a, y, s, k, p} first; 9 would not cut here');
});

test('outer joins show their minimum sides and what they may swap with', () => {
  const text = joinlist(`select * from customers c left join warehouses w on w.id = c.rep_id
    left join countries n on n.code = w.country`);
  expect(text).toMatch(
    /#2 \{c, w\} LEFT JOIN \{n\}\n +needs \{w\} on the left and \{n\} on the right\n.*\n +may swap with #1/,
  );
});

test("the JSON is the library's description", () => {
  expect(JSON.parse(joinlist(NINE_JOINS, '--format', 'json')).levels).toEqual(describeJoins(NINE_JOINS, shop).levels);
});
