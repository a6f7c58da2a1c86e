import { expect, test } from 'vitest';
import { ORDER_LINES } from '../advise/queries.js';
import { SHOP_FILE } from '../shop.js';
import { useCommand } from './command.js';

const { pgplan, write, read } = useCommand();
const run = (command: string, ...args: string[]) =>
  pgplan([command, '-f', write('lines.sql', ORDER_LINES), '-c', SHOP_FILE, ...args]);

test('advise gives JSON, and a script that plans as promised', () => {
  const advice = JSON.parse(run('advise', '--format', 'json').stdout);
  expect(advice).toMatchObject({ settings: { join_collapse_limit: 9 }, sql: expect.stringContaining('order_items') });
  expect(advice.baselinePlan).toBeUndefined();
  const script = run('advise', '--format', 'sql');
  expect(script).toMatchObject({ status: 0, stderr: '' });
  const { stdout } = pgplan(['-c', SHOP_FILE], { input: script.stdout });
  expect(stdout.split('\n')[0]).toContain(`..${advice.advisedCost.toFixed(2)} rows`);
});

test('a line end within a literal reaches the script and the report as it is', () => {
  const file = write('crlf.sql', ORDER_LINES.replaceAll('\n', '\r\n').replace('*', "'a\r\nb'"));
  const { stdout } = pgplan(['advise', '-f', file, '-c', SHOP_FILE, '--format', 'sql']);
  expect(stdout.split('\r')).toEqual([expect.stringMatching(/'a$/), expect.stringMatching(/^\nb'/)]);
  expect(pgplan(['report', '-f', file, '-c', SHOP_FILE]).stdout).toContain('a&#13;\nb');
});

test('compare shows a skipped search in its table', () => {
  const { status, stdout, stderr } = run('compare', '--set', 'max_join_relations=30', '--seeds', '1');
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toMatch(/^dp +- +- .* skipped: .*max_join_relations/m);
});

test('report writes its page to a file', () => {
  expect(run('report', '-o', 'plan.html')).toEqual({ status: 0, stdout: '', stderr: 'notice: wrote plan.html\n' });
  expect(read('plan.html')).toContain('<title>pgplan: lines.sql</title>');
});

test('bad options are usage errors', () => {
  expect(run('advise', '--min-gain', '100')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('least gain'),
  });
  expect(run('advise', '--verify', 'shop', '--index', 'x').stderr).toContain('cannot be used with');
  expect(run('compare', '--seeds', '1.5')).toMatchObject({ status: 2, stderr: expect.stringContaining('seeds') });
});
