create table money (id int, price numeric(12,2), rate numeric(5,4), qty int, big bigint, free numeric);
insert into money values (1, 250.50, 0.0750, 3, 9000000000000000000, 1.5), (2, -19.99, 0.2, 7, -5, 12345.678),
  (3, 9999999999.99, 1, 10000, 1700000000123456789, 0.001), (4, 0, 0, 0, 0, 0), (5, null, null, null, null, null);
select price + rate, price - qty, price * rate, price * qty, price * price, price + big, -price, abs(price) from money order by id;
select price * (1 - rate) * (1 + rate), price * price * price from money order by id;
select price / 3, nullif(price, 0) / 0.07, qty / 3.0, 1 / nullif(rate, 0), price / nullif(qty, 0), big / 1000.0 from money order by id;
select price / 100, price / 100.0, qty / 2.0, qty / 7::numeric from money order by id;
select id from money v group by id having avg(price) > 1 and round(sum(price) / 7, 1) < 100;
select round(price / 7, 2), price * rate * qty from money group by price / 7, price * rate, qty;
select (price / 7)::text, avg(id)::text from money group by price;
select price / qty from money;
select price % qty from money;
select price / 0 from money where id = 5;
select price % 7, price % 0.3, mod(qty, 2.5), div(price, 7) from money order by id;
select round(100.0 * qty / 7, 2), round(price / 3 * 100, 1), round((qty / 3.0) / (7 / 9.0), 10) from money order by id;
select round(price), round(price, 1), round(price, 4), round(price, -2), trunc(price), trunc(price, 1), trunc(price, -1) from money order by id;
select ceil(price), floor(price), sign(price), round(price, id) = price, scale(price), min_scale(price), trim_scale(price) from money order by id;
select round(free * free, 6), round(free * price, 5), round(free + rate, 4), round(free / 7, 12), round(price / nullif(free, 0), 4) from money order by id;
select free, free::text, free::float8, free::int, free::numeric(10,1), price::text, rate::text, price::float8, price::real from money order by id;
select round(sqrt(abs(price)), 10), round(ln(qty + 1.5), 12), round(log(qty + 1.0), 12), round(exp(rate), 12), round(power(1 + rate, 10), 12), price ^ 2 from money where id <> 3 order by id;
select width_bucket(price, 0, 300, 3), gcd(price, 1.5) = 1.5 from money order by id;
select price::int from money;
select price::numeric(5,2) from money;
select price::numeric(12,-2), qty::numeric(6,1), big::numeric from money order by id;
select sqrt(price) from money;
select ln(price) from money where id = 4;
select v::numeric, v::numeric(6,2) from (values ('1.005'), (' -2 '), ('1e2'), ('.5'), (null)) t(v);
select v::numeric from (values ('1.2.3')) t(v);
select v::numeric(3,1) from (values ('99.95')) t(v);
select d::numeric, d::numeric(20,3), d::real::numeric from (values (0.1::float8), (1234567.1), (-1.0005), (1e15), (null)) t(d);
insert into money (price) values (10000000000);
insert into money (id, price, free) values (6, 1.005, 0.123456789012345678) returning price, free;

-- Constants are exact at any size, and have PostgreSQL's scale.
select 1 / 3.0, 10 / 4.0, 100000 / 3.0, 1 / 30000000.0, 0 / 5.0, 1.000000000000000000001 / 3, 7.5 % 2, div(7.5, 2);
select 123456789012345678901234567890 * 987654321098765432109876543210, 1e40 + 1, 1e-40 * 2, 1e50 / 3, 1e50 % 7;
select sqrt(2.0), sqrt(1e20), exp(1.0), exp(-10.5), ln(2.0), ln(1.00001), log(100.0), log(2, 1000.0), 2.0 ^ 10, 2 ^ 0.5, 10.0 ^ -3, 1.5 ^ 100;
select factorial(25), gcd(1.5, 0.25), lcm(1.5, 0.25), round(1234.5678, -2), round(2.5), round(-2.5), trunc(-1.99), scale(1.500);
select 'NaN'::numeric + 1, 'Infinity'::numeric * -2, 1 / 'Infinity'::numeric, 'Infinity'::numeric - 'Infinity', abs('-inf'::numeric), 'NaN'::numeric::float8;
select 1e-20::float8::numeric, 1e30::float8::numeric, 2.5::int, (-2.5)::bigint, 0.001234::numeric(3,5);
select 1e40 > 1, 'NaN'::numeric > 1e40, count(*) from money where price <> 'NaN' and price < 'Infinity';
select x, x + 1 from (values (1e40), ('NaN'), (-9e39), (2.50), (-1e40), ('-Infinity'), (0)) t(x) order by x;
select sum(1e40 * id), avg(1e40 * id), max(1e40 * id) from money;
select case when false then 1 / 0.0 else 1 end;
select 1 / 0.0;
select 'NaN'::numeric::int;
select 1000::numeric(3,0);
select 0.0 ^ -1;
select (-8.0) ^ 0.5;
select factorial(-1);

-- The symmetric aggregate of BI tools, which sums each order once after a join has repeated it.
select (sum(distinct floor(coalesce(price, 0) * 1000000)::decimal(65,0) + ('x' || md5(id::varchar))::bit(64)::bigint::decimal(65,0) * 18446744073709551616 + ('x' || substr(md5(id::varchar), 17))::bit(64)::bigint::decimal(65,0))
  - sum(distinct ('x' || md5(id::varchar))::bit(64)::bigint::decimal(65,0) * 18446744073709551616 + ('x' || substr(md5(id::varchar), 17))::bit(64)::bigint::decimal(65,0)))::float8 / 1000000::float8
  from money, generate_series(1, 3);
select big::numeric(60,0) * big * 1000, big * 1e30 from money where id = 1;

select to_char(price, '999G999D99'), to_char(price, 'FM9999999990.00'), to_char(price, 'S0000.0'), to_char(price, '9999.99PR'), to_char(price, '999MI') from money order by id;
select to_char(qty, '00000'), to_char(qty, 'FM99999th'), to_char(qty, 'FMRN'), to_char(qty, '99999V99'), to_char(rate * 100, 'FM990.0"%"'), to_char(price, '9.99EEEE') from money order by id;
select to_char(0.5, '9.99'), to_char(0.5, 'FM9.99'), to_char(-0.1, '0.9'), to_char(12, 'FM99.99'), to_char(485, 'L999'), to_char(-485, 'SG999'), to_char(0.125::float8, '0.99');
select to_char(1, '9.9.9');
select to_number('12,454.8-', '99G999D9S'), to_number('$1,234.56', 'L9,999.99'), to_number('<564>', '999PR'), to_number('42nd', '99th'), to_number('1', '');
select to_number(v, '999.99') from (values ('12.34'), (' -5'), (null)) t(v);
select to_number('abc', '999');
