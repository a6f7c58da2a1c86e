-- The nearest rows from an HNSW index
select id from passage order by small <=> $1 limit 5;

-- A constant is printed in its canonical form
select id, small <=> '[1.0, 2.50, 3e0]' as distance from passage order by distance limit 5;

-- A wider search
set hnsw.ef_search = 100;
select id from passage where topic < 10 order by small <=> $1::vector(3) limit 5;

-- IVFFlat, whose default class is for the L2 distance
select id from passage order by array[1, 2, 3]::vector <-> small limit 10;

-- More probes
set ivfflat.probes = 5;
select id from passage order by small <-> $1 limit 10;

-- An HNSW index that is larger than its table
select id from passage order by wide <-> $1 limit 10;

-- An IVFFlat index that is larger than its table
select id from passage order by wide <#> $1 limit 10;

-- A partial index
select id from passage where topic = 3 order by small <+> $1 limit 3;

-- It serves no query without its order
set enable_seqscan = off;
select count(*) from passage where topic = 3;

-- An index on a cast
select id from passage order by small::halfvec(3) <#> '[0.1,0.2,0.3]'::vector::halfvec(3) limit 3;

-- Bit strings
select id from passage order by signs <~> b'10101010' limit 3;

-- A similarity in place of the distance needs a sort
select id from passage order by 1 - (small <=> $1) desc limit 5;

-- A second key is sorted incrementally
select id from passage order by small <=> $1, id limit 5;

-- A limit on the distance is only a filter
select id from passage where small <=> $1 < 0.2 order by small <=> $1;

-- The nearest rows for each row of another table
select q.id, p.id from question q, lateral (select id from passage order by small <=> q.asked limit 3) p;

-- The extension's aggregate
select topic, avg(small) from passage group by topic;

-- The wrong number of dimensions is rejected
select id from passage order by small <=> '[1,2]'::vector(3) limit 1;
