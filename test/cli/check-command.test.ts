import { beforeAll, expect, test } from 'vitest';
import { SHOP_FILE, shopJson } from '../shop.js';
import { useCommand } from './command.js';

const { pgplan, write, read } = useCommand();
const check = (...args: string[]) => pgplan(['check', '--catalog', SHOP_FILE, ...args]);

beforeAll(() => {
  write('queries/by-id.sql', "select * from orders where id = 42 and note <> '</a> & \x01'");
  write('queries/more/carriers.sql', 'table carriers');
  expect(check('queries', '--update').stdout).toContain('2 written');
});

test('an unchanged catalog passes, and an update then writes nothing', () => {
  expect(check('queries')).toMatchObject({ status: 0, stdout: expect.stringContaining('2 passed') });
  expect(check('queries', '--update').stdout).toContain('2 unchanged');
  expect(JSON.parse(read('queries/by-id.plan.json')).version).toBe(1);
});

test('a dropped index fails and shows the changed node', () => {
  const catalog = shopJson();
  const orders = catalog.tables.find(({ name }) => name === 'orders');
  orders.indexes = orders.indexes.filter(({ name }) => name !== 'orders_pkey');
  const { status, stdout } = pgplan(['check', 'queries', '--catalog', write('dropped.json', JSON.stringify(catalog))]);
  expect(status).toBe(1);
  expect(stdout).toMatch(
    /cost rose[^]*- Index Scan using orders_pkey[^]*\+ .*Seq Scan on orders[^]*1 failed, 1 passed/,
  );
});

test('a missing baseline fails', () => {
  expect(check(write('new.sql', 'select 1'))).toMatchObject({ status: 1, stdout: expect.stringContaining('--update') });
});

test("bad files do not hide the others' results", () => {
  write('damaged.plan.json', '<<<<<<< HEAD');
  const bad = [write('typo.sql', 'selec 1'), write('damaged.sql', 'select 1'), 'none.sql'];
  const { status, stdout } = check(...bad, 'queries', '--format', 'json');
  expect(status).toBe(2);
  expect(JSON.parse(stdout).files.map((file) => file.status)).toEqual(['error', 'error', 'error', 'passed', 'passed']);
});

test('JUnit output keeps SQL as text', () => {
  const { stdout } = check('queries', '--drop-index', 'orders_pkey', '--format', 'junit');
  expect(stdout).toContain('<testsuite name="pgplan check" tests="2" failures="1" errors="0">');
  expect(stdout).toContain("'&#60;/a&#62; &#38; \ufffd'");
});

test('a folder without queries is an error, not a pass', () => {
  write('empty/notes.txt', '');
  expect(check('empty')).toMatchObject({ status: 2, stderr: 'error: no SQL files in empty\n' });
});

test('JSON and JUnit name each statement and carry its warnings', () => {
  write('named/a.sql', '-- name: Absolute\nselect * from orders where id = @id;\n-- name: Typo\nselec :a;');
  expect(check('named', '--update').status).toBe(2);
  expect(JSON.parse(check('named', '--format', 'json').stdout).files).toMatchObject([
    {
      status: 'error',
      statements: [{ name: 'Absolute', problems: [], warnings: [expect.stringContaining('absolute value')] }],
      errors: [{ name: 'Typo', error: expect.stringContaining('a.sql:4:1') }],
    },
  ]);
  expect(check('named', '--format', 'junit').stdout).toMatch(
    /a.sql: Absolute".*\n *<system-err>warning: @id[^]*a.sql: Typo".*\n *<error/,
  );
});
