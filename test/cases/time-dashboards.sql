-- setup: shop
-- Date and JSON expressions in the shapes that BI tools generate.
set session timezone to 'Europe/Berlin';

-- Metabase
select cast(date_trunc('week', placed_at + interval '1 day') + interval '-1 day' as date) as week, count(*) from sales.orders
  group by cast(date_trunc('week', placed_at + interval '1 day') + interval '-1 day' as date) order by 1;
select id, cast(extract(dow from placed_at) + 1 as integer), cast(extract(week from placed_at) as integer), cast(extract(quarter from shipped_at) as integer),
  timezone('Asia/Seoul', timezone('UTC', shipped_at)), make_time(cast(extract(hour from shipped_at) as integer), 0, 0.0) from sales.orders order by id;
select id, cast(trunc(extract(epoch from shipped_at) - extract(epoch from placed_at)) as bigint) / 3600, (date_trunc('day', shipped_at)::date - placed_at::date) / 7 from sales.orders order by id;
select (profile #>> array['seats']::text[])::bigint as seats, count(*) from customers group by seats order by seats;
prepare nested (text, text) as select id, (profile #>> (array[$1, $2]::text[]))::text from customers order by id;
execute nested ('addr', 'city');

-- Superset
select date_trunc('hour', placed_at) + interval '15 minutes' * floor(extract(minute from placed_at) / 15), timestamp 'epoch' + id * interval '1 second' from sales.orders
  where placed_at >= to_timestamp('2024-03-10 00:00:00.000000', 'YYYY-MM-DD HH24:MI:SS.US') order by id;

-- Grafana
select floor(extract(epoch from placed_at) / 300) * 300 as "time", count(*) from sales.orders where placed_at between '2024-03-01T00:00:00Z' and '2024-04-01T00:00:00.5Z' group by 1 order by 1;
select day, count(id) from generate_series('2024-03-30'::timestamptz, '2024-04-02', '1 day') day left join sales.orders on date_trunc('day', placed_at) = day group by day order by day;

-- Tableau
select id, cast(placed_at as timestamp) + -1.5 * interval '1 MONTH', date_trunc('QUARTER', placed_at), to_char(placed_at, 'FMHH24'), to_char(placed_at, 'IYYY IW ID'),
  to_date(to_char(placed_at, 'IYYY') || '-01-1', 'IYYY-IW-ID') from sales.orders order by id;

-- dbt
select id, (date_part('year', shipped_at::date) - date_part('year', placed_at::date)) * 12 + date_part('month', shipped_at::date), placed_at + ((interval '1 day') * (id)) from sales.orders order by id;
