-- setup: shop
-- Metabase: reserved words as aliases
select q.* from (select 'sales' as schema, 'orders' as table, true as select, false as update, null as role) q;

-- Metabase: show timezone
show timezone;

-- Metabase: age month difference
select id, (12 * extract(year from age(timestamp '2025-02-28', joined::timestamp)) + extract(month from age(timestamp '2025-02-28', joined::timestamp)))::integer as months from customers order by id;

-- Metabase: date difference integer division
select id, date '2024-03-01' - joined as days, (date '2024-03-01' - joined) / 7 as weeks from customers order by id;

-- Metabase: json path text array
select id, profile #>> array['addr', 'city']::text[] as city, (profile #>> (array['seats']::text[]))::bigint as seats from customers order by id;

-- Metabase: substring from regex
select id, substring(email from '@([a-z]+)') as host, substring(name from '^[A-Z]') as capital from customers order by id;

-- Metabase: median
select percentile_cont(0.5) within group (order by total) as middle, percentile_cont(0.25) within group (order by weight) as low from sales.orders;

-- Metabase: signed interval literal
select id, date_trunc('month', placed_at + interval '-1 month') as previous_month from sales.orders order by id;

-- Superset/SQLAlchemy: to timestamp filter
select id from sales.orders where shipped_at >= to_timestamp('2024-04-05 12:15:30.500000', 'YYYY-MM-DD HH24:MI:SS.US') or placed_at < to_date('2024-03-11', 'YYYY-MM-DD') order by id;

-- Superset/SQLAlchemy: epoch literal
select timestamp 'epoch' + 1710063000 * interval '1 second' as moment;

-- Grafana: server version num
select current_setting('server_version_num')::int / 100 >= 900 as recent_enough;

-- Grafana: scalar function in from
select n, trim(parts[n]) as part from string_to_array('public, sales', ',') parts, generate_series(array_lower(parts, 1), array_upper(parts, 1)) as n order by n;

-- Grafana: parse and quote ident
select (parse_ident('Sales."Big Orders"'))[1] as first_part, array_length(parse_ident('orders'), 1) as parts, quote_ident('orders') as plain, quote_ident('order') as reserved, quote_ident('my-schema') as dashed;

-- Grafana: time group
select floor(extract(epoch from placed_at) / 3600) * 3600 as "time", sum(total) as revenue from sales.orders group by 1 order by 1;

-- Grafana: integer epoch bucket
select floor((id + 1710063058) / 60) * 60 as "time", count(*) as hits from sales.orders group by 1 order by 1;

-- DBeaver: show search path
show search_path;

-- DataGrip: with ordinality
select c.id, t.place, t.tag from customers c cross join unnest(c.tags) with ordinality t(tag, place) order by 1, 2;

-- Tableau: week start
select id, cast(date_trunc('DAY', joined) - extract(dow from joined) * interval '1 DAY' as date) as sunday from customers order by id;

-- Tableau: date names
select id, to_char(joined, 'FMMonth') as month_name, to_char(joined, 'FMDay') as day_name, to_char(joined, 'Q') as quarter_no, to_char(joined, 'FMDDD') as day_no from customers order by id;

-- Tableau: iso week round trip
select id, extract(isoyear from joined) as iso_year, extract(isodow from joined) as iso_day, to_date(to_char(joined, 'IYYY-IW'), 'IYYY-IW') as monday from customers order by id;

-- Tableau: regexp matches subquery
select id, (select (regexp_matches(name, '([A-Z])(n+)'))[2]) as captured from customers order by id;

-- Tableau: string trimming
select btrim(cast(' x y ' as text), ' ') as trimmed, strpos(email, '@') as at_sign, reverse(split_part(reverse(email), '.', 1)) as suffix from customers where id = 1;

-- Tableau: escape string literal
select E'it\'s' as quoted, length(E'a\\b\n') as escaped_length, length('a\b') as plain_length;

-- Tableau: unbounded numeric cast
select round(cast(weight / 7 as numeric), cast(6.0 as integer)) as rounded from sales.orders where weight is not null order by id;

-- Power BI: distinct count with null
select "_"."moods" from (select max(case when "rows".feeling is not null then 0 else 1 end) + count(distinct("rows".feeling)) as "moods" from customers "rows") "_" where not "_"."moods" is null;

-- Looker: month label
select to_char(date_trunc('month', placed_at), 'YYYY-MM') as "orders.month", count(*) as "orders.count" from sales.orders group by date_trunc('month', placed_at) order by 1 desc;

-- Looker: hex text to bit
select id, ('x' || md5(id::varchar))::bit(64)::bigint as hashed from customers order by id;

-- Looker: 65 digit decimal
select sum(distinct 9223372036854775807::decimal(65,0) * 18446744073709551616 + customer_id) as wide_sum from sales.orders;

-- dbt-postgres: aggregate slice
select array_to_string((array_agg(name order by id desc))[1:2], '+') as last_two from customers;

-- psqlODBC: show datestyle
show datestyle;

-- pgjdbc: isolation level
show transaction isolation level;

-- asyncpg: jit setting
select set_config('jit', current_setting('jit'), true) in ('on', 'off') as known;
