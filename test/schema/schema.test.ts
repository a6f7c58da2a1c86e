import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { readCatalog } from '../../src/cli/catalog-input.js';
import { explain, loadCatalog, loadMigrations, loadSqlCatalog, planScript, planSql, whatIf } from '../../src/index.js';

// histories.slow.test.ts sets the same reader against a real server.

const shop = loadCatalog(JSON.parse(fs.readFileSync(new URL('../../examples/shop.json', import.meta.url), 'utf8')));
const EMPTY = { tables: [] };

const tableOf = (catalog, name = 't') => catalog.findRelation(null, name);
const columnsOf = (catalog, name = 't') =>
  tableOf(catalog, name)
    .columns.map((column) => column.name)
    .join(' ');
const folder = (files) => Object.entries(files).map(([name, text]) => ({ path: `db/${name}`, text: String(text) }));
const migrated = (text: string, base: object = shop) => loadMigrations([{ path: 'next.sql', text }], { base }).catalog;
const planOf = (sql: string, catalog) => explain(planSql(sql, catalog));

describe('a rename reaches', () => {
  const BEFORE = `create type mood as enum ('calm', 'cross'); create function twice(int) returns int return 2 * $1;
    create table t (id int primary key, mail text, mood mood default 'calm' check (mood <> 'cross')); create table u (id int, n int);`;
  const viewAfter = (query: string, ddl: string) =>
    tableOf(loadSqlCatalog(`${BEFORE} create view v as ${query}; ${ddl}`), 'v').definition;

  test.each([
    ['select mail from t', 'alter table u rename n to m', 'select mail from t'],
    ['select mail from t', 'alter table t rename mail to email', 'select t.email AS mail from t'],
    ['select t.id from t', 'alter table t set schema s; alter table s.t rename to w', 'select w.id from s.w'],
    ['select * from u', 'alter table u add extra int', 'select u.id AS id, u.n AS n from u'],
    ['select n from t, u', 'alter table t add n int', 'select u.n from t, u'],
    [
      'select id from t join u using (id)',
      'alter table u rename id to key',
      'select t.id from t join u ON t.id = u.key',
    ],
    ['select t.id from t, u w', 'alter table t rename to w', 'select t.id from public.w t, u w'],
    ['with u as (select 1 n) select n from u', 'drop table u', 'with u as (select 1 n) select n from u'],
    ['select twice(n) from u', 'alter function twice rename to doubled', 'select doubled(n) AS twice from u'],
    [
      "select 'calm'::mood m",
      "alter type mood rename value 'calm' to 'still'; alter type mood rename to air",
      "select 'still'::air m",
    ],
  ])('%s, after %s', (query, ddl, expected) => {
    expect(viewAfter(query, ddl)).toBe(expected);
  });

  test('indexes, checks, defaults and keys', () => {
    const catalog = loadSqlCatalog(`${BEFORE} create index on t (lower(mail)) where mood = 'calm';
      alter table u add foreign key (n) references t; alter table t rename mail to "Mail"; alter table t rename id to key;
      alter type mood rename value 'calm' to 'still'; alter table t rename mood to air; alter table t rename to w`);
    const { indexes, checks, columns } = tableOf(catalog, 'w');
    expect([indexes[1].name, indexes[1].columns[0].expression, indexes[1].where]).toEqual([
      't_lower_idx',
      'lower("Mail")',
      "air = 'still'",
    ]);
    expect([checks, columns[2].default]).toEqual([["air <> 'cross'"], "'still'"]);
    expect(catalog.document.tables[1].foreign_keys[0].references).toEqual({
      schema: 'public',
      name: 'w',
      columns: ['key'],
    });
  });

  test("a view's own columns, without another level in its plan", () => {
    const catalog = loadSqlCatalog(`${BEFORE} create view v (key) as select id from t; alter view v rename key to k`);
    expect(planOf('select k from v where k = 1', catalog)).toBe(planOf('select id from t where id = 1', catalog));
  });
});

