import { describe, expect, it } from 'vitest';
import { AUTO_MAX_TOKENS, admit } from '../../src/sql/ast/gate.js';
import { sameSyntax } from '../../src/sql/equal.js';
import { parseScript, PARSER_NAMES, type ParserName } from '../../src/sql/parse.js';
import type { Query } from '../../src/sql/syntax.js';
import { SqlError } from '../../src/support/errors.js';

function query(sql: string, parser: ParserName = 'auto'): Query {
  const [statement] = parseScript(sql, parser);
  if (statement.kind !== 'query') throw new Error('not a query');
  return statement.query;
}

function failure(sql: string, parser: ParserName = 'auto'): SqlError {
  try {
    parseScript(sql, parser);
  } catch (error) {
    if (error instanceof SqlError) return error;
    throw error;
  }
  throw new Error('it parsed');
}

describe('what pgsql-ast-parser misreads on its own', () => {
  it.each(['1e3', '9007199254740993', '1.10', '0x1F', '1_000_000_000_000'])('the number %s is kept whole', (text) => {
    const value = text === '0x1F' ? { type: 'integer', text: '31' } : { type: 'number', text };
    expect(query(`select ${text}`)).toMatchObject({ outputs: [{ alias: null, value }] });
  });

  it.each([
    ['select a = b is null', 'select (a = b) is null'],
    ['select a || b + c', 'select a || (b + c)'],
    ['select a @> b || c', 'select (a @> b) || c'],
    ['select a = b ~ c', 'select a = (b ~ c)'],
    ["select a || b ->> 'k'", "select (a || b) ->> 'k'"],
    ['select -1::text', 'select -(1::text)'],
    ['select a -1', 'select a - 1'],
    ['select x union select y order by 1 limit 3', '(select x union select y) order by 1 limit 3'],
    ['select x union select y union all select z', '(select x union select y) union all select z'],
    ["select interval '1' day", "select '1'::interval day"],
    ['select "a""b"', 'select U&"a\\0022b"'],
    ["select E'\\x41'", "select 'A'"],
  ])('%s means %s', (written, meant) => {
    expect(sameSyntax(query(written), query(meant, 'libpg-query'))).toBe(true);
  });

  it.each(['select a < b < c', 'select a in 1', 'select f(select 1)', 'select * from a join b', 'select 1 /* open'])(
    '%s is a syntax error',
    (sql) => expect(failure(sql).code).toBe('syntax'),
  );
});

describe('the choice of parser', () => {
  const join = 'select c.name, count(*) from customers c left join orders o on o.customer_id = c.id group by c.name';

  it('gives a short, ordinary query to pgsql-ast-parser', () => {
    expect(admit(join, AUTO_MAX_TOKENS)).not.toBeNull();
    expect(query(join, 'pgsql-ast-parser')).toEqual(query(join, 'libpg-query'));
  });

  it('keeps a long list from it', () => {
    expect(admit(`select 1 in (${'1, '.repeat(AUTO_MAX_TOKENS)} 1)`, AUTO_MAX_TOKENS)).toBeNull();
  });

  it('refuses to force on it what it would misread', () => {
    expect(failure('select a = b is null', 'pgsql-ast-parser').code).toBe('unsupported');
  });

  it.each(PARSER_NAMES)("reports PostgreSQL's syntax error under %s", (parser) => {
    expect(failure('select a from where b', parser)).toMatchObject({
      message: 'syntax error at or near "where"',
      offset: 14,
    });
  });
});

describe('offsets', () => {
  it.each(PARSER_NAMES)('index the JavaScript string under %s', (parser) => {
    const sql = "select 'é😀€', name";
    expect(query(sql, parser)).toMatchObject({ outputs: [{}, { value: { at: sql.indexOf('name') } }] });
    const malformed = "select 'é😀€' from from";
    expect(failure(malformed, parser).offset).toBe(malformed.lastIndexOf('from'));
  });

  it('count a byte-order mark', () => {
    expect(query('\ufeffselect a')).toMatchObject({ outputs: [{ value: { at: 8 } }] });
  });
});

