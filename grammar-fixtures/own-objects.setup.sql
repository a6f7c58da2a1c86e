-- A database with operators, casts, operator classes and aggregates of its own, and those of some contrib extensions.
create extension intarray;
create extension cube;
create extension bloom;
create schema tools;
create extension citext schema tools;

create type release as (major int, minor int);
create function release_rank(release) returns int language sql immutable strict return ($1).major * 1000 + ($1).minor;
create function release_cmp(a release, b release) returns int language sql immutable strict
  return btint4cmp(release_rank(a), release_rank(b));
create function release_before(a release, b release) returns boolean language plpgsql immutable strict cost 3
  as 'begin return release_rank(a) < release_rank(b); end';
create function release_same(a release, b release) returns boolean language plpgsql immutable strict cost 3
  as 'begin return release_rank(a) = release_rank(b); end';
create function release_after(a release, b release) returns boolean language plpgsql immutable strict cost 3
  as 'begin return release_rank(a) > release_rank(b); end';
create operator <<< (leftarg = release, rightarg = release, function = release_before, commutator = >>>,
  restrict = scalarltsel, join = scalarltjoinsel);
create operator >>> (leftarg = release, rightarg = release, function = release_after, commutator = <<<,
  restrict = scalargtsel, join = scalargtjoinsel);
create operator === (leftarg = release, rightarg = release, function = release_same, commutator = ===,
  restrict = eqsel, join = eqjoinsel, merges);
create operator class release_ops default for type release using btree
  as operator 1 <<<, operator 3 ===, operator 5 >>>, function 1 release_cmp(release, release);
create function release_later(a release, b release) returns release language plpgsql immutable strict cost 7
  as 'begin return case when a >>> b then a else b end; end';
create aggregate newest(release) (sfunc = release_later, stype = release, sortop = >>>);
create cast (release as integer) with function release_rank(release) as assignment;

create operator === (leftarg = int, rightarg = int, function = int4eq, negator = !==, restrict = eqsel, join = eqjoinsel);
create operator !== (leftarg = int, rightarg = int, function = int4ne, negator = ===, restrict = neqsel);
create function tools.same_digit(a int, b int) returns boolean language plpgsql immutable
  as 'begin return a % 10 = b % 10; end';
create operator tools.~= (leftarg = int, rightarg = int, function = tools.same_digit, restrict = contsel, join = areajoinsel);
create cast (varchar as uuid) with inout as implicit;

create function add_up(bigint, int) returns bigint language plpgsql immutable parallel safe cost 20
  as 'begin return $1 + $2; end';
create function halve(bigint) returns numeric language plpgsql immutable parallel safe cost 5
  as 'begin return $1 / 2.0; end';
create aggregate total(int) (sfunc = add_up, stype = bigint, initcond = 0, combinefunc = int8pl, parallel = safe);
create aggregate half_total(int)
  (sfunc = add_up, stype = bigint, initcond = 0, combinefunc = int8pl, finalfunc = halve, parallel = safe);
create aggregate gather_all(anycompatible) (sfunc = array_append, stype = anycompatiblearray, initcond = '{}');
create aggregate quantile(float8 order by anyelement)
  (sfunc = ordered_set_transition, stype = internal, finalfunc = percentile_disc_final, finalfunc_extra);

create domain label as text collate "POSIX" default md5(random()::text);

create table package (
  id int primary key, version release, size int, shelf int, tags int[], spot cube, owner tools.citext,
  token uuid, name label);
insert into package
  select i, row(i % 40, i % 9)::release, i % 12, i % 300, array[i % 20, 20 + i % 7], cube(array[i % 50, i % 31]), 'Owner' || i % 5, md5(i::text)::uuid, 'p' || i % 3
  from generate_series(1, 3000) i;
alter table package alter version set statistics 10, alter spot set statistics 10, alter token set statistics 10,
  alter id set statistics 10, alter shelf set statistics 10, alter tags set statistics 10;
create index on package (version);
create index on package using gin (tags gin__int_ops);
create index on package using gist (spot);
create index on package using bloom (size, shelf);
create index on package (token);
vacuum analyze;
create table wanted (version release);
