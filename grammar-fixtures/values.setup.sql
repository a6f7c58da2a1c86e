-- Columns of the less usual types: dates, JSON, XML, geometry, ranges, composites and domains.
create extension tsm_system_rows;
create extension tsm_system_time;
create text search configuration plain_words (copy = simple);
create type address as (city text, zip int, lines text[]);
create domain checked_address as address check ((value).zip > 0);
create domain code as varchar(8) not null;
create domain scores as int[] check (cardinality(value) < 10);

create table visit (
  id int primary key, day date, at timestamptz, stay interval, facts jsonb, page xml, spot point, area box, hours int4range,
  note text);
insert into visit
  select i, date '2024-01-01' + i % 360, timestamptz '2024-01-01' + i * interval '3 hours', i % 50 * interval '1 hour',
    jsonb_build_object('kind', 'k' || i % 4, 'tags', jsonb_build_array(i % 3, 'x'), 'size', i % 5), '<a/>',
    point(i % 50, i % 37), box(point(i % 50, 0), point(i % 50 + 2, 3)), int4range(i % 24, i % 24 + 3), 'w' || i % 9
  from generate_series(1, 3000) i;
alter table visit alter id set statistics 10, alter day set statistics 10, alter at set statistics 10,
  alter stay set statistics 10, alter hours set statistics 10;
create index on visit using gin (facts);
create index on visit using gist (spot);
create index on visit using gin (to_tsvector('plain_words', note));
vacuum analyze;

create table person (
  id int, home address, work checked_address, past checked_address[], badge code, marks scores, nick text collate "C",
  alias text collate "POSIX", seat int unique nulls not distinct);
create table tally (id bigint, amount float8);
create function origin() returns checked_address language sql as $$ select row('Oslo', 1, null)::checked_address $$;
