-- setup: shop
-- setup: warehouse
-- What the catalogs hold about users' objects. OIDs differ between servers, so objects appear by name.
select nspname, pg_get_userbyid(nspowner), nspacl, obj_description(oid, 'pg_namespace') from pg_namespace where oid = 2200 or oid > 16383 order by 1;
select oid::regclass, relkind, relpersistence, relnatts, relchecks, relhasindex, relhasrules, relhastriggers, relispopulated, relreplident, relam, reltablespace, reltype::regtype, relacl, reloptions, relowner::regrole
from pg_class where relnamespace::regnamespace::text in ('public', 'sales', 'stock') order by relname;
select attname, attnum, format_type(atttypid, atttypmod), atttypmod, attlen, attndims, attbyval, attalign, attstorage, attstattarget, attnotnull, atthasdef, attidentity, attgenerated, attcollation, attcompression, attislocal, attacl
from pg_attribute where attrelid = 'stock.items'::regclass and not attisdropped order by attnum;
select attname, attnum, atttypid, attnotnull, atthasdef from pg_attribute where attrelid = 'stock.items'::regclass and attisdropped;
select c.relname, attnum, attname, atttypid::regtype, atttypmod, attcollation, attnotnull from pg_attribute join pg_class c on c.oid = attrelid
where relkind <> 'r' and relnamespace = 'stock'::regnamespace order by 1, 2;
select adrelid::regclass::text, adnum, pg_get_expr(adbin, adrelid), pg_get_expr(adbin, adrelid, true) from pg_attrdef order by 1, 2;
select conname, connamespace::regnamespace, contype, conrelid::regclass, conindid::regclass, confrelid::regclass, conkey, confkey, confupdtype, confdeltype, confmatchtype, condeferrable, convalidated, connoinherit, conpfeqop, pg_get_expr(conbin, conrelid), pg_get_constraintdef(oid), pg_get_constraintdef(oid, true)
from pg_constraint where oid > 16383 order by 1;
select indexrelid::regclass::text, indrelid::regclass, indnatts, indnkeyatts, indisunique, indisprimary, indimmediate, indkey, indcollation, indoption, (select opcname from pg_opclass where oid = indclass[0]), pg_get_expr(indexprs, indrelid), pg_get_expr(indpred, indrelid), pg_get_indexdef(indexrelid), pg_get_indexdef(indexrelid, 0, true), pg_get_indexdef(indexrelid, 2, false)
from pg_index where indexrelid::regclass::text !~ '^pg_' order by 1;
select oid::regtype::text, typname, typtype, typcategory, typlen, typbyval, typalign, typstorage, typelem::regtype, typarray::regtype, typrelid::regclass, typinput, typreceive, typsubscript from pg_type where oid > 16383 order by 1;
select * from pg_type where typname in ('int4', '_text', 'numeric', 'name') order by oid;
select enumtypid::regtype::text, enumsortorder, enumlabel from pg_enum order by 1, 2;
select seqrelid::regclass::text, seqtypid, seqstart, seqincrement, seqmax, seqmin, seqcache, seqcycle from pg_sequence order by 1;
select oid::regprocedure::text, prokind, prolang, proisstrict, proretset, provolatile, pronargs, pronargdefaults, prorettype, proargtypes, proallargtypes, proargmodes, proargnames, prosrc from pg_proc where oid > 16383 order by 1;
select ev_class::regclass::text, rulename, ev_type, ev_enabled, is_instead from pg_rewrite where oid > 16383 order by 1;
select pg_describe_object(classoid, objoid, objsubid), description from pg_description where objoid > 16383 order by 1;
select * from (
  select pg_describe_object(classid, objid, objsubid) as dependent, pg_describe_object(refclassid, refobjid, refobjsubid) as target, deptype
  from pg_depend where objid > 16383 and classid <> 'pg_trigger'::regclass
) d where dependent !~ 'pg_toast' order by 1, 2, 3;
select * from pg_tables where schemaname in ('public', 'sales', 'stock') order by 1, 2;
select schemaname, viewname, viewowner from pg_views where schemaname = 'public';
select schemaname, matviewname, matviewowner, tablespace, hasindexes, ispopulated from pg_matviews;
select * from pg_indexes where schemaname in ('public', 'sales', 'stock') order by 1, 2, 3;
select * from pg_sequences order by 1, 2;
select * from pg_am order by oid;
select * from pg_tablespace order by oid;
select * from pg_collation where oid < 1000 order by oid;
select * from pg_language where not lanispl order by oid;
select rolname, rolsuper, rolinherit, rolcreaterole, rolcreatedb, rolcanlogin, rolconnlimit, rolpassword, rolconfig from pg_roles where rolname = current_user;
select usename, usecreatedb, usesuper, passwd from pg_user where usename = current_user;
select datname, datdba::regrole, encoding, datlocprovider, datcollate, datctype, datconnlimit, dattablespace, datacl from pg_database where datname = current_database();
select * from pg_timezone_names where name in ('UTC', 'Asia/Tokyo', 'Asia/Kolkata', 'America/Sao_Paulo') order by 1;
select * from pg_timezone_abbrevs where abbrev in ('UTC', 'CEST', 'MSK', 'NST') order by 1;
select schemaname, relname, indexrelname from pg_stat_user_indexes order by 3;
select schemaname, relname from pg_statio_user_tables order by 2;

