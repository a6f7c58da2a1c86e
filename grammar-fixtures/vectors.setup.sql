-- Needs pgvector. The wide vectors are stored out of line, so their indexes are far larger than their table.
create extension vector;
create table passage (id int primary key, topic int, small vector(3), wide vector(600), signs bit(8));
insert into passage
  select i, i % 20, array[i % 7, i % 11, i % 13 + 1], (select array_agg(sin(i * k)) from generate_series(1, 600) k), i::bit(8)
  from generate_series(1, 2000) i;
alter table passage alter id set statistics 10, alter small set statistics 10, alter signs set statistics 10,
  alter wide set statistics 0;
create index passage_cosine on passage using hnsw (small vector_cosine_ops);
create index passage_topic on passage using hnsw (small vector_l1_ops) with (m = 8) where topic = 3;
create index passage_half on passage using hnsw ((small::halfvec(3)) halfvec_ip_ops);
create index passage_lists on passage using ivfflat (small) with (lists = 20);
create index passage_wide on passage using hnsw (wide vector_l2_ops) with (m = 4, ef_construction = 8);
create index passage_wide_lists on passage using ivfflat (wide vector_ip_ops) with (lists = 10);
create index passage_signs on passage using hnsw (signs bit_hamming_ops);
create table question (id int, asked vector(3));
insert into question select i, array[i, 1, 2] from generate_series(1, 10) i;
vacuum analyze;
