import fc from 'fast-check';
import { expect, test } from 'vitest';
import { adviseSql, explain, PgplanError, type PlanOptions, planScript, planSql } from '../../src/index.js';
import { shop } from '../shop.js';

const plans = (sql: string, options?: PlanOptions) => planScript(sql, shop, options).map((result) => explain(result));
const warnings = (sql: string, options?: PlanOptions) => planSql(sql, shop, options).warnings;
const where = (condition: string) => `select * from orders where ${condition}`;

function failure(sql: string, options?: PlanOptions) {
  try {
    return planScript(sql, shop, options);
  } catch (error) {
    return { ...error, message: error.message };
  }
}

test.each([
  ['id = ? and status = ? limit ?', 'id = $1 and status = $2 limit $3'],
  ['id=?or customer_id>=?+1', 'id = $1 or customer_id >= $2 + 1'],
  ["note like '%'||?||'%' and id in (?,?)", "note like '%' || $1 || '%' and id in ($2, $3)"],
  ['id = ?2 and customer_id = ?1 and address_id = ?1', 'id = $2 and customer_id = $1 and address_id = $1'],
  [
    'id between ? and ? and placed_at > now() - interval ?',
    'id between $1 and $2 and placed_at > now() - $3::interval',
  ],
  ["id = ? and note = 'why? :not %s' /* ? */", "id = $1 and note = 'why? :not %s'"],
  [
    'customer_id = :who and status = :state::order_status or address_id = :who',
    'customer_id = $1 and status = $2::order_status or address_id = $1',
  ],
  ['id = :limit and customer_id = :user.id! limit :n', 'id = $1 and customer_id = $2 limit $3'],
  [
    'id = any(array[:a, :b]) and (array[1, 2])[1:customer_id] = :c',
    'id = any(array[$1, $2]) and (array[1, 2])[1:customer_id] = $3',
  ],
  ["id = $1 and note = :'note'", 'id = $1 and note = $2'],
  ['id in :ids and customer_id not in :others', 'id = any($1) and customer_id <> all($2)'],
  ["id=%s and id %% 2 = 0 and note like 'a%%'", "id = $1 and id % 2 = 0 and note like 'a%'"],
  ['id = %(id)s or customer_id=%(who)s or id = %(id)s + 1', 'id = $1 or customer_id = $2 or id = $1 + 1'],
  ['id=@id and customer_id = @p1', 'id = $1 and customer_id = $2'],
  ['id = @id limit @limit', 'id = $1 limit $2'],
  ['id = #{id,jdbcType=BIGINT} and note = ${note}', 'id = $1 and note = $2'],
  [
    "id = sqlc.arg(id) and note = sqlc.narg('note') and customer_id = @id::int",
    'id = $1 and note = $2 and customer_id = $1::int',
  ],
  [
    'placed_at > timestamp with time zone $1 and placed_at at time zone $2 < date $3',
    'placed_at > $1::timestamptz and placed_at at time zone $2 < $3::date',
  ],
  ['extract($1 from placed_at) = $2', 'pg_catalog.extract($1, placed_at) = $2'],
])('%s', (given, meant) => {
  expect(plans(where(given))).toEqual(plans(where(meant)));
});

test("jsonb's operators stay beside question marks, also as JDBC doubles them", () => {
  const products = (condition: string) => plans(`select id from products where ${condition}`);
  const meant = products("attrs ? $1 and attrs ?| array['a'] and attrs @> $2");
  expect(products("attrs ? ? and attrs ?| array['a'] and attrs @>?")).toEqual(meant);
  expect(products("attrs ?? ? and attrs ??| array['a'] and attrs @> ?")).toEqual(meant);
});

test.each([
  ['-- name: One :one\nselect sqlc.embed(o) from orders o where id = @id', 'select o.* from orders o where id = $1'],
  ['-- name: by-id\nselect * from orders where id = :order-id', where('id = $1')],
  ['select * from orders where id = :id-customer_id', where('id = $1 - customer_id')],
  [
    '/* @name Add @param c -> (id, name) */ insert into carriers (id, name) values :c',
    'insert into carriers (id, name) values ($1, $2)',
  ],
  ['select ?::int; select * from orders where id = ?', `select $1::int; ${where('id = $1')}`],
])('%s', (given, meant) => {
  expect(plans(given)).toEqual(plans(meant));
});

