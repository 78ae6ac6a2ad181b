-- setup: shop
-- Each numeric keeps its own scale on its way into text and JSON.
create table lines (id int primary key, kind int, price numeric(8,2), rate numeric(5,3), doc jsonb);
insert into lines values (1, 1, 10.50, 0.100, '{"n": 1.10}'), (2, 1, null, 0.250, '{"n": -0.0}'), (3, 2, null, null, '{"n": "1e2"}'), (4, 3, 0.00, 1.000, null), (5, 3, -4.00, 2.500, '{"n": 7}');
select 'due ' || coalesce(price, 0), concat(coalesce(price, rate, 0), ''), format('%s', case when id > 3 then price else 1 end), coalesce(price, 0)::varchar(9) from lines order by id;
select to_json(greatest(price, 0)), jsonb_build_object('least', least(price, rate, 1)), json_build_array(nullif(coalesce(price, 1.5), 0)) from lines order by id;
select (coalesce(price, 0) + 1)::text, (coalesce(price, 2) * coalesce(rate, 1))::text, (-coalesce(price, 3))::text, abs(coalesce(price, -1.0))::text, round(coalesce(price, 0), 1)::text from lines order by id;
select kind, sum(case when id <> 3 then price else 0 end)::text, max(coalesce(price, 0))::text, coalesce(avg(price), 0)::text, json_agg(coalesce(price, 0) order by id), array_agg(coalesce(rate, 0) order by id)::text from lines group by 1 order by 1;
select lag(price, 1, 0) over (order by id)::text, sum(coalesce(price, 1)) over (partition by kind)::text from lines order by id;
select json_agg(q order by kind) from (select kind, coalesce(sum(price), 0) as total from lines group by kind) q;
with totals as (select kind, coalesce(sum(price), 0) as total from lines group by kind), again as (select * from totals) select a::text, row_to_json(a), a.total || '' from again a order by kind;
select c.id, to_jsonb(q) from customers c left join (select kind, coalesce(price, 0) p from lines where id in (1, 3)) q on kind = c.id order by 1;
select x::text, row(x, 1)::text, array[x]::text, to_jsonb(x) from (values (1.0), (2.50), (3), (null)) v (x) order by x;
select name || '=' || value from lines cross join lateral (values ('id', id), ('price', price), ('rate', rate)) v (name, value) where id = 1 order by 1;
select x::text from (select price from lines where id = 1 union all select rate from lines where id = 1 union all select 3 order by 1) q (x) order by x;
select x::text, count(*) from (select distinct kind, coalesce(price, 7) x from lines) q group by rollup (x) order by 1;
select coalesce(price, 7)::text, count(*) from lines group by coalesce(price, 7) order by 1;
select coalesce(price, 7)::text, count(*) from lines group by 1 order by 1;
select kind, (select coalesce(sum(price), 0)::text), (select coalesce(sum(rate), 0) from lines x where x.kind = l.kind)::text from lines l group by kind order by 1;
select array[1.0, 2.50, 3]::text, to_json(array[[1.10], [2]]), '{1.0, 2.50, null}'::numeric[]::text, array_to_string(array[0.5, 0.50] || 1.000, ' '), array(select coalesce(price, 0) from lines order by id)::text;
select (doc ->> 'n')::numeric::text, json_build_object('n', (doc ->> 'n')::numeric * 2), scale((doc ->> 'n')::numeric) from lines order by id;
select (doc -> 'n')::numeric::text from lines where id <> 3 order by id;
select sqrt(id * 2::numeric)::text, ln(rate)::text from lines order by id;
select var_pop(id)::text, stddev(price)::text from lines;
select array[1.0, 2.50, 3], row(coalesce(avg(rate), 0), 1), array_agg(coalesce(rate, price, 0.5) order by id) filter (where id <> 1)::text, (select q from (select 1.0 union all select 2) q limit 1) from lines;
create table kept as select array[1.50, 2] as list;
select list[1] + list[2] = 3.5 from kept;
select '{1.0, 2.50}'::numeric[], '{1.0, 2.50}'::numeric(4, 1)[]::text, array[1.0, 2.50]::int[]::text, array[1.0, 2.50]::text[], 0.1::float4::numeric, 0.1::float4 + 0::float8;
