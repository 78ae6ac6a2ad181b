-- What the catalog says of domains, composite types, functions and the names of array types.
create schema kit;
create type kit.mood as enum ('a', 'b');
create domain kit.code as varchar(7) collate "C" not null check (value <> '');
create domain kit.numbers as integer[];
create type kit.pair as (amount numeric(5,1), label text collate "C", code kit.code, sizes integer[]);
create table kit.part (id serial, span int4range check (not isempty(span) and span <@ '[0,9)' and lower(span) > 1), moods kit.mood[]);
create table kit._part (n integer);
create table kit.a_name_that_fills_all_of_the_sixty_three_bytes_a_name_can_have_ (n integer);
create index part_ids on kit.part (id);
create function kit.listed(a integer, b text default 'x', variadic c integer[] default '{}') returns table (x integer, y kit.mood) language sql as 'select 1, null::kit.mood';
create function kit.both_ways(inout a integer, out b text) language sql as 'select 1, null::text';

select typname from pg_type where typnamespace = 'kit'::regnamespace order by 1;
select 'kit.__part'::regtype, 'kit.___part'::regtype, 'kit._part'::regtype;
select pg_get_constraintdef(oid) from pg_constraint where conname = 'part_span_check';
select pg_get_function_arguments(oid), proargmodes, proargnames from pg_proc where pronamespace = 'kit'::regnamespace order by proname;
select attribute_name, collation_name, character_maximum_length, numeric_scale from information_schema.attributes where udt_schema = 'kit' order by ordinal_position;
select domain_name, collation_schema, collation_name from information_schema.domains where domain_schema = 'kit' order by 1;
select object_type, collection_type_identifier, data_type, udt_name from information_schema.element_types where object_schema = 'kit' order by 1;
select object_type, count(*) from information_schema.data_type_privileges where object_schema = 'kit' group by 1 order by 1;
select object_name, is_grantable from information_schema.usage_privileges where object_schema = 'kit' and object_type = 'DOMAIN' order by 1, 2;

select pg_describe_object(1259, name::regclass, place) from (values ('kit.pair', 0), ('kit.pair', 2), ('kit.part_ids', 1), ('pg_class', 2)) v (name, place);
select i.* from pg_constraint c, pg_identify_object(2606, c.oid, 0) i where conname = 'code_check';
select refobjid::regtype from pg_depend where objid = 'kit.listed'::regproc and refclassid = 1247;

select has_function_privilege('public', 'kit.both_ways(integer)', 'execute'), has_type_privilege('public', 'kit.mood', 'usage'), has_schema_privilege('public', 'public', 'usage'), has_schema_privilege('public', 'kit', 'usage'), has_table_privilege('public', 'pg_authid', 'select');
select name, has_table_privilege(name, 'kit.part', 'select'), has_table_privilege(name, 'kit.part', 'insert'), pg_has_role(name, 'pg_read_all_stats', 'member') from unnest(array['pg_monitor', 'pg_read_all_data', 'pg_write_all_data']::name[]) name;
select has_column_privilege('kit.part', 9::int2, 'select'), has_column_privilege('kit.part', 'xmin', 'select');

select pg_size_bytes('9007199254740993'), pg_size_bytes('-.5e1 kb'), pg_size_bytes('0.5'), pg_size_pretty(-0.5);
select pg_relation_size('kit.part', 'spoon');
select pg_filenode_relation(0, pg_relation_filenode('kit.part_id_seq'));
select pg_char_to_encoding(name) from unnest(array['unicode', 'iso-8859-15', 'SQL-ASCII', 'eucjp', 'windows1252', 'none']::name[]) name;
select information_schema._pg_numeric_precision(23, null);
