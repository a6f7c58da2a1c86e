import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { checkWorkload, explain, planScript, readWorkload } from '../../src/index.js';
import { planQuery } from '../../src/planner/plan-sql.js';
import { RECORDED_LIMITS } from '../../src/tools/workload/recorded-calls.js';
import { WorkloadRunner } from '../../src/tools/workload/runner.js';
import { shop } from '../shop.js';

/** What one session made PostgreSQL 18 write, in each of its three formats. */
const recorded = (name: string) => fs.readFileSync(new URL(`recorded/${name}`, import.meta.url), 'utf8');
const read = (text: string, name = 'queries.sql') => readWorkload([{ name, text }]);
const outline = (text: string, name?: string) =>
  read(text, name).statements.map(({ name, weight, params }) => ({ name, weight, params }));

const EXPLAIN = { name: 'explain', run: (query) => explain(planQuery(query)) };
const outcomes = (text: string, name?: string) => new WorkloadRunner(read(text, name), shop).run(EXPLAIN, null);
const results = (text: string, name?: string) =>
  outcomes(text, name).map(({ value, failure }) => value ?? failure.description);

describe('files of queries', () => {
  test("each tool's header names its statement", () => {
    const headers = [
      '-- name: A :one',
      '-- name: b-c^',
      '-- name: d(x, y)!',
      '-- :name e :? :1',
      '/*\n  @name F\n*/',
      '-- name: two words',
    ];
    const text = headers.map((header, i) => `${header}\nselect ${i}`).join('\n');
    expect(outline(text).map(({ name }) => name)).toEqual(['A', 'b-c', 'd', 'e', 'F', 'two words']);
  });

  test('names are unique, and equal statements without a name are one', () => {
    const files = [
      { name: 'a.sql', text: '-- name: x\n-- calls: 1,500\nselect 1; select 2;' },
      { name: 'b.sql', text: 'table orders; TABLE  orders;\n-- name: x\nselect 1' },
      { name: 'dir/alone.sql', text: 'select 3' },
    ];
    expect(readWorkload(files).statements.map(({ name, weight }) => `${name} ${weight}`)).toEqual([
      'a.sql:x 1500',
      'a.sql:x#2 1',
      expect.stringMatching(/^select-orders-\w{6} 2$/),
      'b.sql:x 1',
      'alone 1',
    ]);
  });

  test('a script gives the plans that it gives as a whole, in any order', () => {
    const script = `\\set who 7\nselect * from orders where customer_id = :who;
      prepare p(int) as select * from orders where id = $1;
      begin; set local enable_indexscan = off; execute p(1); commit; execute p(2);
      create table t as select * from carriers; create index on orders (total);
      select * from t, orders where total = 5; -- binds: []\nselect * from orders where id = $1; -- binds: [3]`;
    const whole = planScript(script, shop).map((result) => explain(result));
    expect(results(script)).toEqual(whole);
    const backwards = whole.map((_, i) => ({ index: whole.length - 1 - i, input: null }));
    const runner = new WorkloadRunner(read(script), shop);
    expect(runner.runJobs(EXPLAIN, backwards).map(({ value }) => value)).toEqual(whole.reverse());
  });

  test("a bad statement fails alone, at its place in the file, and a named command is not another's setup", () => {
    const text = `-- name: Open\nselect 'a;\n-- name: Drop :exec\ndrop table orders;\n-- name: Good\ntable orders; selec 1;\n-- name: Bad\nselect 1;  select :a, wrong`;
    expect(results(text)).toEqual([
      expect.stringMatching(/^unterminated[^]*queries.sql:2:8/),
      expect.stringContaining('Seq Scan on orders'),
      expect.stringContaining('queries.sql:6:15'),
      expect.stringContaining('Result'),
      expect.stringContaining('queries.sql:8:23'),
    ]);
    expect(read(text).warnings).toEqual(['passed over commands that have no plan: DROP']);
  });

  test('nothing is planned under a setting that could not be made, but a repeated table is no fault', () => {
    const [first, second] = results(
      "create table orders (id int); table orders;\nset work_mem = 'much'; table carriers",
    );
    expect(first).toContain('rows=300000');
    expect(second).toMatch(/work_mem[^]*queries.sql:2:1/);
  });

  test("a statement's warnings do not depend on which others were read before it", () => {
    const warned = (insert: string, indexes: number[]) => {
      const runner = new WorkloadRunner(
        read(`create table t (a int);\n${insert} into t select id from orders;\n-- name: b\ntable t`),
        shop,
      );
      const jobs = indexes.map((index) => ({ index, input: null }));
      return runner.runJobs({ name: 'warnings', run: ({ warnings }) => warnings.length }, jobs).at(-1).value;
    };
    expect([warned('insert', [0, 1]), warned('insert', [1])]).toEqual([1, 1]);
    expect([warned('-- name: a\ninsert', [0, 1]), warned('-- name: a\ninsert', [1])]).toEqual([0, 0]);
  });

  test('a statement is parsed once', () => {
    const runner = new WorkloadRunner(read('table orders'), shop);
    const tree = () => runner.run({ name: 'tree', run: ({ syntax }) => syntax }, null)[0].value;
    expect(tree()).toBe(tree());
    expect(runner.reader.under(shop, { serverVersion: 17 }).read(runner.statements[0]).syntax).toBe(tree());
  });
});

