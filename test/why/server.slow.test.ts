import { afterAll, beforeAll, expect, test } from 'vitest';
import { startPostgres } from '../../scripts/postgres-server.mjs';
import { loadCatalog, takeSnapshot, whySql } from '../../src/index.js';

// Each verdict against a server that is left no other way than the index.

const SCHEMA = `
  create table tickets (id bigint primary key, tenant int, state text, code varchar(12), title text collate "und-x-icu",
    opened timestamptz, price numeric, tags int[], facts jsonb, urgent bool, place point, body text);
  insert into tickets select i, i % 40, (array['new', 'open', 'done', 'done'])[1 + i % 4], 'c' || i, md5(i::text),
    timestamptz '2024-01-01' + i * interval '20 min', i % 997, array[i % 50, i % 7], jsonb_build_object('k', i % 90),
    i % 9 = 0, point(i % 100, i % 37), repeat('x', 60) from generate_series(1, 20000) i;
  create index on tickets (tenant, opened desc) include (price);
  create index on tickets (code);
  create index on tickets (title);
  create index on tickets (lower(code) text_pattern_ops);
  create index on tickets (opened) where state = 'open';
  create index on tickets (price);
  create index on tickets (urgent);
  create index on tickets using hash (state);
  create index on tickets using brin (opened);
  create index on tickets using gin (tags);
  create index on tickets using gin (facts jsonb_path_ops);
  create index on tickets using gist (place);
  create role app;
  grant select on tickets to app;
  alter table tickets enable row level security;
  create policy own on tickets using (tenant < 30)`;

const CONDITIONS = [
  ...['id = 7', 'id > 7', 'id = 7.0', 'id + 0 = 7', 'id <> 7', 'id in (1, 2)', 'id < all (array[5, 6])', 'id = tenant'],
  ...[
    'id = 1 or id = 2',
    "id = 1 or body = 'a'",
    'id is not distinct from 7',
    'id = (random() * 9)::int',
    '(id, tenant) > (5, 1)',
  ],
  ...[
    "code = 'c7'",
    "code = 'c7'::char(4)",
    "lower(code) = 'c7'",
    "lower(code) like 'c7%'",
    "lower(code) like '%7'",
    "upper(code) = 'C7'",
  ],
  ...["title like 'ab%'", `title = 'a' collate "C"`, "title ilike 'ab%'", "title > '1'", 'title is null'],
  ...[
    "opened > '2024-02-01'",
    "opened::date = '2024-02-01'",
    "state = 'open' and opened > '2024-02-01'",
    "state > 'new'",
    "state = 'done'",
  ],
  ...[
    'tenant > 3',
    "tenant = 3 and date_trunc('day', opened) = '2024-02-01'",
    'price = 7',
    'price = 7::float8',
    'price > 7',
  ],
  ...["tags @> '{7}'", '7 = any (tags)', 'tags is null', `facts @> '{"k": 7}'`, "facts ? 'k'", "facts ->> 'k' = '7'"],
  ...['urgent', 'not urgent', 'urgent is not true', "place <@ box '(0,0),(90,30)'", 'place[0] = 1'],
];

let server, client, catalog;

beforeAll(async () => {
  server = await startPostgres();
  client = await server.connect('postgres');
  await client.query(SCHEMA);
  await client.query('vacuum analyze tickets');
  catalog = loadCatalog((await takeSnapshot({ connection: server.url('postgres') })).document);
});

afterAll(async () => {
  await client?.end();
  await server?.stop();
});

async function planWithOnly(index: string, role: string, sql: string): Promise<string> {
  await client.query('begin');
  await client.query(
    "update pg_index set indisvalid = false where indrelid = 'tickets'::regclass and indexrelid <> $1::regclass",
    [index],
  );
  await client.query(`set local enable_seqscan = off; set local role ${role}`);
  const { rows } = await client.query(`explain ${sql}`).finally(() => client.query('rollback'));
  return rows.map((row) => row['QUERY PLAN']).join('\n');
}

test.each(['postgres', 'app'])(
  'the server agrees on every index, for %s',
  async (role) => {
    const verdicts = new Set();
    for (const condition of CONDITIONS) {
      const sql = `select * from tickets where ${condition}`;
      for (const { name, verdict, forced } of whySql(sql, catalog, { role }).tables[0].indexes) {
        const plan = await planWithOnly(name, role, sql);
        const about = `${name} is "${verdict}" for ${condition}\n${plan}`;
        expect.soft(plan.includes(name), about).toBe(verdict === 'used' || forced !== null);
        // Hiding an index also hides the statistics of its expression, which moves a cost a little.
        if (forced)
          expect.soft(Math.abs(forced.cost / Number(/\.\.([\d.]+)/.exec(plan)![1]) - 1), about).toBeLessThan(0.002);
        verdicts.add(verdict);
      }
    }
    expect([...verdicts]).toEqual(
      expect.arrayContaining(['cast', 'expression', 'operator', 'dearer', role === 'app' ? 'policy' : 'collation']),
    );
  },
  60_000,
);
