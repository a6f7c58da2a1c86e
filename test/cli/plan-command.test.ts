import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { explain, planSql } from '../../src/index.js';
import { NINE_JOINS, shop, SHOP_FILE } from '../shop.js';
import { useCommand } from './command.js';

const { pgplan, write, main } = useCommand();
const plan = (...args: string[]) => pgplan([...args, '--catalog', SHOP_FILE]);

const SQL = 'select * from orders where id = 42';
const DONE = { status: 0, stdout: `${explain(planSql(SQL, shop))}\n`, stderr: '' };

describe('input', () => {
  test('an argument, a file and standard input give the same plan', () => {
    expect(plan(SQL)).toEqual(DONE);
    expect(plan('plan', '-f', write('q.sql', SQL))).toEqual(DONE);
    expect(pgplan(['-c', SHOP_FILE], { input: SQL })).toEqual(DONE);
  });

  test('SQL may open with a comment', () => {
    expect(plan(`-- by id\n${SQL}`)).toEqual(DONE);
  });

  test('files saved by PowerShell are read', () => {
    const utf16 = (text: string) => Buffer.from(`\ufeff${text}\r\n`, 'utf16le');
    const catalog = '{"tables": [{"name": "t", "reltuples": 500, "columns": [{"name": "a", "type": "INT"}]}]}';
    const { stdout } = pgplan(['-f', write('16.sql', utf16('table t')), '-c', write('16.json', utf16(catalog))]);
    expect(stdout).toMatch(/^Seq Scan on t .* rows=500 /);
  });

  test('a catalog may be a schema in SQL', () => {
    const schema = write('schema.sql', 'create table t (id int primary key, note text);');
    expect(pgplan(['select * from t where id = 1', '-c', schema]).stdout).toMatch(/^Index Scan using t_pkey on t/);
  });

  test('a script prints a plan for each statement', () => {
    const script = `${SQL}; set enable_indexscan = off; ${SQL}`;
    expect(plan(script).stdout).toMatch(/^Index Scan .*\n.*\n\nBitmap Heap Scan/);
    const types = JSON.parse(plan(script, '--format', 'json').stdout).map(({ Plan }) => Plan['Node Type']);
    expect(types).toEqual(['Index Scan', 'Bitmap Heap Scan']);
  });
});

