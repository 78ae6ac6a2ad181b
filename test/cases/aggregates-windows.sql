create table sales (id int, region text, s smallint, qty int, big bigint, price numeric(8,2), r real, d float8, ok bool, code char(3));
insert into sales values (1, 'east', 1, 10, 9000000000000000000, 19.99, 1.5, 1.5, true, 'b'), (2, 'east', 2, -10, 9000000000000000000, 100, 2.5, 0.25, false, 'a'),
  (3, 'west', 2, 7, 1, 250.50, 4, 8, true, 'ab'), (4, 'west', 5, 7, 2, 0.01, 0.5, 2, true, null), (5, 'none', null, null, null, null, null, null, null, null);
select count(*), count(qty), count(distinct qty), sum(s), sum(qty), sum(big), sum(price), sum(r), sum(d) from sales;
select region, avg(s), avg(qty), avg(big), avg(price), avg(r), avg(d) from sales group by 1 order by 1;
select avg(distinct qty), avg(price) filter (where ok), sum(price) / sum(qty), round(avg(price * qty), 3), sum(price * price * price) from sales;
select count(*), sum(qty), sum(price), avg(price), min(region), stddev(qty), string_agg(region, ','), bool_and(ok) from sales where false;
select min(s), max(big), min(price), max(r), min(region), max(code), min(array[qty, id]), max(date '2024-01-01' + id) from sales;
select max(ok) from sales;
select sum(region) from sales;
select bool_and(ok), every(ok), bool_or(ok), bit_and(s), bit_or(qty), bit_xor(big), bit_or(qty::bit(4)) from sales;
select string_agg(region, ', ' order by id desc), string_agg(distinct region, '/'), string_agg(code, id::text order by id), string_agg(region, null order by id), string_agg(region::bytea, '\x00' order by id) from sales;
select region, round(variance(qty), 8), round(var_pop(price), 8), round(stddev(price), 8), round(stddev_pop(s), 8) from sales group by 1 order by 1;
select round(variance(distinct qty), 8), round(stddev_samp(qty) filter (where id = 1), 8), var_pop(r), var_samp(d) from sales;
select stddev(x), var_pop(x) from (values (1::float8), ('Infinity')) t(x);
select round(corr(d, qty)::numeric, 10), round(covar_pop(d, s)::numeric, 10), regr_count(d, qty), regr_avgx(d, qty), round(regr_slope(d, qty)::numeric, 10), round(regr_r2(d, qty)::numeric, 10) from sales;
select corr(d, qty), regr_slope(d, qty), regr_intercept(d, qty), regr_r2(qty, d), regr_sxx(d, qty) from sales where region = 'west';
select percentile_cont(0.5) within group (order by price), percentile_cont(0.3) within group (order by d desc), percentile_cont(array[0, 0.25, null, 1]) within group (order by qty) from sales;
select percentile_disc(0.5) within group (order by price), percentile_disc(array[0, 0.51]) within group (order by region desc), percentile_cont(0.5) within group (order by id * interval '1 day 1 hour') from sales;
select region, percentile_cont(0.5) within group (order by qty) filter (where ok), mode() within group (order by s desc) from sales group by 1 order by 1;
select mode() within group (order by region), mode() within group (order by region desc), mode() within group (order by qty) from sales;
select percentile_cont(1.5) within group (order by d) from sales;
select rank(8) within group (order by qty), dense_rank(8) within group (order by qty), percent_rank(7) within group (order by qty desc), cume_dist('east', 0) within group (order by region, qty) from sales;
select s, rank(s) within group (order by id), dense_rank(3) within group (order by s nulls first) from sales group by rollup (s);
select min(span), max(span), max(distinct span) from (values (interval '1 day -1 hour'), ('23:30'), (null)) t(span);

select id, row_number() over w, rank() over w, dense_rank() over w, percent_rank() over w, cume_dist() over w from sales where id <> 4 window w as (order by s, id) order by id;
select id, rank() over (order by s desc), ntile(2) over (order by id), lag(price) over (order by id), lead(qty, 2, 0) over (order by id), lag(price, 1, 0.00) over (order by id) from sales order by id;
select id, first_value(code) over w, last_value(price) over w, nth_value(region, 2) over w from sales window w as (order by id rows between 1 preceding and 1 following) order by id;
select id, sum(qty) over w, avg(price) over w, count(*) over w, string_agg(region, '') over w, round(stddev(qty) over w, 6), round(price / sum(price) over (), 6) from sales window w as (order by id) order by id;
select ntile(0) over () from sales;
select nth_value(id, 0) over () from sales;

-- What a condition rules out is not computed.
create table stock (id int, qty int, amount numeric(6,2), kind text, ok bool);
insert into stock values (1, 2, 1.5, 'a', true), (2, 0, -1, 'b', null), (3, -5, null, null, false), (4, 5, 8, 'c', true);
select sum(100 / qty) filter (where qty <> 0), round(avg(ln(amount)), 6) filter (where amount > 0), array_agg(kind::int) filter (where false), string_agg(distinct (10 / qty)::text, ',' order by (10 / qty)::text) filter (where qty <> 0), percentile_cont(1 / 2.0) within group (order by 10 / qty) filter (where qty > 0), count(distinct 1 / qty) filter (where qty > 0), json_agg(row(id, 1 / qty) order by 7 / qty, id) filter (where qty > 0), sum(amount * qty) filter (where ok) from stock;
select sum(100 / qty) filter (where qty <> 0) over () from stock;
select coalesce(qty, 1 / qty), qty = 0 or 1 / qty > 0, qty <> 0 and 1 / qty > 0 and ok from stock order by id;
select case when qty = 0 then 0 else (select 10 / qty) end from stock order by id;
select case when qty = 0 then 0 else (select sum(id) / qty from sales) end from stock order by id;
select case when qty <> 0 then exists (select from sales c where c.id / qty > 0) end from stock order by id;
select case when qty = 0 or 1 / qty > 0 then 1 end, case when qty <> 0 and 1 / qty > 0 then 1 end from stock order by id;
select id from stock where not (qty <> 0 and 1 / qty > 0) order by 1;
select mode() within group (order by x)::numeric = 1, dense_rank('[1]'::jsonb) within group (order by x) from unnest('{1.0,1.00,0.5,0.5,1}'::jsonb[]) x;
-- A volatile argument has one value in each row, however often the translation reads it.
select g % 3, avg(nullif(floor(random() * 2)::int, 0)) = 1, stddev(nullif(floor(random() * 2)::int, 0)) = 0, array_agg(distinct floor(random() * 2)) from generate_series(1, 600) g group by 1 order by 1;
select count(*) from (select avg(nullif(floor(random() * 2)::int, 0)) over (partition by g / 10) m from generate_series(1, 200) g) s where m <> 1;
select count(*) from generate_series(1, 200) where floor(random() * 2)::int not in (0, 1) or greatest(to_jsonb(nullif(floor(random() * 2), 1)), 'null') is null;
select bool_and(k >= before) from (select k, lag(k) over () as before from (select random() * interval '1 day' k from generate_series(1, 50) order by 1) s) t;
prepare framed (int) as select sum(n) over (order by n rows $1 preceding) from generate_series(1, 3) n;
execute framed(1);
execute framed(-1);
execute framed(null);
prepare tied (int) as select n from generate_series(1, 3) n order by n fetch first $1 rows with ties;
execute tied(0);
execute tied(-1);
execute tied(null);
