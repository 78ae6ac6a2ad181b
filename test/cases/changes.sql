-- setup: shop
create table t (id serial primary key, k int unique, v text default 'd', a int[], g int generated always as (k * 2) stored);
insert into t (k) values (1), (2) returning *;
insert into t default values returning id, v;
insert into t (k, v) values (3, default), (4, 'x');
insert into t (k, v) select 5, 'sel' returning (select count(*) from t);
insert into t (k) values (1), (6), (6), (null), (null) on conflict do nothing returning k;
insert into t (k, v) values (7, 'n'), (1, 'u') on conflict (k) do update set v = excluded.v || t.v returning k, v, g;
insert into t (k, v) values (1, 'n'), (1, 'u') on conflict (k) do update set v = excluded.v;
insert into t (k) values (1) on conflict (v) do nothing;
insert into t (k) values ('a');
insert into t (k) values (true);
insert into t (g) values (1);
insert into t (k, v) values (1);
update t set k = k + 100, a[1] = 5 where k = 2 returning *;
update t set (k, v) = (select 200, 'sub') where k = 3 returning k, v, g;
update t set v = c.name from customers c where c.id = t.k returning t.k, c.email;
delete from t using customers c where c.id = t.k returning t.v, c.id;
select k, v, a, g from t order by k, v;
create table u (k int primary key, v int);
insert into u values (1, 1), (2, 2);
insert into u values (1, 5) on conflict (k) do update set v = u.v + excluded.v returning *;
insert into u values (1, 5), (3, 3) on conflict (k) do update set v = excluded.v where u.v > 100;
insert into u values (1, 5) on conflict on constraint u_pkey do nothing;
with d as (delete from u where k = 2 returning *), i as (insert into u select k + 10, v from d returning k) select (select count(*) from u), * from i;
merge into u using (values (1, 0), (3, 9), (4, 4)) s(k, v) on u.k = s.k when matched and s.v = 0 then delete when matched then update set v = s.v when not matched then insert values (s.k, s.v);
merge into u using (values (3), (3)) s(k) on u.k = s.k when matched then update set v = 0;
update u set v = v + 1 returning u.*;
select * from u order by k;
create table dup (a int, l int[], j jsonb);
insert into dup (a) values (generate_series(1, 11));
insert into dup (a) values (1), (2);
select ctid, tableoid::regclass, a from dup where a > 8 order by ctid;
delete from dup x using dup y where x.a = y.a and x.ctid > y.ctid;
select max(ctid), count(*) from dup;
update dup set l = '{1,2,3}', j['a']['b'] = '1' where a = 1 returning l, j, j['a'];
update dup set l[2:3] = '{8,9}', l[6] = 1 where a = 1 returning l;
select a from dup where l > '{1}' and l <= '{1,9}';
create unique index on dup ((a * 2)) where a > 5;
insert into dup (a) values (6), (20), (1) on conflict ((a * 2)) where a > 5 do update set l = '{0}' returning a, l;
insert into dup (a) values (6), (21), (21), (1) on conflict do nothing returning a;

-- Two parts of one statement that change one row.
create table twice (id int primary key, n int);
insert into twice values (1, 0), (2, 0), (3, 0);
with early as (update twice set n = 1 where id < 3 returning id) update twice set n = 2 where id > 1 and (select count(*) from early) > 0 returning id;
with late as (update twice set n = n + 10) update twice set n = n + 100 where id = 1 returning *;
with gone as (delete from twice where id = 3 returning id), kept as (update twice set n = -1 where id > 1 returning id) select id from gone union all select -id from kept;
with changed as (update twice set n = 5 where id = 1 returning id) insert into twice select id, 6 from changed on conflict (id) do update set n = 7;
with late as (insert into twice values (2, 9)) delete from twice where id = 2;
select * from twice order by id;

-- NULLS NOT DISTINCT as an arbiter, and inserts into parts of a column.
create table lone (k int unique nulls not distinct, n int, list int[]);
insert into lone values (null, 1), (null, 2) on conflict do nothing;
insert into lone values (null, 3), (1, 3) on conflict (k) do update set n = lone.n + excluded.n;
insert into lone (k, list[1], list[3]) values (2, 7, 8), (3, 9, null);
select * from lone order by k;

-- A row that several others join is updated, and counted, once.
create table joined (id int primary key, n int not null check (n > 0), list int[]);
insert into joined values (1, 1, null), (2, 2, null);
update joined set n = n + 1 from (values (1), (1), (2)) v(i) where i = id;
update joined set list = list || n from (values (1), (1)) v(i) where i = id;
select * from joined order by id;

-- A proposed row keeps the constraints even if it conflicts, and xmax tells which rows were inserted.
insert into joined (id) values (1) on conflict (id) do update set list = null;
insert into joined values (1, -1) on conflict (id) do update set list = null;
insert into joined values (3, 3), (1, null) on conflict do nothing;
insert into joined select i, n from (values (1, null), (2, 5)) v(i, n) join (values (2)) w(i) using (i) on conflict do nothing;
insert into joined values (1, 1), (4, 4), (5, 5) on conflict (id) do update set n = 9 returning id, xmax = 0 as inserted;
insert into joined as j values (6, 6) on conflict do nothing returning j.xmax::text;

-- Parts of an array's elements.
create type cell as (label text, marks int[]);
create table grid (g int[][], cells cell[]);
insert into grid (g, cells[1].label, cells[1].marks[1]) values ('{{1,2},{3,4}}', 'a', 7) returning *;
update grid set g[2][1] = 9, cells[2].label = 'b', cells[1].marks[2] = 8 returning *;
update grid set g[1][3] = 0;
update grid set g[3][1] = 0;

-- Columns with names that a translation might want for itself.
create table marked (__row int primary key, __action int, __order int);
insert into marked values (7, 1, 1), (8, 1, 1) on conflict (__row) do update set __order = 2 returning *;
merge into marked using (values (8)) v(i) on __row = i when matched then update set __action = 5;
select * from marked order by 1;

-- DO NOTHING heeds every index that its target matches.
create table flagged (k int, a boolean, b boolean);
create unique index on flagged (k) where a;
create unique index on flagged (k) where b;
insert into flagged values (1, true, false), (2, false, true);
insert into flagged values (1, true, true), (2, true, true), (3, true, true) on conflict (k) where a and b do nothing returning k;