select * from information_schema.schemata where schema_name <> 'pg_toast' order by 2;
select * from information_schema.character_sets;
select * from information_schema.tables where table_schema in ('public', 'sales', 'stock') and table_type <> 'VIEW' order by 2, 3;
select * from information_schema.columns where table_schema in ('public', 'sales', 'stock') and table_name <> 'big_orders' order by 2, 3, ordinal_position;
select * from information_schema.columns where table_name = 'sql_sizing' order by ordinal_position;
select * from information_schema.table_constraints where table_schema in ('public', 'sales', 'stock') and constraint_name !~ '_not_null$' order by 3;
select table_name, count(*) from information_schema.table_constraints where table_schema = 'stock' and constraint_name ~ '^\d+_\d+_\d+_not_null$' group by 1 order by 1;
select constraint_schema, check_clause from information_schema.check_constraints where constraint_schema in ('sales', 'stock') order by 1, 2;
select * from information_schema.key_column_usage where table_schema in ('public', 'sales', 'stock') order by 3, ordinal_position;
select * from information_schema.referential_constraints order by 3;
select * from information_schema.constraint_column_usage where table_schema in ('public', 'sales', 'stock') order by constraint_name, column_name;
select * from information_schema.constraint_table_usage where table_schema in ('public', 'sales', 'stock') order by constraint_name;
select * from information_schema.column_column_usage order by column_name;
select * from information_schema.sequences order by 3;
select * from information_schema.element_types where object_schema in ('public', 'stock') order by 3;
select * from information_schema.view_table_usage where view_schema = 'public';
select * from information_schema.view_column_usage where view_schema = 'public' order by column_name;
select * from information_schema.table_privileges where table_name in ('orders', 'big_orders') order by table_name, privilege_type;
select * from information_schema.role_table_grants where table_name = 'sites' order by privilege_type;
select * from information_schema.column_privileges where table_name = 'sites' order by column_name, privilege_type;
select * from information_schema.usage_privileges where object_schema = 'stock' or object_name = 'POSIX';
select grantor, grantee, routine_name, privilege_type, is_grantable from information_schema.routine_privileges where routine_schema = 'stock' order by 3, 2;
select routine_name, routine_type, data_type, type_udt_name, routine_body, routine_definition, external_language, is_deterministic, is_null_call, security_type from information_schema.routines where routine_schema = 'stock' order by 1;
select parameter_name, ordinal_position, parameter_mode, data_type, udt_name, parameter_default from information_schema.parameters where specific_schema = 'stock' order by 1;
select * from information_schema.enabled_roles order by 1;
select * from information_schema.triggers;

-- Uncommitted DDL shows, and names follow renames.
begin;
alter table stock.sites rename to places;
alter table stock.items rename column quantity to amount;
alter sequence stock.labels rename to "Stickers";
select pg_get_constraintdef(oid) from pg_constraint where conrelid = 'stock.items'::regclass order by 1;
select column_default, generation_expression from information_schema.columns where table_name = 'items' and column_name in ('label', 'worth') order by column_name;
rollback;
select to_regclass('stock.places'), to_regclass('stock.sites');

create temporary table scratch (id serial primary key);
select relname, relpersistence, relnamespace = pg_my_temp_schema(), pg_table_is_visible(oid) from pg_class where relname like 'scratch%' order by 1;
select table_type, table_schema ~ '^pg_temp_\d+$' from information_schema.tables where table_name = 'scratch';

create table spellings (
  a bit(3), b varbit(7), c time(2) with time zone, d interval day to second(3), e interval year, f char, g varchar,
  h numeric(5), i varchar(9)[], j name, k "char", l oid, m timestamp(4) with time zone, n text collate "C", o bpchar);
select format_type(atttypid, atttypmod), format_type(atttypid, null), format_type(atttypid, -1) from pg_attribute where attrelid = 'spellings'::regclass and attnum > 0 order by attnum;
select * from information_schema.columns where table_name = 'spellings' order by ordinal_position;