describe('DROP', () => {
  const BEFORE = `create table t (a int, b int); create view v as select a from t; create view w as select * from v;
    create materialized view m as select b, count(*) from t group by b;`;
  const relations = (ddl: string) => {
    const { tables, views } = loadSqlCatalog(`create table other (); ${BEFORE} ${ddl}`);
    return [...tables, ...views].map(({ name }) => name).join(' ');
  };

  test('with CASCADE takes what depends on the object, and no more', () => {
    expect(relations('alter table t drop a cascade')).toBe('other t m');
    expect(relations('alter table t drop b cascade')).toBe('other t v w');
    expect(relations('drop table t cascade')).toBe('other');
  });

  test('without it is refused, as on the server', () => {
    expect(() => relations('\ndrop view v')).toThrow('line 3: cannot drop view "v": view "w" depends on it');
  });
});

test('a table made from a query has the types of its columns', () => {
  const catalog = loadSqlCatalog(`create table t (a varchar(9), b int);
    create materialized view m (x) as select a, sum(b), 'k' k from t group by a with no data; create unique index on m (x);
    select b into u from t`);
  const types = tableOf(catalog, 'm').columns.map(
    ({ name, type, typmod }) => `${name} ${catalog.types.typeName(type, typmod)}`,
  );
  expect(types).toEqual(['x character varying(9)', 'sum bigint', 'k text']);
  expect([tableOf(catalog, 'm').indexes[0].name, columnsOf(catalog, 'u')]).toEqual(['m_x_idx', 'b']);
});

describe('a DO block', () => {
  const after = (body: string, rest = '') =>
    loadMigrations([
      { path: 'x.sql', text: `create table t (a int); create table u (a int);\ndo $$\n${body} $$;\n${rest}` },
    ]).catalog;
  const has = (column: string) =>
    `exists (select 1 from information_schema.columns where table_name = 't' and column_name = '${column}')`;

  test.each([
    ['begin alter table t add b int; alter table t add a int; exception when duplicate_column then null; end', 'a'],
    [
      `begin if not ${has('a')} then alter table t add b int; elsif ${has('a')} then alter table t add c int; end if; end`,
      'a c',
    ],
    [`begin if ${has('a')} then return; end if; alter table t add b int; end`, 'a'],
    ["begin if to_regclass('public.u') is not null then alter table t add b int; end if; end", 'a b'],
    [
      `declare n int; begin select count(*) into n from pg_class c join pg_namespace s on s.oid = c.relnamespace
        where nspname = current_schema() and relkind = 'r'; execute format('alter table t add %I int', 'c' || n); end`,
      'a c2',
    ],
    [
      "declare r record; begin for r in select tablename from pg_tables loop execute 'alter table t add ' || r.tablename || ' int'; end loop; end",
      'a t u',
    ],
    ["begin for i in 1..2 loop execute format('alter table t add c%s int', i); end loop; end", 'a c1 c2'],
    [
      "begin if exists (select from u) then raise exception 'no'; end if; update u set a = 1; execute 'grant all on t to ' || user; end",
      'a',
    ],
  ])('is followed: %s', (body, columns) => {
    const catalog = after(body);
    expect([columnsOf(catalog), catalog.warnings]).toEqual([columns, []]);
  });

  test('calls a function that runs DDL', () => {
    const catalog = after(
      'begin end',
      `create function stamp(name regclass) returns void language plpgsql
      as $f$ begin execute format('alter table %s add at date', name); end $f$; select stamp('t')`,
    );
    expect(columnsOf(catalog)).toBe('a at');
  });

  test('that depends on data warns with its line, on the plans of its table alone', () => {
    const catalog = after('begin\nif exists (select from u) then create index on t (a); end if; end');
    expect(catalog.warnings).toEqual([expect.stringMatching(/^x.sql:4: only a server can tell/)]);
    expect(planSql('table t', catalog).warnings).toEqual(catalog.warnings);
    expect(planSql('table u', whatIf(catalog, { rows: { u: 5 } })).warnings).toEqual([]);
  });

  test('that cannot be followed lets no later statement end the load', () => {
    const rest = `create index on made (a); alter table made add b int; alter table t rename hidden to b;
      create table w (like made); create table x (a intt); alter table t add last int`;
    const catalog = after("begin execute 'create table ' || (select max(a) from u); end", rest);
    expect(columnsOf(catalog)).toBe('a last');
    expect(catalog.warnings[0]).toMatch(/^x.sql:3: the DDL that this EXECUTE puts together is not followed/);
    expect(() => after('begin end', rest)).toThrow('x.sql:4: table "made" does not exist');
  });

  test('that never ends is given up', () => {
    expect(after('begin loop continue; alter table t alter a set not null; end loop; end').warnings).toEqual([
      expect.stringContaining('loop'),
    ]);
  });
});