test('SQL that PostgreSQL accepts keeps its meaning, statement by statement', () => {
  const [absolute, placeholder] = planScript(`${where('id = @id')}; ${where('id = @wanted')}`, shop);
  expect(explain(absolute)).toContain('Filter: (id = (@ id))');
  expect(absolute.warnings).toEqual([expect.stringContaining('@id is the absolute value')]);
  expect(placeholder).toMatchObject({ plan: { indexCondition: '(id = $1)' }, warnings: [] });
  expect(plans('select id %s from (select 1 id, 2 s) t')).toEqual(plans('select 1 % 2'));
  const quoted = "'\n```\nshop=# LOG:  statement: \\x'";
  expect(plans(where(`note = ${quoted} and id = ?`))).toEqual(plans(where(`note = ${quoted} and id = $1`)));
});

test('values go by name or by place', () => {
  const meant = plans(where("customer_id = 7 and status = 'paid'"));
  const sql = where('customer_id = :who and status = :state');
  expect(plans(sql, { namedParams: { state: 'paid', who: 7 } })).toEqual(meant);
  expect(plans(sql, { params: [7, 'paid'] })).toEqual(meant);
  expect(failure(sql, { namedParams: { who: 7, stat: 'paid' } })).toMatchObject({
    message: 'no value was given for parameter "state"',
    hint: 'There is one for "stat".',
  });
  expect(warnings(sql, { namedParams: { other: 1 } })).toEqual([expect.stringContaining('generic')]);
  expect(plans(where('customer_id in :ids'), { namedParams: { ids: [1, 2] } })).toEqual(
    plans(where('customer_id in (1, 2)')),
  );
});

const PREFIX = '2025-03-04 10:00:00 UTC [12] ';
const SEVEN = where('customer_id = 7');

test.each([
  ['psql commands', `\\echo it's here\n\\timing on\n${SEVEN} \\gx\n`],
  ['psql variables', `\\set t orders\n\\set who '7'\nselect * from :"t" where customer_id = :'who';`],
  ['\\bind', `${where('customer_id = $1')} \\bind 7 \\g`],
  [
    'a psql session',
    "shop=# \\x\nExpanded display is on.\nshop=*# select * from orders\nshop-*# where customer_id = 7;\n id | it's\n(1 row)\n\nshop=# ",
  ],
  ['a Markdown page', `Here's the query:\n\n\`\`\`sql\n${SEVEN}\n\`\`\`\nIts plan:\n\`\`\`\nSeq Scan\n\`\`\``],
  ['inline code', `\`${SEVEN}\``],
  [
    'the steps of a call',
    ['parse S_1', 'bind S_1', 'execute S_1']
      .map(
        (step) =>
          `${PREFIX}LOG:  duration: 1.0 ms  ${step}: select * from orders\r\n\twhere customer_id = $1\r\n${PREFIX}DETAIL:  parameters: $1 = '7'\r\n`,
      )
      .join(''),
  ],
  ['a timeout', `${PREFIX}ERROR:  canceling statement due to statement timeout\n${PREFIX}STATEMENT:  ${SEVEN}`],
  [
    'a log in a fence, without its indent',
    `\`\`\`\nLOG: statement: select *\nfrom orders where customer_id = 7\n\`\`\``,
  ],
  [
    'jsonlog',
    JSON.stringify({ message: `execute <unnamed>: ${where('customer_id = $1')}`, detail: "Parameters: $1 = '7'" }),
  ],
  [
    'Rails in colour',
    `Started GET "/"\n  \x1b[1m\x1b[36mOrder Load (0.4ms)\x1b[0m  \x1b[1m\x1b[34mSELECT * FROM orders WHERE customer_id = $1\x1b[0m  [["customer_id", 7]]\n  ↳ app/a.rb:3\n`,
  ],
  ["Rails' binds alone", `${where('customer_id = $1')}  [[nil, 7]]`],
  ['Diesel', `${where('customer_id = $1')} -- binds: [Some(CustomerId(7))]`],
  ['TypeORM', `query: ${where('customer_id = $1')} -- PARAMETERS: [7]`],
  ['Sequelize', `Executing (default): ${SEVEN};`],
])('%s', (_, given) => {
  expect(plans(given)).toEqual(plans(SEVEN));
});

