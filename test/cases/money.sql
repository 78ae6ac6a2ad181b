-- money, under lc_monetary C.
select x::money from unnest('{12,-1234567.895,"$1,000.5","($3.004)"," $ - 7 ",5-,.995,"",92233720368547758.07,-92233720368547758.08}'::text[]) x;
select '92233720368547758.08'::money;
select '1.2.3'::money;
select total::money, (-total / 3)::money, (id * 1000000)::money, customer_id::money::numeric from sales.orders order by id;
create table prices (id int primary key, price money not null default 0 check (price >= '-5'), history money[]);
insert into prices values (1, 1234.565, '{1,"$2,000"}'), (2, '$0.05', null), (3, default, array[3::money]), (4, -5, '{}');
insert into prices values (5, -6);
copy prices from stdin;
6	$1,000.00	{0.5}
\.
select *, price::text, price || '!', to_json(price), row(price), history::text from prices order by price;
select price + price, price - '1', price * 3, 2::int8 * price, price / 2, price * 0.5, price / 2.0::float4, price / '2'::money from prices order by id;
select sum(price), min(price), max(price), count(distinct price), avg(price::numeric), array_agg(price order by id) from prices;
select id, coalesce(history[1], '0'), sum(price) over (order by id), greatest(price, '1') from prices where price in ('0', '1000', '0.05') order by id;
select price / 0 from prices;
select price * 92233720368547758 from prices;
select 92233720368547759::money;
select price + 1 from prices;
select price::float8 from prices;
prepare raise_by (money) as update prices set price = price + $1 where id = 2 returning price;
execute raise_by('$1.10');
create view totals as select sum(price) as total from prices;
select total, pg_typeof(total) from totals;
select data_type from information_schema.columns where table_name = 'prices' order by ordinal_position;
alter table prices drop constraint prices_price_check, alter price drop default, alter price type numeric(8,1);
select price from prices order by id;
alter table prices alter price type money;
copy (select * from prices order by id) to stdout (format csv);