describe('a folder', () => {
  const [make, add] = ['create table t (a int);', (name: string) => `alter table t add ${name} int;`];
  const [b, c, undo] = [add('b'), add('c'), 'drop table t;'];
  const marked = (up: string, down: string) => (sql: string) => `${up}\n${sql}\n${down}\n${undo}`;
  const [goose, dbmate, migrate] = [
    marked('-- +goose Up', '-- +goose Down'),
    marked('-- migrate:up', '-- migrate:down'),
    marked('-- +migrate Up', '-- +migrate Down'),
  ];
  const journal = JSON.stringify({ entries: ['0000_z', '0002_y', '0001_x'].map((tag) => ({ tag })) });

  test.each(
    Object.entries({
      Prisma: {
        'migrations/0_init/migration.sql': make,
        'migrations/10_b/migration.sql': b,
        'migrations/2_c/migration.sql': c,
        'seed.sql': undo,
      },
      Drizzle: {
        '0000_z.sql': make,
        '0001_x.sql': c,
        '0002_y.sql': `${b.slice(0, -1)}--> statement-breakpoint\nselect 1`,
        '0003_old.sql': undo,
        'meta/_journal.json': journal,
      },
      Flyway: {
        'V1__old.sql': undo,
        'B1_9__all.sql': make,
        'V1.9__old.sql': make,
        'new/V1.10__b.sql': 'alter table ${schema}.t add b int',
        'U1.10__b.sql': undo,
        'R__c.sql': c,
      },
      goose: { '1_a.sql': goose(make), '2_b.sql': goose(b), '10_c.sql': goose(c) },
      dbmate: { '20240101_a.sql': dbmate(make), '20240102_b.sql': `${dbmate(b)}\n${dbmate(c)}` },
      'sql-migrate': { '9-a.sql': migrate(make), '10-b.sql': migrate(b), 'also.sql': migrate(c) },
      'golang-migrate': { '1_a.up.sql': make, '1_a.down.sql': undo, '2_b.up.sql': b, '10_c.up.sql': c },
      sqlx: { '1_a.sql': make, '2_b.up.sql': b, '2_b.down.sql': undo, '3_c.sql': c, 'old/1_a.sql': make },
      Diesel: {
        '2023-12-01-000000_a/up.sql': make,
        '20231202000000_b/up.sql': b,
        '2023-12-03-000000_c/up.sql': c,
        '2023-12-03-000000_c/down.sql': undo,
      },
      Supabase: {
        'migrations/1_a.sql': `${make} alter table auth.users add x int;`,
        'migrations/2_b.sql': b + c,
        'seed.sql': undo,
        'config.toml': '',
      },
    }),
  )('of %s is read in its order, without the undo parts', (_, files) => {
    const { catalog } = loadMigrations([folder(files).reverse()]);
    expect([columnsOf(catalog), catalog.warnings]).toEqual(['a b c', []]);
  });

  test('says what it passed over, and warns where that may have been DDL', () => {
    const files = {
      '1_a.sql': make,
      '2_fill.go': 'UPDATE t SET a = 1',
      '3_more.go': 'ALTER TABLE t ADD b int',
      '4_c.sql': 'create index on t (b)',
    };
    const { catalog, passedOver } = loadMigrations([folder(files)]);
    expect(passedOver.map((file) => file.path)).toEqual(['db/2_fill.go', 'db/3_more.go']);
    expect(catalog.warnings.map((warning) => warning.split(': ')[0])).toEqual(['db/3_more.go', 'db/4_c.sql:1']);
  });

  test('after a catalog gives only the migrations that it has not seen, a late merge among them', () => {
    const seen = { '1_a.sql': make, '2_b.sql': 'alter table t rename a to old; alter table t add a int', '4_c.sql': c };
    const { catalog: base } = loadMigrations([folder(seen)]);
    const { catalog, applied } = loadMigrations([folder({ ...seen, '3_late.sql': b, '5_d.sql': add('d') })], { base });
    expect([columnsOf(catalog), applied]).toEqual(['old a c b d', ['db/3_late.sql', 'db/5_d.sql']]);
  });

  test("knows Supabase's functions", () => {
    const catalog = loadSqlCatalog('create table t (owner uuid primary key default auth.uid())');
    expect(planOf('select from t where owner = auth.uid()', catalog)).toMatch(/Index Cond: .*request.jwt.claims/);
  });
});

