create schema sales;
create type mood as enum ('sad', 'ok', 'happy');
create sequence tickets start 100 increment 5;
create table customers (
  id serial primary key,
  email varchar(20) not null unique,
  code char(3),
  feeling mood default 'ok',
  tags text[],
  profile jsonb default '{"plan":  "free"}',
  ticket bigint default nextval('tickets'));
create table sales.orders (
  id bigint generated always as identity primary key,
  customer_id integer not null references customers on delete cascade,
  total numeric(12, 2) constraint not_negative check (total >= 0),
  doubled numeric(12, 2) generated always as (total * 2) stored,
  ratio numeric,
  placed_at timestamptz);
create index orders_placed on sales.orders (placed_at);
comment on table customers is 'People who buy';
create function with_tax(amount numeric) returns numeric language sql as 'select round(amount * 1.25, 2)';
create view receipts as
  select initcap(email) as who, to_char(total, 'FM990.00') as total, with_tax(total) as taxed,
    to_char(placed_at, 'Mon DD, YYYY') as day, profile ->> 'plan' as plan, tags::text as tags
  from customers join sales.orders on customer_id = customers.id;
insert into customers (email, code, tags) values ('ann@example.com', 'a', '{red,"dark blue"}'), ('bob@example.com', 'b', null);
insert into sales.orders (customer_id, total, ratio, placed_at)
  select 1 + n % 2, n * 1.5, n / 8.0, timestamptz '2025-01-01 12:00+00' + n * interval '1 day' from generate_series(1, 12) as n;
create materialized view totals as select customer_id, sum(total) as total from sales.orders group by 1;

-- Since format 2.
create domain percent as numeric(5,2) default 50 check (value <= 100);
create type rating as (score percent, feeling mood);
create table reviews (share percent, rating rating);
insert into reviews (rating) values ('(1,ok)');
create view rated as select ('(' || share || ',sad)')::rating as rating from reviews;

-- Since format 3.
create table fees (fee money default 1234.5);
insert into fees default values;
