-- The day comes first
set datestyle = 'ISO, DMY';
select id from visit where day < '01/12/2024';

-- The year comes first
set datestyle = 'YMD';
select id from visit where day between '24-03-01' and '24 Apr 05';

-- German dates
set datestyle = german;
set timezone = 'Europe/Berlin';
select id from visit where day > '3.11.2024' and at < '2024-07-01 12:00';

-- One half of DateStyle leaves the other as it is
set datestyle = 'European';
set datestyle = 'SQL';
select id from visit where day = '3/11/2024' or at::timestamp = '2024-01-02 03:04:05.6';

-- The Postgres style
set datestyle = 'Postgres';
set timezone = 'America/New_York';
select id from visit where at > '2024-02-03 04:05' and day <> '0044-03-15 BC';

-- Intervals in ISO 8601
set intervalstyle = iso_8601;
select id from visit where stay in ('1 year 2 days -3:04:05.5', '0', '90 min');

-- Intervals as the standard has them
set intervalstyle = sql_standard;
select id from visit where stay in ('-1 2:03:04', '14 mons', '1 mon -1 day', '5 min');

-- Verbose intervals
set intervalstyle = postgres_verbose;
select id from visit where stay in ('-1 day 2 hours', '1 sec', '0');

-- A jsonpath is run on the common values
select id from visit where facts @? '$.tags[*] ? (@ > 1)';

-- The entries that a jsonpath looks up
set enable_seqscan = off;
select id from visit where facts @@ '$.kind == "k1" && $.size == 2';

-- A jsonpath without entries reads the whole index
set enable_seqscan = off;
select id from visit where facts @@ 'strict $.size > 3';

-- A malformed jsonpath is rejected
select id from visit where facts @@ '$.size >';

-- Constants of JSON
explain (verbose)
select json_typeof('[1]'::json), '{"a": [1,  2]}'::json -> 'a', jsonb_set('{"a": 1}', '{b}', '2'), ('{"a": [7]}'::jsonb)['a'][0];

-- Geometric constants, and the corners of a box
select id from visit where spot <@ box(point(1, 1), point(4, 2.5)) order by spot <-> area[0], (area[1])[0];

-- A polygon and a circle
select id from visit where spot <@ '0,0, 0,9, 9,0'::polygon or spot <@ circle(point(20, 20), 2);

-- A multirange constant
select id from visit where hours && int4multirange(int4range(1, 3), int4range(2, 5)) + '{[9,10)}';

-- Slices and filled arrays
explain (verbose)
select ('{{1,2,3},{4,5,6}}'::int[])[2:][:2], array_fill(7, array[2, 2]), array_sort(array[3, null, 1], true);

-- A text search configuration matches its index under any spelling
set enable_seqscan = off;
select id from visit where to_tsvector('PUBLIC.plain_words', note) @@ 'w1';

-- XML constructors
explain (verbose)
select xmlelement(name "Visit", xmlattributes(id, day as "on"), note, xmlforest(id, stay as length)),
  xmlconcat(page, xmlpi(name php, note)), xmlroot(page, version no value, standalone yes)
from visit;

-- XML to and from text
explain (verbose)
select xmlserialize(content page as varchar(20)), xmlparse(document note) from visit where page is document;

-- XPath tests
select id from visit where xmlexists('/a' passing page) and xpath_exists('/a/b', page);

-- XMLTABLE
explain (verbose)
select t.* from visit v, xmltable(xmlnamespaces('urn:x' as x), '/r/i' passing v.page
  columns n for ordinality, size int path '@size' default 1 not null, label varchar(10)) t;

-- An attribute without a name is rejected
select xmlelement(name a, xmlattributes(id + 1)) from visit;

-- Fields are assigned
explain (verbose)
update person set home.city = 'Oslo', home.zip = (home).zip + 1;

-- A domain is checked once, after all its fields
update person set work.city = 'Oslo', work.zip = 1 from tally t where t.id = person.id;

-- A field of an element, and an element of a domain
explain (verbose)
update person set past[1].zip = 2, marks[2] = 3;

-- Fields in an INSERT, and a NULL that its domain checks
insert into person (home.city, home.lines[1]) select note, note from visit;

-- A table name in SET is rejected
update person p set p.id = 1;

-- A field beside its whole column is rejected
update person set home = null, home.zip = 1;

-- A cast to a domain applies its length
select nick::code from person;

-- A function that returns a domain over a composite type
select * from origin();

-- A field written as a call
select city(home) from person;

-- The fields of a record that comes through a CTE
with pairs as materialized (select row(id, note) as pair from visit) select (pair).f2 from pairs;

-- Sorting by two collations at once is rejected
select id from person order by nick || alias;

-- So is their UNION, rejected
select nick from person union select alias from person;

-- A sample of so many rows
select id from visit tablesample system_rows(200);

-- A sample of so many milliseconds
select id from visit tablesample system_time(20);

-- Repeating it is rejected
select id from visit tablesample system_rows(200) repeatable (1);

-- A key that allows one NULL decides the other keys
select seat, id from person group by seat, id;

-- Grouping by a USING column that needs a cast
select id from person left join tally using (id) group by id;

-- A constant in a grouping set is sorted by
set enable_hashagg = off;
select 1 as one, id, count(*) from person group by grouping sets (1, 2);

-- GROUPING of a subquery
select grouping(s.x) from person p, lateral (select (select p.id) as x) s group by s.x;

-- A condition that is grouped by
select id > 1 and seat > 2 from person group by rollup (id > 1 and seat > 2) having id > 1 and seat > 2;

-- Ordered-set aggregates share their sort
select percentile_cont(0.5) within group (order by amount), percentile_disc(0.9) within group (order by amount) from tally;

-- A frame whose offset is no integer
select sum(id) over (order by amount range between current row and 2 following) from tally;
