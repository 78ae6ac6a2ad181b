-- The text of views, as pg_get_viewdef gives it.
create table stores (id int primary key, name varchar(20), region text, opened date, tags text[], info jsonb);
create table sales (id bigint, store int, amount numeric(10,2), at timestamptz, qty smallint);
create type mood as enum ('low', 'high');
create function twice(n numeric) returns numeric language sql as 'select n * 2';
create view plain as select distinct s.*, upper(name) || '!' as shout from stores s where region in ('n', 's') and not opened between '2020-01-01' and current_date - 1 or name like 'a%' order by 2 desc nulls last limit 5 offset 2;
create view totals as select name, date_trunc('month', at), sum(amount * qty) filter (where qty > 0) / 2, count(distinct sales.id), string_agg(name, ',' order by name), percentile_cont(0.5) within group (order by amount) from stores left join sales on store = stores.id and amount > 0 group by 1, 2 having count(*) > 1;
create view forms as select case when qty > 1 then 'many' when qty is null then null else 'one' end as size, case qty when 1 then amount end, coalesce(amount, 0), nullif(qty, 0), -(qty + 1) * (2 - qty) % 3 as sum, (id + 1)::text, amount::int, extract(year from at), at at time zone 'UTC', 'high'::mood, twice(qty), (id, qty) < (1, 2) as less, qty is distinct from 2 as other, array[1, qty], interval '1 day 2 hours' from sales;
create view nested as select (select max(amount) from sales where store = stores.id), array(select id from stores), tags[1], info ->> 'k' as k, trim(name), substring(name from 2), jsonb_extract_path(info, 'a', 'b') from stores where exists (select 1 from sales) and id not in (select store from sales) and region = any (tags);
create view windows as select rank() over (partition by store order by amount desc), sum(qty) over w, lag(amount, 1, 0) over (w rows between 1 preceding and current row exclude ties) from sales window w as (order by at);
create view cubes as select region, grouping(region), count(*) from stores group by rollup (region, (name, id)), grouping sets ((), opened);
create view counted as with recursive up(n) as (values (1) union all select n + 1 from up where n < 5) cycle n set seen using path, top as materialized (select distinct on (store) store from sales order by store, at) select n from up, top;
create view sets (x, y) as select id, 'a' from stores union (select store, null from sales intersect select 1, 'b') except all (select 2, 'c' limit 1) order by y;
create view joins as select * from stores full join (select store as id, qty from sales) q using (id) natural join (values (1, 'n')) v(qty, region) cross join unnest(tags) with ordinality as t(tag, place), generate_series(1, 3) g, jsonb_to_record(info) as r(a int), lateral (select g + 1 as next) l;
create view listed (a, b) as values (1, 'x'), (2.5, null);
create materialized view grouped as select id, name from stores group by id;
select relname, pg_get_viewdef(oid), pg_get_viewdef(oid, true) from pg_class where relnamespace = 'public'::regnamespace and relkind in ('v', 'm') order by 1;
select pg_get_viewdef('plain'::regclass, 60), pg_get_ruledef(oid, true) from pg_rewrite where ev_class = 'listed'::regclass;
alter table stores drop constraint stores_pkey;
alter table stores rename to shops;
alter table shops rename name to title;
alter table shops add qty int;
create schema old;
alter table sales set schema old;
select viewname, definition from pg_views where viewname in ('plain', 'totals', 'nested') order by 1;
select view_definition from information_schema.views where table_name = 'joins';
alter table shops drop constraint stores_pkey cascade;

-- Writing through views.
create table items (id serial primary key, name text, price int default 5, hidden bool default false);
create view shown (number, title, cost, doubled) as select id, name, price, price * 2 from items where not hidden;
create view cheap as select title, cost, number from shown s where cost < 10 with check option;
create view loose as select * from cheap where title <> '' with local check option;
create view counted_items as select count(*) from items with check option;
insert into items (name, hidden) values ('secret', true);
insert into shown (title) values ('a'), ('b') returning *;
insert into cheap values ('c', 3) returning cheap::text;
insert into cheap select 'd', 4;
insert into cheap values ('e', 30);
insert into loose values ('', 1);
insert into shown values (9, 'f', 1, 2);
insert into shown as s (number, title) values (2, 'z') on conflict (number) do update set title = s.title || excluded.title, cost = excluded.doubled returning *;
update shown set cost = doubled + 1 where title > 'az' returning number, doubled;
update loose set cost = cost + 1 from (values (1)) v(n);
update cheap set cost = 99;
update shown set doubled = 1;
update totals set count = 1;
with gone as (delete from shown where number <> 2 returning title) select * from gone order by 1;
merge into shown using (values (1)) v(n) on false when not matched then do nothing;
select * from items order by id;
select table_name, check_option, is_updatable, pg_relation_is_updatable(table_name::regclass, false) from information_schema.views where table_schema = 'public' order by 1;
select column_name, is_updatable from information_schema.columns where table_name = 'shown' order by ordinal_position;
alter view shown alter title set default 'untitled';
insert into cheap (cost) values (1) returning title;
create view guarded with (security_barrier = maybe) as select 1;

-- Columns that a table gains later.
create table lefts (a int, b int);
create table rights (c int, d int);
insert into lefts values (1, 2);
insert into rights values (3, 4);
create view paired as select cc from (lefts cross join rights) j(aa, bb, cc, dd);
create view documents as select to_jsonb(l) from lefts l;
alter table lefts add cc int default 9;
alter table lefts rename to firsts;
alter table firsts rename cc to e;
select *, pg_get_viewdef('paired') from paired, documents;
create view parsed as select * from json_populate_record(null::rights, '{"c": 1}');
alter table rights rename to seconds;
select *, pg_get_viewdef('parsed') from parsed;

-- To an UPDATE, DEFAULT is the default of the view that it names.
create table parcels (id int, note text default 'table');
create table couriers (parcel int);
insert into parcels values (1, 'given');
insert into couriers values (1);
create view carried as select * from parcels where exists (select from couriers where parcel = id);
update carried set note = default returning note;
-- A column that is added later does not catch a name in a subquery.
alter table couriers add id int;
update carried set note = 'found' returning note;
-- A whole row gains the columns that its view gains.
create view parcel_ids as select id from parcels;
create view parcel_documents as select to_jsonb(p) as document from parcel_ids p;
create or replace view parcel_ids as select id, note from parcels;
select * from parcel_documents;

-- Operands that keep their parentheses when the query is stored.
create table operands (id int, vip boolean, tags text[], profile jsonb, joined timestamp);
insert into operands values (1, null, null, '{"zone": "Asia/Tokyo"}', '2024-01-01'), (2, false, '{a}', null, null);
create view bracketed as select (not vip) is null as unset, (coalesce(tags, '{none}'))[1] as tag,
  joined at time zone (profile ->> 'zone') as moment, (id < 2) in (vip) as agrees from operands;
select * from bracketed order by tag;