describe('options', () => {
  test('--no-costs and --set', () => {
    const { stdout } = plan(SQL, '--no-costs', '--set', 'enable_indexscan=off', '--set', 'enable_bitmapscan=off');
    expect(stdout).toContain('Parallel Seq Scan on orders\n');
  });

  test('--param by place and by number', () => {
    const sql = 'select * from orders where id = $1 and note = $2';
    expect(plan(sql, '--param', '42', '--param', 'a=b').stdout).toMatch(/\(id = '42'::bigint\)\n.*'a=b'::text/);
    expect(plan(sql, '--param', '2=NULL', '--param', '1=42').stdout).toContain('One-Time Filter: false');
  });

  test('what-if options', () => {
    expect(plan('table carriers', '--rows', 'carriers=5000').stdout).toContain('rows=5000');
    expect(plan(SQL, '--drop-index', 'orders_pkey').stdout).toContain('Seq Scan');
    const sql = 'select * from orders where address_id = 7';
    expect(plan(sql, '--index', 'create index by_address on orders (address_id)').stdout).toContain('by_address');
  });

  test('a cut search is noted on standard error', () => {
    expect(plan(NINE_JOINS).stderr).toMatch(/^notice: .*join_collapse_limit.*\n$/);
    expect(plan(NINE_JOINS, '--set', 'join_collapse_limit=9').stderr).toBe('');
  });

  test('--summary and --trace leave JSON valid', () => {
    const { stdout, stderr } = plan(NINE_JOINS, '--summary', '--trace', '--format', 'json');
    expect(JSON.parse(stdout)[0]['Join Searches'][0]).toMatchObject({ Algorithm: 'dp', Items: 8 });
    expect(stderr).toMatch(/level 8/);
  });

  test('--help has examples and the commands, and --version a version', () => {
    expect(pgplan(['--help']).stdout).toMatch(/Commands:[^]*check[^]*/);
    expect(pgplan(['help', 'check']).stdout).toMatch(/Usage: pgplan check[^]*Examples:/);
    expect(pgplan(['--version']).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
  });
});

describe('bad input exits 2 with its cause and no stack trace', () => {
  test('an error in a file has its place, a caret and a suggestion', () => {
    expect(plan('-f', write('bad.sql', 'select *\r\nfrom ordrs'))).toEqual({
      status: 2,
      stdout: '',
      stderr: [
        'error: relation "ordrs" does not exist',
        '  --> bad.sql:2:6',
        '    from ordrs',
        '         ^',
        'hint: Did you mean "orders"?\n',
      ].join('\n'),
    });
  });

  test.each<[string, () => string[], RegExp]>([
    ['no catalog', () => [SQL], /--catalog/],
    ['a missing file', () => [SQL, '-c', 'none.json'], /cannot read none.json: no such file/],
    ['broken JSON', () => [SQL, '-c', write('comma.json', '{"tables": [\n{},]}')], /comma.json:2:4[^]*no comma/],
    ['a bad catalog', () => [SQL, '-c', write('bad.json', '{"tables": [{"name": 1, "columns": 2}]}')], /tables\[0\]/],
    ['a code page', () => ['-c', SHOP_FILE, '-f', write('l1.sql', Buffer.from("\nselect 'é'", 'latin1'))], /line 2/],
    ['a misspelt setting', () => [SQL, '-c', SHOP_FILE, '--set', 'workmem=1'], /Did you mean "work_mem"/],
    ['a misspelt command', () => ['chek', 'queries'], /Did you mean "check"/],
    ['an unknown search', () => [SQL, '-c', SHOP_FILE, '--search', 'best'], /geqo/],
    ['a file given as SQL', () => ['q.sql', '-c', SHOP_FILE], /-f q.sql/],
    ['only a comment', () => ['/* later */', '-c', SHOP_FILE], /no statement/],
    [
      'deep nesting',
      () => ['-c', SHOP_FILE, '-f', write('deep.sql', `select ${'('.repeat(1e5)}1${')'.repeat(1e5)}`)],
      /nesting/,
    ],
  ])('%s', (_, args, cause) => {
    const { status, stdout, stderr } = pgplan(args());
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
    expect(stderr).toMatch(cause);
    expect(stderr).not.toMatch(/\.js:\d/);
  });
});

test('a reader that stops early is no error', async () => {
  const child = spawn(process.execPath, [main, '-c', SHOP_FILE]);
  let stderr = '';
  child.stderr.on('data', (chunk) => (stderr += chunk));
  child.stdout.destroy();
  child.stdin.end(`${SQL};`.repeat(100));
  const [status] = await once(child, 'close');
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});

test('a result that is larger than a pipe holds arrives whole', () => {
  const { status, stdout } = pgplan(['-c', SHOP_FILE], { input: `${SQL};`.repeat(5000), maxBuffer: 2 ** 26 });
  expect(status).toBe(0);
  expect(stdout.trimEnd().split('\n\n')).toHaveLength(5000);
});

test.runIf(fs.existsSync('/dev/full'))('a result that cannot be written is an error', () => {
  const full = fs.openSync('/dev/full', 'w');
  const { status, stderr } = pgplan([SQL, '-c', SHOP_FILE], { stdio: ['ignore', full, 'pipe'] });
  fs.closeSync(full);
  expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringContaining('cannot write the result') });
});

describe('the saved bytecode', () => {
  /** Whether V8 took it; null if it was not offered. `setUp` runs first. */
  function isTaken(setUp = ''): boolean | null {
    const watcher = write(
      'watch.cjs',
      `${setUp};
      const vm = require('node:vm');
      vm.Script = class extends vm.Script {
        constructor(source, options) {
          super(source, options);
          console.error(options.cachedData ? !this.cachedDataRejected : null);
        }
      };`,
    );
    return JSON.parse(pgplan([SQL, '-c', SHOP_FILE], { env: { NODE_OPTIONS: `--require ./${watcher}` } }).stderr);
  }

  test('is taken by V8', () => expect(isTaken()).toBe(true));

  test('is kept from another build of Node', () => {
    expect(isTaken("Object.defineProperty(process, 'arch', { value: [...process.arch].reverse().join('') })")).toBe(
      null,
    );
  });
});
