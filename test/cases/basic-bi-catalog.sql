-- setup: shop
-- Metabase: stat user tables
select schemaname, relname, n_live_tup >= 0 as has_estimate from pg_stat_user_tables where schemaname in ('public', 'sales') order by 1, 2;

-- Metabase: column privilege by quoted name
select tablename, has_any_column_privilege(current_user, '"sales"."' || tablename || '"', 'select') as readable, has_table_privilege(current_user, 'sales.' || tablename, 'delete') as deletable from pg_tables where schemaname = 'sales' and has_schema_privilege(current_user, schemaname, 'usage') order by 1;

-- Metabase: udt name
select column_name, udt_schema, format('%s', udt_name) as udt from information_schema.columns where table_name = 'customers' order by ordinal_position;

-- Metabase: auto increment flags
select column_name, column_default like 'nextval(%' as is_serial, is_identity, is_generated, is_nullable from information_schema.columns where table_name = 'customers' and column_name in ('id', 'name', 'vip') order by ordinal_position;

-- Metabase: regex is partial match
select nspname from pg_namespace where nspname !~ '^information|pg_' and nspname ~ 'al|ubl' order by 1;

-- Superset/SQLAlchemy: version banner
select pg_catalog.version() ~ 'PostgreSQL [0-9]+' as parseable;

-- Superset/SQLAlchemy: default expression text
select adnum, pg_get_expr(adbin, adrelid) as expression from pg_attrdef where adrelid = 'customers'::regclass order by adnum;

-- Superset/SQLAlchemy: serial sequence json
select json_build_object('first', seqstart, 'step', seqincrement, 'wraps', seqcycle) as options from pg_sequence where seqrelid = pg_get_serial_sequence('customers', 'id')::regclass::oid;

-- Superset/SQLAlchemy: visibility
select relname, pg_table_is_visible(oid) as on_path, pg_type_is_visible(reltype) as type_on_path from pg_class where relname in ('customers', 'orders', 'big_orders') order by 1;

-- Superset/SQLAlchemy: int2vector as text
select c.relname, i.indkey::varchar as columns, i.indoption::varchar as flags from pg_class c join pg_index i on i.indexrelid = c.oid where c.relname like 'orders%' order by 1;

-- DBeaver: description classoid
select c.relname, d.objsubid, d.description from pg_description d join pg_class c on c.oid = d.objoid where d.classoid = 'pg_class'::regclass and c.relname = 'customers' order by 2;

-- DBeaver: keywords
select string_agg(word, '/' order by word) as words from pg_get_keywords() where word like 'va%' and word <> all ('{value,values,varchar,varying}'::text[]);

-- DBeaver: sizes and scans
select pg_total_relation_size(indrelid) >= pg_relation_size(indexrelid) as sized, pg_stat_get_numscans(indexrelid) >= 0 as counted from pg_index where indexrelid = 'sales.orders_placed'::regclass;

-- DBeaver: view definition
select pg_get_viewdef(oid, true) ~* '^\s*select.*from sales\.orders' as bare_select from pg_class where relname = 'big_orders';

-- DataGrip: locks xid age
select count(*) as impossible from pg_locks where transactionid::varchar::bigint < 0 and age(transactionid) > 0;

-- DataGrip: catalog xmin
select nspname, xmin::varchar::bigint > 0 as has_xmin, age(xmin) >= 0 as has_age from pg_namespace where nspname = 'sales';

-- DataGrip: timezones union distinct
select abbrev as zone from pg_timezone_abbrevs where abbrev in ('UTC', 'JST') union distinct select name from pg_timezone_names where name in ('UTC', 'Europe/Oslo') order by 1;

-- DataGrip: tablespace
select spcname, pg_tablespace_location(oid) as location, spcoptions from pg_tablespace where spcname = 'pg_default';

-- Power BI: range catalog
select t.typname, r.rngsubtype is null and r.rngmultitypid is null as not_a_range from pg_type t left join pg_range r on r.rngtypid = t.oid where t.typname in ('int4', 'mood') order by 1;

-- Power BI: order by output oid
select t.typname as oid, e.enumlabel from pg_type t join pg_enum e on e.enumtypid = t.oid where t.typname = 'mood' order by oid, enumsortorder;

-- Power BI: table types
select TABLE_SCHEMA, TABLE_NAME, TABLE_TYPE from INFORMATION_SCHEMA.TABLES where TABLE_SCHEMA in ('public', 'sales') order by 1, 2;

-- Power BI: data type names
select TABLE_NAME, COLUMN_NAME, DATA_TYPE from INFORMATION_SCHEMA.COLUMNS where TABLE_NAME in ('customers', 'orders') order by 1, ORDINAL_POSITION;

-- Power BI: key constraints
select constraint_name, constraint_type, column_name from information_schema.table_constraints join information_schema.key_column_usage using (constraint_schema, constraint_name, table_name) where table_name = 'customers' order by 1;

