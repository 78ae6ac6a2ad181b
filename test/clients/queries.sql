-- Every client runs these, one a line, and prints the values as it decodes them.
select 1 as one, 2::int2 as small, 3000000000 as big, true as yes, null::text as nothing
select 1.5::float4 as single, 0.1::float8 as wide, 12345.678::numeric(12,3) as exact, -0.50::numeric(4,2) as negative
select 'héllo ☃'::text as unicode, ''::text as empty, 'ab'::char(4) as padded, 'abc'::varchar(10) as bounded
select '\xdeadbeef'::bytea as bytes, 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'::uuid as id
select date '2024-02-29' as day, time '23:59:58.5' as clock, timestamp '1999-12-31 23:59:59.123456' as moment
select timestamptz '2024-03-10 09:30:00+02' as instant, interval '1 day 02:03:04' as span
select '{"b": [1, 2], "a": null}'::json as written, '{"b": [1, 2], "a": null}'::jsonb as normal
select array[1, 2, null] as numbers, array['a', 'b c'] as words, '{}'::int8[] as empty
select array[[1.5, 2], [3, 4]]::float8[] as grid
select id, email, name, feeling, tags, profile, joined, vip from customers order by id
select * from sales.orders order by id
select * from big_orders
select c.email, count(o.id) as orders, sum(o.total) as total from customers c left join sales.orders o on o.customer_id = c.id group by 1 order by 1
select date_trunc('month', shipped_at) as month, max(weight) as heaviest from sales.orders group by 1 order by 1 desc
select id, rank() over (order by total desc) as place from sales.orders order by id
select n, n * n as square, 7 / n as quotient from generate_series(1, 3) n
select profile ->> 'plan' as plan, 'red' = any (tags) as is_red from customers where email ~ '^[ab]' order by 1
select relname, relkind, relnatts from pg_class where relname in ('customers', 'big_orders') order by 1
select t.oid, typname, typdelim, typinput, typelem::regtype, proargtypes from pg_type t join pg_proc p on p.oid = typinput where t.oid = 1007
select id from customers where false
