create table meters (site int not null, id int not null, model text, primary key (site, id)) partition by range (site);
create table meters_a partition of meters for values from (0) to (100);
create table meters_b partition of meters for values from (100) to (200) partition by range (site);
create table meters_b1 partition of meters_b for values from (100) to (150);
create table meters_b2 partition of meters_b for values from (150) to (200);
create table meters_c partition of meters for values from (200) to (300);
insert into meters select i % 300, i, 'm' || i % 7 from generate_series(1, 1800) i;

create table readings (kwh numeric, meter int, site int) partition by range (site);
create table readings_a partition of readings for values from (0) to (100);
create table readings_b partition of readings for values from (100) to (200) partition by range (site);
create table readings_b1 partition of readings_b for values from (100) to (150);
create table readings_b2 partition of readings_b for values from (150) to (200);
create table readings_c partition of readings for values from (200) to (300);
insert into readings select i % 50, 1 + i % 1800, (1 + i) % 300 from generate_series(1, 9000) i;
create index on readings (site);

-- Other bounds, a gap, and a partition beyond the others' range.
create table faults (site int, code int) partition by range (site);
create table faults_a partition of faults for values from (20) to (80);
create table faults_c partition of faults for values from (200) to (320);
create table faults_d partition of faults for values from (400) to (500);
insert into faults select s, i % 9 from generate_series(1, 12) i, generate_series(0, 499, 5) s
where s between 20 and 79 or s between 200 and 319 or s >= 400;

-- One partition over two of the others'.
create table visits (site int, crew int) partition by range (site);
create table visits_ab partition of visits for values from (0) to (200);
create table visits_c partition of visits for values from (200) to (300);
insert into visits select i % 300, i % 11 from generate_series(1, 600) i;

create table tariffs (zone text, price int) partition by list (zone);
create table tariffs_north partition of tariffs for values in ('n', 'ne');
create table tariffs_south partition of tariffs for values in ('s');
create table tariffs_null partition of tariffs for values in (null);
insert into tariffs select (array['n', 'ne', 's', null])[1 + i % 4], i from generate_series(1, 200) i;

create table depots (zone text, staff int) partition by list (zone);
create table depots_south partition of depots for values in ('s', 'sw');
create table depots_null partition of depots for values in (null);
create table depots_rest partition of depots default;
insert into depots select (array['n', 'sw', 's', null, 'w'])[1 + i % 5], i from generate_series(1, 300) i;

create table bills (account numeric, due int) partition by hash (account);
create table bills_0 partition of bills for values with (modulus 3, remainder 0);
create table bills_1 partition of bills for values with (modulus 3, remainder 1);
create table bills_2 partition of bills for values with (modulus 3, remainder 2);
insert into bills select i % 400, i from generate_series(1, 1200) i;

create table alerts (seen bool, site int) partition by range (seen, site);
create table alerts_new partition of alerts for values from (false, 0) to (false, 300);
create table alerts_old_a partition of alerts for values from (true, 0) to (true, 100);
create table alerts_old_b partition of alerts for values from (true, 100) to (true, 300);
create index on alerts (seen, site);

create table switches (closed bool) partition by list ((not closed));
create table switches_open partition of switches for values in (true);
create table switches_closed partition of switches for values in (false);

create table samples (at date) partition by range (at);
create table samples_old partition of samples for values from (minvalue) to ('2000-01-01');
create table samples_now partition of samples for values from ('2000-01-01') to ('2200-01-01');
create table samples_later partition of samples for values from ('2200-01-01') to (maxvalue);

create table drafts (site int) partition by range (site);

create table asset (tag int);
create table located (site int) inherits (asset);
create table leased (rent int) inherits (asset);
create table pylon (height int) inherits (located, leased);
insert into pylon select i, i % 300, i % 20, i % 40 from generate_series(1, 500) i;

vacuum analyze;
