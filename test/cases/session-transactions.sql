create table ledger (id serial primary key, note text unique, made timestamptz default now(), tag uuid default gen_random_uuid());

-- Modes
start transaction isolation level serializable, read only, deferrable;
select current_setting('transaction_isolation'), current_setting('transaction_read_only'), current_setting('transaction_deferrable');
commit and chain;
show transaction isolation level;
set transaction read write, isolation level read uncommitted;
select 1;
set transaction isolation level repeatable read;
rollback and chain;
show transaction_read_only;
end;
show transaction_isolation;
commit and chain;
abort and chain;
set session characteristics as transaction isolation level repeatable read, read only;
show transaction_isolation;
insert into ledger (note) values ('refused');
begin read write;
show transaction_read_only;
commit;
reset all;
set transaction read only;
show transaction_read_only;
prepare transaction 'later';
commit prepared 'later';
begin;
prepare transaction 'later';
select 1;

-- READ ONLY
create temp table scratch (n int);
set default_transaction_read_only = on;
update ledger set note = 'a';
delete from ledger;
with gone as (delete from ledger returning id) select * from gone;
select * from ledger for update;
select nextval('ledger_id_seq');
create table other (n int);
create table other as select 1;
truncate ledger;
drop table ledger;
insert into scratch values (1);
select count(*) from ledger;
set default_transaction_read_only = off;
begin;
savepoint a;
set transaction read only;
set transaction read write;
rollback to a;
show transaction_read_only;
set transaction read only;
release a;
show transaction_read_only;
commit;

-- What a transaction was told stays true across ROLLBACK TO.
begin;
create temp table started on commit drop as select now() as moment;
insert into ledger (note) values ('one'), ('two');
select set_config('test.before', string_agg(concat_ws(' ', id, note, made, tag), ',' order by id), false) is null from ledger;
savepoint a;
insert into ledger (note) values ('three') returning id;
insert into ledger (note) values ('one');
select 1;
rollback to a;
select current_setting('test.before') = string_agg(concat_ws(' ', id, note, made, tag), ',' order by id) from ledger;
insert into ledger (note) values ('four') returning id, made = now();
select moment = now(), current_date = moment::date from started;
rollback to a;
update ledger set note = note || '!' where id = 1;
commit;
select id, note from ledger order by id;
select count(distinct made) from ledger;
select * from started;

-- Nesting, and names used twice
begin;
insert into scratch values (2);
savepoint a;
insert into scratch values (3);
savepoint b;
insert into scratch select n + 10 from scratch;
savepoint a;
delete from scratch;
rollback to a;
select n from scratch order by n;
release a;
rollback to a;
rollback to b;
rollback to a;
select n from scratch order by n;
commit;

-- DDL and settings are replayed as they were.
begin;
create schema inner_space;
set local search_path = inner_space;
set local time zone 'Asia/Tokyo';
create table notes (id int generated always as identity, day date);
insert into notes (day) values (timestamptz '2024-03-01 20:00+00'::date);
set local time zone 'UTC';
set local search_path = public;
savepoint a;
alter table inner_space.notes add column extra int;
select 1 / (id - 1) from inner_space.notes;
rollback to a;
insert into inner_space.notes (day) values (timestamptz '2024-03-01 20:00+00'::date);
commit;
select * from inner_space.notes order by id;

-- Outside a block
savepoint a;
release a;
rollback to a;
lock table ledger;
begin;
vacuum;
rollback;
begin;
create index concurrently on ledger (made);
rollback;
select now() = statement_timestamp(), txid_current() = txid_current(), txid_current_if_assigned() is not null;

-- Random values that DDL and COPY stored stay, and the locks taken after a savepoint go.
create table tagged (id int primary key);
create table bystander (id int);
insert into tagged values (1);
begin;
alter table tagged add tag uuid default gen_random_uuid();
copy tagged (id) from stdin;
2
\.
create table tags as select tag, random() as r from tagged;
savepoint s;
lock table bystander;
insert into tagged values (1);
rollback to s;
select count(*) from pg_locks where relation = 'bystander'::regclass;
commit;
select count(*) from tagged join tags using (tag);
