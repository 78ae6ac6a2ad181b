-- setup: shop
-- Queries that DuckDB would plan with another meaning, or refuse, if they were passed on in their own shape.

-- Outer joins with a lateral item or a subquery.
select c.id, e.key from customers c left join lateral jsonb_each_text(profile) e on e.key like 'p%' or c.vip;
select c.id, o.id from customers c left join lateral (select * from sales.orders where customer_id = c.id order by total limit 1) o on o.total > 50 or c.vip;
select o.id, c.id from sales.orders o right join customers c on o.customer_id = c.id and exists (select from sales.orders x where x.customer_id = c.id and x.id > o.id);
select * from customers c right join unnest(c.tags) t on true;

-- A condition protects a function from the rows that it would fail on.
select id, e from customers, jsonb_array_elements(profile -> 'plan') e where jsonb_typeof(profile -> 'plan') = 'array';
select c.id, e.key from customers c cross join jsonb_each(profile -> 'plan') e join sales.orders o on o.customer_id = c.id where jsonb_typeof(profile -> 'plan') = 'object' and o.id > 0;
select c.id, t from customers c left join sales.orders o on o.customer_id = c.id, unnest(array[c.id]) t where o.id is null and t > 0;
select id, t from (customers c cross join unnest(array[id]) t) full join sales.orders o using (id) where id > 1;
select id, case when jsonb_typeof(profile -> 'addr') = 'object' then (select count(*) from jsonb_each(profile -> 'addr')) end,
  case jsonb_typeof(profile -> 'plan') when 'string' then 0 else (select count(*) from jsonb_each(profile -> 'plan')) end from customers;

-- A LIMIT that reads the outer row.
select c.id, o.id from customers c, lateral (select id from sales.orders order by id limit c.id offset c.id - 1) o;
select c.id, (select id from sales.orders order by id desc offset c.id limit 1), array(select id from sales.orders order by id desc limit nullif(c.id, 1)) from customers c;
select (select id from sales.orders limit -c.id) from customers c;
create function latest(n int) returns setof int language sql as $$ select id from customers order by id desc limit n $$;
select id, latest(id) from customers;

-- Grouping sets.
select 1 as x, customer_id from sales.orders group by grouping sets (1, 2);
select 'all' as x, count(*) from sales.orders group by rollup (1);
select customer_id, id, count(*) from sales.orders group by distinct rollup (customer_id, id), rollup (customer_id);
select customer_id, id, weight, count(*) from sales.orders group by customer_id, cube (id, (weight, total)), grouping sets ((), rollup (id));
select id, name, count(*) from customers group by grouping sets ((id, vip), (id));
select id, (select sum(n + c.id) from (values (1)) v (n) group by n) from customers c;

-- Equal values that are held differently.
select count(*) from (select distinct v from (values ('1.0'::jsonb), ('1'), ('[2.50]'), ('[2.5]'), ('"1.0"'), ('"1"'), ('10')) t (v)) s;
select count(distinct v) from (values (interval '1 day -1 hour'), ('23:00')) t (v);
select count(*) from (select '1.0'::jsonb, 1 union select '1', 1) s;
select '[10, 1.050, 0.0, 100.00]'::jsonb = '[10, 1.05, 0, 100]', '1.05'::jsonb = '1.5', '1.0'::jsonb in (select '1'::jsonb);

-- Rows into and out of functions.
create function address(c customers) returns text language sql as $$ select c.email $$;
create function tally(n int) returns table (a int, b text) language sql as $$ select count(*), 'x' from customers where id <= n $$;
select address(c), tally.* from customers c, tally(id);

-- Object names and vectors.
prepare by_name (regclass, regclass[], regtype) as select relname, $3 from pg_class where oid = $1 and oid = any ($2);
execute by_name ('customers', '{customers,sales.orders}', 'int');
select row('customers'::regclass, 1), array[row('int'::regtype)];
select (indkey::int2[])[0], array_upper(indkey::int2[], 1), (indkey::int2[])[0:0] from pg_index where indexrelid = 'customers_pkey'::regclass;
select count() from customers;

-- A void function still has its effect.
create sequence counter;
create function bump() returns void language sql as $$ select nextval('counter') $$;
create function bump_all() returns void language sql as $$ select nextval('counter') from customers where id = 1 $$;
select bump(), bump_all();
select nextval('counter');
select count(*) from customers for update;
with recursive r (n) as (select 1 union all select n + 1 from r for update) select * from r;
-- A volatile output is evaluated although nothing reads it, and once.
create sequence unread;
select count(*) from (select setval('unread', 100 + id) from customers order by id) s;
select count(*) from (select nextval('unread') union all values (nextval('unread')), (0)) s;
select count(*) from customers c, lateral (select nextval('unread') + c.id) s;
select row(nextval('unread'), 1) < row(1000, 2);
with unused as (select nextval('unread')), used as (select set_config('my.mark', 'set', false)) select 1 from used;
select nextval('unread'), current_setting('my.mark');
create sequence limit_counter;
select 1 limit (select -1);
select 1 offset (select -1);
select i from generate_series(1,5) i order by 1 limit (select nextval('limit_counter') + 1) offset (select null::int);
select currval('limit_counter');