describe('scripts', () => {
  it('keep what bears on planning', () => {
    const sql = "begin; set local work_mem = '8MB'; explain (costs off, verbose) table t; reset all; commit; -- done";
    expect(parseScript(sql)).toMatchObject([
      { kind: 'command', effect: 'transaction' },
      { kind: 'set', name: 'work_mem', values: ['8MB'], local: true },
      {
        kind: 'query',
        start: sql.indexOf('explain'),
        explain: [
          { name: 'costs', value: 'off' },
          { name: 'verbose', value: null },
        ],
      },
      { kind: 'reset', name: null },
      { kind: 'command', effect: 'transaction' },
      { kind: 'transaction-end' },
    ]);
  });

  it('may be empty', () => {
    expect(['', ' ; ', '-- nothing'].map((sql) => parseScript(sql))).toEqual([[], [], []]);
  });

  it('plan a PREPARE through its EXECUTE', () => {
    expect(parseScript('prepare q (bigint) as select $1; explain execute q (7)')).toMatchObject([
      { query: { kind: 'select' }, parameterTypes: [{ name: 'int8' }], arguments: [{ text: '7' }], explain: [] },
    ]);
  });

  it('name a statement that cannot be planned', () => {
    expect(failure('select 1; truncate t')).toMatchObject({
      message: 'TRUNCATE is not supported',
      offset: 10,
    });
  });
});

describe('pasted characters', () => {
  it.each([
    ['select 1 where a = ‘x’', 'smart', 19],
    ['select “A”', 'smart', 7],
    ['select\u00a01', 'no-break space', 6],
    ['select a\u200b', 'invisible', 8],
    ['select 1 – note', 'dash', 9],
    ['s\0e\0', 'NUL', 1],
  ])('in %j are named', (sql, cause, offset) => {
    expect(failure(sql)).toMatchObject({ code: 'syntax', message: expect.stringContaining(cause), offset });
  });

  it('are fine in strings, quoted names and comments', () => {
    expect(parseScript("select 'it’s', $$“a”$$, E'\\'’', \"a\u00a0b\" /* /* – */ ’ */ -- ‘x’")).toHaveLength(1);
  });
});

describe('limits', () => {
  const many = 100_000;

  it.each([
    ['parentheses', `select ${'('.repeat(many)}1${')'.repeat(many)}`],
    ['a chain of operators', `select ${'a+'.repeat(many)}a`],
    ['a chain of casts', `select 1${'::int'.repeat(many)}`],
    ['a chain of tests', `select a${' is null'.repeat(many)}`],
    ['prefix operators', `select ${'+'.repeat(many)}a`],
    ['NOT', `select ${'not '.repeat(many)}a`],
    ['CASE', `select ${'case when a then '.repeat(20_000)}1${' end'.repeat(20_000)}`],
    ['fields', `select (a)${'.b'.repeat(many)}`],
    ['joins', `select from t${' cross join t'.repeat(many)}`],
    ['unions', `select 1${' union select 1'.repeat(many)}`],
    ['subqueries', `select ${'(select '.repeat(2_000)}1${')'.repeat(2_000)}`],
    ['tokens', `select 1 in (${'1,'.repeat(300_000)}1)`],
    ['characters', `select '${'a'.repeat(6_000_000)}'`],
  ])('refuse too much of: %s', (_, sql) => {
    expect(failure(sql).code).toBe('limit');
    expect(query('table t').kind).toBe('select');
  });

  it.each([
    ['a long IN list', `select 1 in (${'-1,'.repeat(10_000)}1)`],
    ['a long OR', `select ${'a = 1 or '.repeat(10_000)}b`],
    ['a long CASE', `select case ${'when a = 1 then b + 1 '.repeat(10_000)}end`],
    ['a thousand joins', `select from t${' join t on a = b and c = d'.repeat(1_000)}`],
  ])('allow %s', (_, sql) => {
    expect(query(sql).kind).toBe('select');
  });
});
