import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { planSql } from '../../src/index.js';
import { EDGES } from '../search/graphs.js';
import { shop, SHOP_FILE } from '../shop.js';
import { useCommand } from './command.js';

const { pgplan, write } = useCommand();

const numbered = (length, make) => Array.from({ length }, (_, i) => make(i));
const tableOf = (name, width) => ({ name, columns: numbered(width, (i) => ({ name: `c${i}`, type: 'int' })) });
const WIDE = { tables: [tableOf('a', 1600), tableOf('b', 1600)] };

function star(size) {
  const conditions = EDGES.star(size).map(([a, b]) => `t${a}.c${b} = t${b}.c0`);
  return {
    sql: `select 1 from ${numbered(size, (i) => `t${i}`)} where ${conditions.join(' and ')}`,
    catalog: { tables: numbered(size, (i) => tableOf(`t${i}`, size)) },
  };
}

describe('in a small heap', () => {
  const small = { env: { ...process.env, NODE_OPTIONS: '--max-old-space-size=128' } };
  const REFUSED = /needs more memory than Node's heap of 128 MB[^]*--max-old-space-size/;

  test('a search is refused before it fills it', () => {
    const { sql, catalog } = star(22);
    const { status, stderr } = pgplan(
      [sql, '-c', write('star.json', JSON.stringify(catalog)), '--set', 'geqo=off'],
      small,
    );
    expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringMatching(REFUSED) });
  });

  test.each([
    [5, 0],
    [30, 2],
    [70, 2],
  ])('a catalog of %d MB ends with status %d', (megabytes, expected) => {
    const { tables } = JSON.parse(fs.readFileSync(SHOP_FILE, 'utf8'));
    const { columns } = tables.find(({ name }) => name === 'addresses');
    const count = Math.ceil((megabytes * 2 ** 20) / JSON.stringify(columns).length);
    const catalog = write(
      'large.json',
      JSON.stringify({ tables: numbered(count, (i) => ({ name: `t${i}`, columns })) }),
    );
    const { status, stderr } = pgplan(['table t1', '-c', catalog], small);
    expect(status).toBe(expected);
    expect(REFUSED.test(stderr)).toBe(expected !== 0);
  });
});

describe('the time limit', () => {
  test('ends a single join of many keys', () => {
    expect(() => planSql('select 1 from a natural join b', WIDE, { timeoutMs: 500 })).toThrow(/time limit of 500 ms/);
  });

  test('ends the command while it still parses', () => {
    // The syntax error would be the answer if the parser came to its end.
    const file = write('long.sql', `select ${numbered(200_000, String)};`.repeat(3) + 'from');
    const { status, stderr } = pgplan(['-f', file, '-c', SHOP_FILE, '--timeout', '1ms']);
    expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringMatching(/time limit of 1 ms/) });
  });

  test('leaves other errors as they are', () => {
    const args = ['select nmae from customers', '-c', SHOP_FILE];
    expect(pgplan([...args, '--timeout', '2min'])).toEqual(pgplan(args));
  });
});

test('a long search reports its progress', () => {
  const steps = [];
  const { sql, catalog } = star(14);
  planSql(sql, catalog, { search: 'dp', onProgress: (step) => steps.push(step) });
  expect(steps[0]).toBe('dp search of 14 items, 32,768 joins tried');
});

test('a UNION ALL of 2,000 branches is planned', () => {
  const sql = numbered(2000, (i) => `select name from carriers where id = ${i}`).join(' union all ');
  const { plan } = planSql(sql, shop, { settings: { max_parallel_workers_per_gather: 0 } });
  expect([plan.type, plan.children.length]).toEqual(['Append', 2000]);
});