describe('logs', () => {
  const log = recorded('server.log');

  test('calls are counted once, with the values of the slowest', () => {
    const { statements, warnings } = read(log, 'server.log');
    expect(statements.map(({ weight }) => weight)).toEqual([3, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1]);
    expect(statements.slice(0, 4)).toMatchObject([
      { sql: expect.stringMatching(/id = 1$/), line: 2 },
      { sql: "update orders set note = 'a\nb' where id in (1,2,3)" },
      { params: ['42', `it's\ntwo "lines", $2 = 'x'`] },
      { name: 'ByNote', params: [null] },
    ]);
    expect(warnings).toEqual(['left out 1 call on the system catalogs', expect.stringContaining('set work_mem')]);
    expect(checkWorkload({ statements, warnings }, shop, null).errors).toEqual([]);
  });

  test.each([
    ['server.csv', recorded('server.csv')],
    ['server.json', recorded('server.jsonl')],
    ['windows.log', `\ufeff${log.replaceAll('\n', '\r\n')}`],
    ['compose', log.replace(/^/gm, 'db-1  | ').replace("'a\ndb-1  | ", "'a\n").replace("'s\ndb-1  | ", "'s\n")],
    ['rds', log.replace(/UTC \[(\d+)\] /g, 'UTC:10.0.0.1(5):app@shop:[$1]:')],
  ])('%s has the same statements', (name, text) => {
    const withoutValues = (rows) => rows.map(({ name, weight }) => [name, weight]);
    expect(withoutValues(outline(text, name))).toEqual(withoutValues(outline(log, 'server.log')));
    if (name !== 'compose') expect(outline(text, name)).toEqual(outline(log, 'server.log'));
  });

  test('lists of any length are one statement, and other sort keys are another', () => {
    const calls = [
      'select 1 from t where a in (1)',
      'select 2 from t where a in (-1, 2)',
      'insert into t values (1, 2)',
      'insert into t values (3, 4), (5, 6), (7, 8)',
      'select a, b from t order by 1',
      'select a, b from t order by 2',
    ];
    expect(
      outline(calls.map((sql) => `LOG:  statement: ${sql}`).join('\n'), 'a.log').map(({ weight }) => weight),
    ).toEqual([2, 2, 1, 1]);
  });

  test('an error has its line and column in the log', () => {
    const text = 'x LOG:  checkpoint\nx LOG:  statement: begin; select wrong\nx LOG:  statement: select 1,\n\twrong';
    expect(results(text, 'a.log')).toEqual([
      expect.stringContaining('a.log:2:34'),
      expect.stringContaining('a.log:4:2'),
    ]);
  });

  test('past the limit, known statements are still counted', () => {
    const { statements: limit } = RECORDED_LIMITS;
    Object.assign(RECORDED_LIMITS, { statements: 2 });
    try {
      const { statements, warnings } = read(
        [...'abcda'].map((table) => `LOG:  statement: table ${table}`).join('\n'),
        'a.log',
      );
      expect(statements.map(({ weight }) => weight)).toEqual([2, 1]);
      expect(warnings).toEqual([expect.stringContaining('left out 2 calls past the limit of 2')]);
    } finally {
      Object.assign(RECORDED_LIMITS, { statements: limit });
    }
  });

  test('a log without statements says how to get some', () => {
    expect(() => read('LOG:  checkpoint starting', 'a.log')).toThrow('a.log has no statement to plan');
  });
});

describe('exports of pg_stat_statements', () => {
  const QUERY = '"select ""id"", total\nfrom orders where id = $1;"';
  const plain = `calls,query\n1234,${QUERY}\n2,table carriers\n1,BEGIN\n`;

  test.each([
    [
      'other columns',
      `queryid,query,toplevel,calls\n1,${QUERY},t,1000\n2,table carriers,t,2\n3,${QUERY},t,234\n4,select x,f,9`,
    ],
    [
      'semicolons',
      `\ufeffsep=;\r\nTop queries;\r\n;\r\nCalls ; Query\r\n1.234;${QUERY}\r\n2,00;table carriers\r\n;\r\n`,
    ],
    ['tabs', `query\tcalls\t\n${QUERY}\t"1,234"\t\nprepare p as table carriers\t2E+00\t\n`],
  ])('%s', (_, text) => {
    expect(outline(text, 'a.csv')).toEqual(outline(plain, 'a.csv'));
    expect(outline(text, 'a.csv').map(({ weight }) => weight)).toEqual([1234, 2]);
  });

  test.each([
    ['calls,query\nmany,select 1', 'the row at a.csv:2 has "many" for its number of calls'],
    ['calls,query\n1,"select 1', 'has a quote that is never closed'],
    ['calls,query\n1,select 1, 2', 'has more fields than the header'],
    [' calls | query\n-------+------\n 1 | select 1', 'as psql prints it'],
    ['calls,text\n1,select 1', 'neither a log nor an export'],
  ])('%j is refused', (text, cause) => {
    expect(() => read(text, 'a.csv')).toThrow(cause);
  });

  test('hidden rows and a missing count are told', () => {
    expect(read('query\n<insufficient privilege>\nselect 1', 'a.csv').warnings).toEqual([
      expect.stringContaining('no column "calls"'),
      expect.stringContaining('pg_read_all_stats'),
    ]);
  });
});