describe('a dump', () => {
  test('with --clean drops what is not there', () => {
    const catalog = loadSqlCatalog(
      'ALTER TABLE ONLY public.t DROP CONSTRAINT t_pkey; DROP TABLE public.t; CREATE TABLE public.t (a int)',
    );
    expect([columnsOf(catalog), catalog.warnings]).toEqual(['a', []]);
  });

  test('of one partition gives a table', () => {
    const catalog = loadSqlCatalog(`--\n-- PostgreSQL database dump\n--\nCREATE TABLE public.t (a int);
      ALTER TABLE ONLY public.whole ATTACH PARTITION public.t FOR VALUES IN (1);
      CREATE INDEX t_a_idx ON public.t (a); ALTER INDEX public.whole_a_idx ATTACH PARTITION public.t_a_idx;`);
    expect([tableOf(catalog).parent, tableOf(catalog).indexes.length, catalog.warnings]).toEqual([null, 1, []]);
  });
});

describe('a statistics file followed by migrations', () => {
  const QUERY =
    "select c.name from orders o join customers c on c.id = o.customer_id where o.status = 'paid' and o.total > 900";

  test('plans as before under the new names', () => {
    const catalog = migrated('alter table orders rename status to state; alter table orders rename to sales');
    const renamed = (text: string) => text.replace('status', 'state').replace(/\borders\b/, 'sales');
    expect(planOf(renamed(QUERY), catalog)).toBe(renamed(planOf(QUERY, shop)));
  });

  test('sizes a new index as what-if does', () => {
    const index = "create index on orders (total) where status = 'paid'";
    expect(planOf(QUERY, migrated(index))).toBe(planOf(QUERY, whatIf(shop, { indexes: [index] })));
  });

  test('keeps the statistics of a column that is widened, and not of one that is computed anew', () => {
    const statsAfter = (change: string) =>
      tableOf(migrated(`alter table orders alter customer_id type ${change}`), 'orders').column('customer_id').stats;
    expect(statsAfter('bigint')).toMatchObject({
      avgWidth: 8,
      nDistinct: tableOf(shop, 'orders').column('customer_id').stats.nDistinct,
    });
    expect(statsAfter('bigint using customer_id / 2')).toBeNull();
  });

  test('renames labels in statistics, and renumbers extended ones', () => {
    const base = {
      types: [{ name: 'mood', labels: ['calm'] }],
      tables: [
        {
          name: 't',
          columns: [
            { name: 'a', type: 'int' },
            { name: 'b', type: 'int' },
            { name: 'c', type: 'mood', stats: { most_common_vals: ['calm'], most_common_freqs: [1] } },
          ],
          extended_stats: [{ columns: ['b', 'c'], n_distinct: { '2, 3': 7 } }, { columns: ['a', 'b'] }],
        },
      ],
    };
    const [table] = migrated("alter table t drop a; alter type mood rename value 'calm' to 'still'", base).document
      .tables;
    expect(table.columns[1].stats.most_common_vals).toEqual(['still']);
    expect(table.extended_stats.map((stats) => stats.n_distinct)).toEqual([{ '1, 2': 7 }]);
  });
});

