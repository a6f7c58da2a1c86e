-- Columns of many kinds, for setting estimated sizes of GIN and GiST indexes against real ones.
create extension pg_trgm;
create extension btree_gin;
create extension btree_gist;
create extension hstore;
select setseed(0.3);

create function word(n float8) returns text language sql immutable
  return translate(substr(md5(floor(n)::text), 1, 4 + floor(n)::int % 5), '0123456789', 'eiounrstlm');
-- Words follow Zipf's law, as in prose.
create function prose(words int) returns text language sql
  return (select string_agg(word(power(8000, random())), ' ') from generate_series(1, words));

create table posts as select
  i as id,
  (random() * 200)::int as forum,
  prose(2 + i % 3) as title,
  prose(10 + i % 30) as body,
  'user' || i || '@' || word(random() * 50) || '.example' as email,
  array(select word(random() * 40) from generate_series(0, i % 4)) as tags,
  array(select (random() * 20000)::int from generate_series(0, i % 9)) as readers,
  jsonb_build_object('state', word(i % 4), 'votes', (random() * 300)::int, 'flags', jsonb_build_array(word(random() * 20))) as facts,
  jsonb_build_object('trace', md5(i::text), 'client', jsonb_build_object('os', word(i % 5))) as request,
  hstore(array['lang', word(i % 12), 'ref', (random() * 2000)::int::text]) as labels,
  point(random() * 100, random() * 100) as place,
  circle(point(random() * 100, random() * 100), random()) as reach,
  tstzrange(to_timestamp(1.7e9 + i * 60), to_timestamp(1.7e9 + i * 60 + random() * 9000)) as shown,
  (select int4range(n, n + 1 + i % 50) from (select (random() * 1e6)::int + 0 * i) s(n)) as span,
  '10.0.0.0'::inet + (random() * 1e7)::int as address
from generate_series(1, 20000) i;
alter table posts add words tsvector;
update posts set words = to_tsvector('simple', body);
vacuum full analyze posts;
