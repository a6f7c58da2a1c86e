-- Small enough for ANALYZE to read every row.
create table teams (id int primary key, name text not null, code text not null unique, region int);
create table people (id int primary key, team_id int references teams, age int not null, city text, tags int[], home point);
create table visits (id int primary key, person_id int not null references people, day int, kind int, note text);
create table events (id int primary key, person_id int, size int) partition by range (id);
create table events_old partition of events for values from (0) to (3000);
create table events_new partition of events for values from (3000) to (6001);

insert into teams select i, 'team ' || i, 'T' || i, i % 7 from generate_series(1, 100) i;
insert into people
  select i, 1 + i % 100, 18 + i % 60, 'city ' || i % 40, array[i % 50, 50 + i % 7, 60 + i % 3], point(i % 97, i % 89)
  from generate_series(1, 5000) i;
insert into visits select i, 1 + i * 7 % 5000, i % 365, i % 4, repeat('x', i % 30) from generate_series(1, 20000) i;
insert into events select i, 1 + i % 5000, i % 500 from generate_series(1, 6000) i;

create index on people (team_id);
create index on people (age, city);
create index on people using gin (tags);
create index on people using gist (home);
create index on visits (kind, day);
create index on visits (person_id);
create index on events_old (size);
create statistics visit_days (ndistinct) on day, kind from visits;
vacuum analyze;
