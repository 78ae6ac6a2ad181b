-- Decimal arithmetic whose declared widths pass 64 bits, on values that do and do not.
create table lines (id int, kind text, price numeric(15,2), discount numeric(15,2), quantity bigint, rate numeric(18,9));
insert into lines values (1, 'small', 19.99, 0.05, 3, 1.000000001), (2, 'small', -250.10, 0.00, 40, 0.5), (3, 'small', null, 0.10, null, null);
select sum(price * (1 - discount)), sum(price * quantity), avg(price * discount), max(price * rate) from lines;
select id, price * (1 - discount) - price * discount, price * quantity, rate * rate, price + rate from lines order by id;
select kind, sum(net), round(sum(net) / sum(quantity), 4) from (select kind, quantity, price * (1 - discount) as net from lines) l group by kind;
select id, array[price * discount], (price * discount)::text, to_jsonb(price * quantity) from lines order by price * discount desc, id;
insert into lines values (4, 'large', 9999999999999.99, -9999999999999.99, 9223372036854775807, 999999999.999999999), (5, 'large', 9999999999999.99, 0.01, -1, -999999999.999999999);
select sum(price * (1 - discount)), sum(price * quantity), max(price * rate) from lines;
select id, price * (1 - discount) - price * discount, price * quantity, rate * rate, price + rate, rate + rate from lines order by id;
select kind, sum(net) from (select kind, price * (1 - discount) as net from lines) l group by kind;
select id from lines where price * quantity > 100 order by id;
select id, quantity + 0.5, quantity::numeric from lines order by id;
with recursive grown(step, amount) as (select 1, (price * price)::numeric from lines where id = 1 union all select step + 1, amount * 100000 from grown where step < 4) select step, round(amount) from grown order by step;
-- The overflow comes after many groups have been made.
select count(*), sum(top) from (select max(n::numeric(15,2)) * max(case when n = 50000 then 9999999999999 else 1 end::numeric(15,2)) as top from generate_series(1, 50000) n group by n) g;
-- A transaction that has written survives it.
begin;
insert into lines values (6, 'small', 1, 1, 1, 1);
select sum(price * (1 - discount)) from lines;
commit;
select count(*) from lines;
begin isolation level repeatable read;
select sum(price * quantity) from lines;
commit;
select sum(price * discount / (quantity - 3)) from lines where id < 3;