describe('a script', () => {
  const types = (sql: string, catalog: object = EMPTY) => planScript(sql, catalog).map(({ plan }) => plan.type);
  const LOOK = 'select * from t where a = 1;';

  test('sees its own DDL from there on, until it is rolled back', () => {
    const sql = `create table t (a int); ${LOOK} begin; create unique index on t (a); ${LOOK} rollback; ${LOOK}`;
    expect(types(sql)).toEqual(['Seq Scan', 'Index Only Scan', 'Seq Scan']);
  });

  test('leaves the catalog that it was given alone', () => {
    const look = 'select * from orders where id = 7';
    expect(types(`alter table orders drop constraint orders_pkey cascade; ${look}`, shop)).not.toEqual(['Index Scan']);
    expect(types(look, shop)).toEqual(['Index Scan']);
  });

  test('makes objects under its search path, and temporary ones before that', () => {
    expect(
      types(`create table t (a int); set search_path = s; create table t (a int unique); ${LOOK} reset all; ${LOOK}
      create temp table t (a int primary key); ${LOOK}`),
    ).toEqual(['Index Only Scan', 'Seq Scan', 'Index Only Scan']);
  });

  test('points at DDL that fails', () => {
    expect(() => types('select 1;\ncreate index on nope (a)')).toThrow(
      expect.objectContaining({ line: 2, code: 'invalid-sql' }),
    );
  });

  test('warns that its rows are not inserted', () => {
    const [, { warnings }] = planScript(
      `create table t (a int); insert into t select generate_series(1, 9999); ${LOOK}`,
      EMPTY,
    );
    expect(warnings).toEqual([expect.stringContaining('"t" is planned as new and empty')]);
  });

  test.each(['copy (%) to stdout', 'create table x as %', 'create materialized view x as %'])(
    'plans the query of %s',
    (form) => {
      const query = 'select status, count(*) from orders group by status';
      expect(planOf(form.replace('%', query), shop)).toBe(planOf(query, shop));
    },
  );
});

test('the command reads folders and gzip alike in UTF-16, with a byte-order mark and with CRLF', async ({
  onTestFinished,
}) => {
  const root = fs.mkdtempSync(path.join(os.tmpdir(), 'pgplan-migrations-'));
  const notices = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => (notices.mockRestore(), fs.rmSync(root, { recursive: true })));
  const files = {
    'stats.json': '{"tables": [\n{"name": "t", "reltuples": 50, "columns": [{"name": "é", "type": "int"}]}]}',
    'up/1_a.sql': '-- +goose Up\ncreate view v as\nselect é from t;\n-- +goose Down\ndrop table t cascade;\n',
    'up/1_a.down.sql': 'drop view v',
    'drizzle/meta/_journal.json': '{"entries":\n[{"tag": "b"}]}',
    'drizzle/b.sql': 'alter table t rename é to e--> statement-breakpoint\ncreate index on t (e)',
    'last.sql.gz': 'do $$ begin\nalter table t add z int;\nend $$',
  };
  const read = async (encode: (text: string) => Buffer) => {
    for (const [name, text] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
      fs.writeFileSync(path.join(root, name), name.endsWith('.gz') ? gzipSync(encode(text)) : encode(text));
    }
    return readCatalog({
      catalog: ['stats.json', 'up', 'drizzle', 'last.sql.gz'].map((name) => path.join(root, name)),
    });
  };
  const plain = await read((text) => Buffer.from(text));
  expect([columnsOf(plain), tableOf(plain).reltuples, plain.views[0].definition]).toEqual([
    'e z',
    50,
    'select t.e AS "é" from t',
  ]);
  expect(notices).toHaveBeenCalledWith(expect.stringMatching(/passed over 1 file \(undo\): .*1_a.down.sql/));
  for (const encode of [
    (text) => Buffer.from(`\ufeff${text}`),
    (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
    (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
    (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  ])
    expect((await read(encode)).document).toEqual(plain.document);
});
