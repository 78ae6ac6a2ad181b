-- setup: shop
-- Groups, sets and joins that DuckDB cannot take in one step.
create table visits (id int primary key, guest int, stay interval, extra jsonb, rooms text[], bill numeric(8,2));
insert into visits values (1, 1, '1 day -1 hour', '{"beds": 1.0}', '{a,b}', 10.5), (2, 1, '23 hours', '{"beds": 1.00}', '{c}', null), (3, 2, '1 mon', '{"beds": 2}', '{}', 3), (4, null, '30 days', null, null, 0), (5, 3, null, '{"beds": 2}', '{d,e}', -1);

-- Values that are equal, though held differently.
select stay, count(*), stay * 2, max(id) from visits group by stay having stay > '1 hour' or stay is null order by stay;
select extra -> 'beds', (extra -> 'beds')::text || '!', sum(id), rank() over (order by extra -> 'beds') from visits group by 1 order by 1;
select extra, stay, grouping(stay, extra), count(*) from visits where id < 4 group by rollup (extra, stay) order by 3, 1, 2;
select array[stay], count(*) from visits group by 1 order by 1;
select count(distinct (guest, extra)), count(distinct array[stay]), cardinality(array_agg(distinct stay)), jsonb_array_length(jsonb_agg(distinct extra)) from visits;
select 'visits.stay', 7, stay, (select count(*) from customers where id <= count(visits.id)) from visits group by 2, stay order by stay;
select v.stay, v.id, v.guest from visits v group by v.id, v.stay order by 2;
select stay = '23 hours' from (select stay from visits where id in (1, 3) intersect select stay from visits where id = 2) q;
select extra from visits except select extra from visits where id = 2 order by 1;
select extra from visits where id > 1 except all select '{"beds": 2.0}' order by 1;
select guest from (select guest, extra from visits where id <> 2 intersect all select guest, extra from visits where id > 1) q order by 1;

-- Aggregates and GROUPING that a subquery reads.
select guest, (select min(email) from customers where grouping(guest) = 0) from visits group by rollup (guest) order by 1, 2;
select guest, (select (select grouping(guest, bill))) from visits where id < 3 group by cube (guest, bill) order by 2, 1;
select guest, (select sum(guest)), (select sum(c.id + guest) from customers c) from visits group by guest order by 1;
select (select max((select c.id from customers c where c.id = guest))) from visits;
select guest from visits group by guest having (count(*), min(id)) in (select id, customer_id from sales.orders) order by 1;
select guest, (count(*), max(id)) not in (select id, customer_id from sales.orders) from visits group by guest order by 1;
select guest, unnest(array_agg(id order by id)), (select 1 where count(bill) > 0) from visits group by guest order by 1, 2;
select guest, (select grouping(id)) from visits group by guest;
select guest as a, guest as b, count(*) from visits where guest < 3 group by a, rollup (b) order by 1, 2;
select id % 2, id % 2 from visits group by grouping sets ((1), (2)) order by 1, 2;

-- Sets, DISTINCT and LIMIT together.
select distinct on (guest) guest, unnest(rooms) from visits order by guest, id;
select distinct on (guest) guest, unnest(rooms) r from visits order by guest, r desc;
select distinct on (id) id, generate_series(4, 5) from visits where id = 1;
select distinct unnest(array[stay, stay]) = '23 hours' from visits order by 1;
select count(*) from (select distinct unnest(array[stay, stay]) from visits) q;
select distinct guest / 2 from visits order by 1 desc offset 1 fetch first 1 row with ties;
select guest, unnest(rooms) from visits where id <> 2 order by guest fetch first 1 row with ties;
select id, count(*) over (partition by guest) n from visits where id <> 2 or guest = 1 order by n, id fetch first 2 rows with ties;
select id, (select generate_series(10, 12) limit 1 offset v.id - 1), (select distinct guest from visits order by 1 limit 1 offset v.id) from visits v order by 1;

-- Outer joins.
select c.id, v.id from customers c full join visits v on v.guest = c.id and v.id = (select max(id) from visits x where x.guest = c.id and x.id >= v.id) order by 1, 2;
select c.id, v.id from customers c full join visits v on v.guest = c.id and v.id in (select id from sales.orders) order by 1, 2;
select o.id, q.* from sales.orders o, lateral (select c.id, v.id from customers c left join visits v on v.guest = c.id and v.id = o.id) q order by 1, 2;
select c.id, q, q is null, to_json(q) from customers c left join (select null::int a, null::text b) q on c.id = 1 order by 1;
select c.id, count(q), json_agg(q) from (select guest, bill from visits where id = 2 union all select null, null) q right join customers c on c.id = coalesce(q.guest, 2) group by 1 order by 1;
select a, b from (values (null::int), (1)) a (x) full join (values (null::int), (1)) b (x) using (x) order by a::text, b::text;

-- The order in which an aggregate meets its rows.
select string_agg(x::text, ' '), json_agg(x) from (select 1 x union all select 2 union all select id + 10 from visits union all select 3) q where x <> 12;
with q as (select 'a' x union all select 'b' union all select 'c') select x, row_number() over (order by length(x)) from q order by 1;
select array_agg(10 * x + y) from generate_series(1, 2) x, generate_series(3, 4) y;

-- Each row's currval is that row's nextval.
create sequence tickets;
select 'x', nextval('tickets'), currval('tickets'), lastval(), n from generate_series(1, 3) n;
select nextval('tickets'), currval('tickets') + 1;
select currval('tickets') from generate_series(1, 2);
create table drawn(a int, b int);
insert into drawn select nextval('tickets'), currval('tickets') from generate_series(1,2) returning *;
insert into drawn values (nextval('tickets'), currval('tickets')), (nextval('tickets'), currval('tickets')) returning *;
select id, nextval('tickets'), currval('tickets') from visits order by id desc limit 3;
insert into drawn select nextval('tickets'), id from visits order by bill desc, id returning *;

-- An aggregate meets a sorted subquery's rows in order, also when they are enough for several threads.
with sorted as (select n from generate_series(1, 250000) n order by n desc) select md5(string_agg(ns, '' order by k)) from (select n % 50000 k, string_agg(n::text, '') ns from (select * from sorted) q group by 1) z;
select k, (select md5(json_agg(t)::text) from (select n from (select * from generate_series(1, 130000) n where n % 3 <> k order by n desc) a) t) from generate_series(0, 1) k group by k order by k;
select id, (select string_agg(x, '/') from (select v.id::text union all select 'and' union all select v.guest::text) q (x)), (select json_agg(t) from (select coalesce(bill, 0) b from visits w where w.id >= v.id order by stay desc, id limit 3) t) from visits v order by id;
select v.id, l.* from visits v, lateral (select array_agg(guest) guests, count(*) from (select distinct guest from visits w where w.id > v.id order by 1 desc) q) l order by 1;
create view descending as select n from generate_series(1, 130000) n order by n desc;
select md5(string_agg(n::text, ',')), (array_agg(n))[1] from descending where n % 7 > 0;
