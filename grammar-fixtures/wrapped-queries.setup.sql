create table tickets (id int primary key, queue int not null, note text);
insert into tickets select n, n * 7919 % 500, repeat('x', 20) from generate_series(1, 20000) n;
create index on tickets (queue);
vacuum analyze tickets;
