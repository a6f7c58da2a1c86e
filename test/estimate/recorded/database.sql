-- Skewed synthetic data in most types, under every index method and kind of statistics.
select setseed(0.3);
set default_statistics_target = 30;
create schema inspect;
create extension pageinspect schema inspect;
create function pg_temp.pick(n int, skew float8 = 1) returns int language sql return 1 + floor(n * random() ^ skew);
create function pg_temp.word(n int, skew float8 = 2) returns text language sql
  return substr(translate(md5(pg_temp.pick(n, skew)::text), '0123456789', 'ghiklmnors'), 1, 4);

create type mood as enum ('sad', 'ok', 'fine', 'happy', 'wild');
create table t as select
  i id,
  pg_temp.pick(7, 2) few,
  (pg_temp.pick(300, 3) - 50)::smallint i2,
  case when random() < 0.9 then pg_temp.pick(5000, 3) end i4,
  pg_temp.pick(100000)::bigint * 1000003 i8,
  round((random() ^ 2 * 100)::numeric, 1)::real f4,
  case when random() < 0.8 then round((random() ^ 3 * 500)::numeric, 1) end n,
  case when random() < 0.9 then random() < 0.2 end b,
  (enum_range(null::mood))[pg_temp.pick(5, 2)] e,
  pg_temp.word(3000) || ' ' || pg_temp.word(4, 3) tx,
  (array['é', '中', 'a', 'Z', 'ÿ'])[pg_temp.pick(5)] || pg_temp.word(60) tu,
  ('K-' || pg_temp.pick(4000, 3))::varchar(30) vc,
  pg_temp.word(800)::char(8) bp,
  decode(substr(md5(pg_temp.pick(2000, 3)::text), 1, 8), 'hex') bytes,
  md5(pg_temp.pick(9000, 3)::text)::uuid u,
  date '2020-01-01' + pg_temp.pick(1500, 2) d,
  timestamp '2020-01-01' + (i + pg_temp.pick(200)) * interval '1 hour' ts,
  pg_temp.pick(20, 2) * interval '1 month' + pg_temp.pick(90, 2) * interval '7 hours' iv,
  concat_ws('.', 10, pg_temp.pick(20, 3), pg_temp.pick(30, 3), pg_temp.pick(20, 3))::inet ip,
  network(format('10.%s.%s.0/%s', pg_temp.pick(20, 3), pg_temp.pick(60, 2), 12 + pg_temp.pick(12))::inet) cd,
  array(select pg_temp.pick(2000, 5) from generate_series(2, pg_temp.pick(7, 2) + i * 0)) ai,
  jsonb_build_object('k' || pg_temp.pick(5, 2), pg_temp.pick(30, 3), 'c', pg_temp.word(20)) j,
  case when random() < 0.9 then int4range(k, k + pg_temp.pick(200, 3) - 1) end r,
  int4multirange(int4range(k, k + 5), int4range(k + 20, k + 20 + pg_temp.pick(90))) mr,
  to_tsvector('simple', pg_temp.word(3000, 4) || ' ' || pg_temp.word(300)) tv
from (select i, pg_temp.pick(5000, 1.5) k from generate_series(1, 20000) i) numbers;

alter table t add primary key (id);
create index on t (i4);
create index on t (i8 desc);
create index on t (tu);
create index on t (vc varchar_pattern_ops);
create index on t (bp);
create index on t (ip);
create index on t (lower(tx));
create index on t (few, i2, f4);
create index on t (b, e, d desc);
create index on t (n) where b;
create index on t using hash (u);
create index on t using gin (ai);
create index on t using gin (j);
create index on t using gin (tv);
create index on t using gist (r);
create index on t using spgist (tx);
create index on t using brin (ts) with (pages_per_range = 8);

create table s as select id, few, i4, n, tx, d, ts, ip, cd from t where id % 17 = 0 and id < 15000 and few < 5;
create index on s (i4);

-- Columns that depend on each other.
create table x as select k a, k / 3 b, case when random() < 0.9 then k % 7 end c, 'v' || k / 10 d, k % 2 = 0 e
from (select pg_temp.pick(300, 2) k from generate_series(1, 10000)) numbers;
create index on x (c, a);
create statistics x_all on a, c, e from x;
create statistics x_without_list (dependencies, ndistinct) on a, b, d from x;

create statistics x_expressions on (a % 10), upper(d), c from x;
create table parent as select a, b from x where c = 1;
create table child () inherits (parent);
insert into child select a, c from x;
create statistics parent_pairs on a, b from parent;

create extension pg_trgm;
create extension hstore;
create table extras as select tx, hstore('k' || few, bp::text) h from t where id < 5000;
create index on extras using gin (tx gin_trgm_ops);
create index on extras using gin (h);

vacuum analyze;
