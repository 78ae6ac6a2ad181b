-- setup: shop
-- The text of defaults, checks and index expressions, which tools parse.
create table defaults (
  a int default -1, b bigint default 5000000000, c numeric(5,2) default 1.5, d numeric default 0, e text default 'it''s',
  f varchar(9) default 'x', g char(2) default 'y', h boolean default 'yes', i date default '2024-1-2',
  j timestamptz default now(), k timestamp default current_timestamp, l jsonb default '{"b":1,"a":2}', m text[] default '{}',
  n int[] default array[1, 2], o mood default 'ok', p uuid default gen_random_uuid(), q interval default '1 day',
  r timestamp default (now() at time zone 'utc'), s float8 default 0.5, t int default 1 + 2 * 3, u text default null,
  v timestamptz default now() + interval '1 hour', w text default 'a' || 'b', x jsonb default '[]'::jsonb,
  y text[] default array[]::text[], z bigint default '7', aa text default md5(random()::text), ab text default current_user,
  ac bigint default extract(epoch from now())::bigint, ad timestamp(3) default current_timestamp(3), ae smallint default 0);
select adnum, pg_get_expr(adbin, adrelid), pg_get_expr(adbin, adrelid, true) from pg_attrdef where adrelid = 'defaults'::regclass order by 1;
insert into defaults default values returning a, b, c, d, e, f, g, h, i, l, m, n, o, q, s, t, w, x, y, z;
create table checks (i int, b bigint, n numeric, f float8, t text, v varchar(9), c char(2), d date, m mood, j jsonb, a text[], "Odd" boolean,
  constraint c01 check (i > 0 and b > 0), constraint c02 check (n between 1 and 2.5), constraint c03 check (v in ('a', 'b')),
  constraint c04 check (t not in ('a', 'b')), constraint c05 check (i in (1, 2) or not "Odd"), constraint c06 check (length(v) > 2),
  constraint c07 check (v like 'a%' and t ~ '^b' and v <> ''), constraint c08 check (d > '2020-01-01'), constraint c09 check (m <> 'sad'),
  constraint c10 check ((i + 1) * 2 - (b - 1) < 10), constraint c11 check (t is not null or (i is null and "Odd" is true)),
  constraint c12 check (coalesce(n, 0) >= f), constraint c13 check (j ->> 'k' = 'x'), constraint c14 check (t = any (a)),
  constraint c15 check (i is distinct from b), constraint c16 check (c = 'ab'), constraint c17 check (trim(v) <> ''),
  constraint c18 check (case when i > 0 then t is null else true end), constraint c19 check (i::text <> t), constraint c20 check (f > 0),
  constraint c21 check (cardinality(a) < 3), constraint c22 check (-i < abs(n)), constraint c23 check ((i > 0) = (b > 0)),
  constraint c24 check (v = any (array['a', 'b'])), constraint c25 check (n > i), constraint c26 check (m in ('ok', 'happy')));
select conname, pg_get_constraintdef(oid) from pg_constraint where conrelid = 'checks'::regclass order by 1;
select conname, pg_get_constraintdef(oid, true) from pg_constraint where conrelid = 'checks'::regclass order by 1;
create index on checks (lower(v), (i + 1) desc, t nulls first) include (b) where d is not null;
create index on checks ((j ->> 'k'));
create index on checks using gin (a);
create unique index on checks (t text_pattern_ops);
alter table checks rename v to w;
select indexdef from pg_indexes where tablename = 'checks' order by 1;