test('each statement has its own logged values, with their quotes and line ends', () => {
  const diesel = `${where('note = $1')} -- binds: ["a \\"b\\", [c]"]\n${where('customer_id = any($1)')} -- binds: [[1, 2]]`;
  expect(plans(diesel)).toEqual(plans(`${where(`note = 'a "b", [c]'`)}; ${where('customer_id in (1, 2)')}`));
  const log = `LOG:  execute s: ${where("note in ($1, 'c\n\td')")}\nDETAIL:  Parameters: $1 = 'it''s\n\tb'`;
  expect(plans(log)).toEqual(plans(where("note in ('it''s\nb', 'c\nd')")));
  expect(plans(`${where('customer_id = $1')} -- binds: [1]`, { params: [7] })).toEqual(plans(SEVEN));
});

test.each([
  [`Order Load (1ms)  ${where('note = $1')}  [["note", "[FILTERED]"]]`, 'hides a value'],
  [where('id in ($1 /*, ... */)'), 'the list at $1'],
  [where('id in :ids'), 'the list :ids'],
  [where('placed_at > now() - $1'), '$1 as interval'],
  ['select sum(case when id > $1 then $2 else $3 end), $4 + $5 from orders', '$3 as integer, $5 as integer'],
])('%s is planned with a warning', (sql, warning) => {
  expect(warnings(sql)).toEqual([expect.stringContaining(warning)]);
});

test('types are assumed for parameters only, and hide no other error', () => {
  expect(failure('select $1 + $2, nothing')).toMatchObject({ message: 'column "nothing" does not exist' });
  expect(failure(where('id = $1 and id = note'))).toMatchObject({ message: 'operator does not exist: bigint = text' });
  expect(failure('explain (generic_plan) select $1 + $2')).toMatchObject({
    message: expect.stringContaining('not unique'),
  });
});

test.each([
  where('customer_id = :a_long_name and id in :ids and wrong = 1'),
  where('id = @p0 and wrong = @p1'),
  `\\set n 1234567\n${where('id = :n and wrong = ?')}`,
  `Text\n\n\`\`\`sql\nshop=# select *\nshop-# from orders where id = ? and wrong;\n\`\`\``,
  `${PREFIX}LOG:  statement: select 1\r\n${PREFIX}LOG:  statement: select 'a\r\n\tb', interval $1,\r\n\twrong`,
])('an error points into the text as it was given (%#)', (given) => {
  const offset = given.indexOf('wrong');
  const lines = given.slice(0, offset).split('\n');
  expect(failure(given)).toMatchObject({ offset, line: lines.length, column: lines.at(-1).length + 1 });
});

test("a syntax error is in the user's words, and psql's \\i is refused", () => {
  expect(failure('select * from :table')).toMatchObject({ message: 'syntax error at or near ":table"', column: 15 });
  expect(failure('select 1;\n\\i more.sql')).toMatchObject({ code: 'unsupported', line: 2 });
});

test('advice for placeholders is a script that the server takes', () => {
  expect(adviseSql(where('id = :id'), shop, { namedParams: { id: 7 } }).script).toMatch(/id = \$1[^]*7/);
});

test('any mixture of these marks gives a plan or a typed error', () => {
  const marks = `select |* |from orders |where id |= |? |?1|:a|::|@b|%s|%%|%(c)s|in |not |(|)|[|]|'|"|;|\n|\\set a |\\g|\\|\`\`\`|shop=# |LOG:  statement: |DETAIL:  Parameters: $1 = '|-- binds: [|[["a", 1]]|$1 |interval |sqlc.arg(x)|-- name: a :one\n|(1ms)  |extract(|from `;
  const text = fc.array(fc.constantFrom(...marks.split('|')), { maxLength: 12 }).map((parts) => parts.join(''));
  const opening = fc.constantFrom('', 'select ', where(''));
  const property = fc.property(opening, text, (start, rest) => {
    try {
      planScript(start + rest, shop);
    } catch (error) {
      if (!(error instanceof PgplanError)) throw error;
      expect(error['offset'] ?? 0).toBeLessThanOrEqual((start + rest).length);
    }
  });
  fc.assert(property, { seed: 14, numRuns: 300 });
});