-- Looker: own session activity
select state, query like '%pg_stat_activity%' as shows_query, usename = current_user as mine from pg_stat_activity where pid = pg_backend_pid();

-- pgAdmin: database row
select pg_encoding_to_char(encoding) as encoding_name, datallowconn, datistemplate, has_database_privilege(oid, 'CONNECT') as may_connect from pg_database where datname = current_database();

-- pgAdmin: gssapi
select encrypted, gss_authenticated from pg_stat_gssapi where pid = pg_backend_pid();

-- pgAdmin: replication slots
select count(*) as slots from pg_replication_slots;

-- pgAdmin: aclexplode
select (entry).privilege_type from (select aclexplode(coalesce(nspacl, acldefault('n', nspowner))) as entry from pg_namespace where nspname = 'sales') g order by 1;

-- dbt-postgres: relation listing
select (select count(*) from pg_tables where schemaname ilike 'PUBLIC') as tables, (select count(*) from pg_views where schemaname ilike 'PUBLIC') as views, (select count(*) from pg_matviews where schemaname ilike 'PUBLIC') as matviews;

-- dbt-postgres: column sizes
select table_name, column_name, character_maximum_length, numeric_precision, numeric_scale from information_schema.columns where column_name in ('email', 'total', 'weight', 'customer_id') and table_schema in ('public', 'sales') order by 1, 2;

-- psqlODBC: large object probe
select count(typbasetype) as found from pg_type where typname = 'lo';

-- psqlODBC: qualified operator
select relname, relkind, relhasrules, relhassubclass from pg_class where relname operator(pg_catalog.=) 'big_orders' and relnatts operator(pg_catalog.>) 0;

-- psqlODBC: indkey slice
select indexrelid::regclass::text as index_name from pg_index where indrelid = 'customers'::regclass and 2 = any (indkey[0:indnkeyatts - 1]) order by 1;

-- psqlODBC: series in select list
select conname, step, confkey[step] as parent_column, confdeltype from (select conname, confkey, confdeltype, generate_series(array_lower(conkey, 1), array_upper(conkey, 1)) as step from pg_constraint where contype = 'f') k order by 1, 2;

-- pgjdbc: max index keys
select name, setting from pg_settings where name in ('max_index_keys', 'default_transaction_isolation') order by 1;

-- pgjdbc: current schemas
select (current_schemas(true))[1] as searched_first, current_schemas(false) as explicit, 'sales' = any (current_schemas(true)) as has_sales;

-- pgjdbc: expandarray
select (pair).x as column_number, (pair).n as key_position, again from (select information_schema._pg_expandarray(indkey) as pair, (information_schema._pg_expandarray(indkey)).n as again from pg_index where indexrelid = 'sales.orders_placed'::regclass) q;

-- pgjdbc: index column and direction
select pg_get_indexdef(indexrelid, 1, false) as first_column, indoption[0] & 1::smallint as descending, indisunique from pg_index where indrelid = 'sales.orders'::regclass order by 1;

-- asyncpg: correlated recursive query
select t.typname, (with recursive chain(id, depth) as (select t.oid, 0 union all select e.typelem, depth + 1 from chain join pg_type e on e.oid = id where e.typelem <> 0) select id::regtype::text from chain order by depth desc limit 1) as innermost from pg_type t where t.typname in ('_mood', '_int4') order by 1;

-- asyncpg: pool reset unlock
select pg_advisory_unlock_all();

-- Prisma: operator class
select o.opcname, o.opcdefault, m.amname from pg_index i join pg_opclass o on o.oid = i.indclass[0] join pg_am m on m.oid = o.opcmethod where i.indrelid = 'sales.orders'::regclass order by 1;

-- Prisma: missing comment is null
select obj_description('customers'::regclass, 'pg_class') as present, obj_description('big_orders'::regclass, 'pg_class') as absent, obj_description('mood'::regtype, 'pg_type') as absent_on_type;

-- DuckDB postgres extension: server version setting
select current_setting('server_version') ~ '^[0-9]+' as numbered, exists (select from pg_settings where name like 'rds%') as on_rds;

-- DuckDB postgres extension: array dimensions
select attname, typname, attndims, relpages >= 0 as has_pages from pg_class c join pg_attribute on attrelid = c.oid join pg_type t on t.oid = atttypid where relname = 'customers' and attname in ('tags', 'feeling', 'profile') order by attnum;

-- postgres_fdw: column collation
select a.attname, c.collname, a.attgenerated from pg_attribute a left join pg_collation c on c.oid = a.attcollation where a.attrelid = 'customers'::regclass and a.attname in ('id', 'email') order by a.attnum;

-- pg_dump: tableoid
select nspname, tableoid::regclass::text as stored_in, cardinality(acldefault('n'::"char", nspowner)) as default_grants from pg_namespace where nspname = 'sales';

-- pg_dump: owned sequence
select refobjid::regclass::text as owner_table, refobjsubid, deptype from pg_depend where classid = 'pg_class'::regclass and objid = 'customers_id_seq'::regclass and refclassid = 'pg_class'::regclass;
