-- setup: shop
-- setup: warehouse
-- Queries of the kinds that tools send which cannot be run in a test: each uses the relations, functions and syntax
-- that the tool relies on. Columns that hold OIDs of users' objects are left out.

-- Metabase
select n.nspname as schema, c.relname as name, case c.relkind when 'r' then 'TABLE' when 'v' then 'VIEW' when 'm' then 'MATERIALIZED VIEW' end as type, d.description, stat.relname is not null as counted
from pg_catalog.pg_class as c
inner join pg_catalog.pg_namespace as n on c.relnamespace = n.oid
left join pg_catalog.pg_description as d on c.oid = d.objoid and d.objsubid = 0 and d.classoid = 'pg_class'::regclass
left join pg_stat_user_tables as stat on n.nspname = stat.schemaname and c.relname = stat.relname
where n.nspname !~ '^information_schema|catalog_history|pg_' and c.relkind in ('r', 'p', 'v', 'f', 'm') order by type, schema, name;
with privileges as (
  select null as role, t.schemaname as schema, t.objectname as table,
    pg_catalog.has_any_column_privilege(current_user, '"' || replace(t.schemaname, '"', '""') || '"."' || replace(t.objectname, '"', '""') || '"', 'update') as update,
    pg_catalog.has_table_privilege(current_user, '"' || t.schemaname || '"."' || t.objectname || '"', 'select') as select
  from (select schemaname, tablename as objectname from pg_catalog.pg_tables union select schemaname, viewname from pg_catalog.pg_views union select schemaname, matviewname from pg_catalog.pg_matviews) t
  where t.schemaname !~ '^pg_' and t.schemaname <> 'information_schema' and pg_catalog.has_schema_privilege(current_user, t.schemaname, 'usage'))
select p.* from privileges p order by 2, 3;
select c.column_name as name, case when c.udt_schema in ('public', 'pg_catalog') then format('%s', c.udt_name) else format('"%s"."%s"', c.udt_schema, c.udt_name) end as "database-type",
  c.ordinal_position - 1 as position, pk.column_name is not null as "pk?",
  col_description(cast(cast(format('%I.%I', cast(c.table_schema as text), cast(c.table_name as text)) as regclass) as oid), c.ordinal_position) as comment,
  (column_default is null or lower(column_default) = 'null') and is_nullable = 'NO' and not (column_default is not null and column_default like '%nextval%' or is_identity <> 'NO') as required
from information_schema.columns as c
left join (select tc.table_schema, tc.table_name, kc.column_name from information_schema.table_constraints tc
  join information_schema.key_column_usage kc on tc.constraint_name = kc.constraint_name and tc.table_schema = kc.table_schema and tc.table_name = kc.table_name
  where tc.constraint_type = 'PRIMARY KEY') pk on c.table_schema = pk.table_schema and c.table_name = pk.table_name and c.column_name = pk.column_name
where c.table_schema !~ '^information_schema|catalog_history|pg_'
union all
select a.attname, t.typname, a.attnum - 1, false, null, false from pg_attribute a join pg_class c on c.oid = a.attrelid join pg_type t on t.oid = a.atttypid where c.relkind = 'm' and a.attnum >= 1;
select child.relname, fk.attname, parent.relname, pk.attname from pg_constraint c
join pg_class child on c.conrelid = child.oid join pg_attribute fk on c.conrelid = fk.attrelid
join pg_class parent on c.confrelid = parent.oid join pg_attribute pk on c.confrelid = pk.attrelid
where c.contype = 'f'::char and fk.attnum = any (c.conkey) and pk.attnum = any (c.confkey) order by 1, 2, 4;
select nspname, typname from pg_type t join pg_namespace n on n.oid = t.typnamespace where t.oid in (select distinct enumtypid from pg_enum e) order by 1;
select tmp.name, trim(both '"' from pg_catalog.pg_get_indexdef(tmp.index, tmp.pos, false)) from (
  select ci.relname as name, ci.oid as index, (information_schema._pg_expandarray(i.indkey)).n as pos
  from pg_index i join pg_class ci on ci.oid = i.indexrelid where i.indrelid = 'stock.items'::regclass and pg_catalog.pg_get_expr(i.indpred, i.indrelid) is null) tmp
where tmp.pos = 1 order by 1;

-- DBeaver
select current_schema(), session_user;
select db.oid, db.* from pg_catalog.pg_database db where 1 <> 1;
select n.oid, n.*, d.description from pg_catalog.pg_namespace n left outer join pg_catalog.pg_description d on d.objoid = n.oid and d.objsubid = 0 and d.classoid = 'pg_namespace'::regclass where nspname = 'public';
select string_agg(word, ',') from pg_catalog.pg_get_keywords() where word like 'z%' or word like 'y%';
select t.oid, t.*, c.relkind, format_type(nullif(t.typbasetype, 0), t.typtypmod) as base_type_name from pg_catalog.pg_type t
left outer join pg_catalog.pg_type et on et.oid = t.typelem left outer join pg_catalog.pg_class c on c.oid = t.typrelid
where t.typname is not null and (c.relkind is null or c.relkind = 'c') and (et.typcategory is null or et.typcategory <> 'C') and t.oid < 30 order by 1;
select reltype from pg_catalog.pg_class where 1 <> 1 limit 1;
select c.relname, d.description, pg_catalog.pg_get_expr(c.relpartbound, c.oid) as partition_expr, pg_catalog.pg_get_partkeydef(c.oid) as partition_key
from pg_catalog.pg_class c left outer join pg_catalog.pg_description d on d.objoid = c.oid and d.objsubid = 0 and d.classoid = 'pg_class'::regclass
where c.relnamespace = 'stock'::regnamespace and c.relkind not in ('i', 'I', 'c') order by 1;
select a.attname, pg_catalog.pg_get_expr(ad.adbin, ad.adrelid, true) as def_value, dsc.description, dep.objid::regclass
from pg_catalog.pg_attribute a inner join pg_catalog.pg_class c on (a.attrelid = c.oid)
left outer join pg_catalog.pg_attrdef ad on (a.attrelid = ad.adrelid and a.attnum = ad.adnum)
left outer join pg_catalog.pg_description dsc on (c.oid = dsc.objoid and a.attnum = dsc.objsubid)
left outer join pg_depend dep on dep.refobjid = a.attrelid and dep.deptype = 'i' and dep.refobjsubid = a.attnum and dep.classid = dep.refclassid
where not a.attisdropped and c.oid = 'stock.items'::regclass order by a.attnum;
select c.conname, case when c.contype = 'c' then "substring"(pg_get_constraintdef(c.oid), 7) else null end as consrc_copy from pg_catalog.pg_constraint c where c.conrelid = 'stock.sites'::regclass order by 1;
select c.relname, i.indkey as keys, pg_catalog.pg_get_expr(i.indpred, i.indrelid) as pred_expr, pg_catalog.pg_get_expr(i.indexprs, i.indrelid, true) as expr, pg_catalog.pg_relation_size(i.indexrelid) >= 0 as sized
from pg_catalog.pg_index i inner join pg_catalog.pg_class c on c.oid = i.indexrelid where i.indrelid = 'stock.items'::regclass order by 1;
select distinct dep.deptype, cl.relkind, coalesce(cl.relname, co.conname, coc.relname, rwc.relname) as name
from pg_depend dep left join pg_class cl on dep.objid = cl.oid left join pg_constraint co on dep.objid = co.oid left join pg_class coc on co.conrelid = coc.oid
left join pg_rewrite rw on dep.objid = rw.oid left join pg_class rwc on rwc.oid = rw.ev_class where dep.refobjid = 'sales.orders'::regclass order by 3, 1;

-- DataGrip
select current_database() as a, current_schemas(false) as b, round(extract(epoch from pg_postmaster_start_time() at time zone 'UTC')) > 0 as started;
select l.transactionid::varchar::bigint as transaction_id from pg_catalog.pg_locks l where l.transactionid is not null order by pg_catalog.age(l.transactionid) desc limit 0;
select case when pg_catalog.pg_is_in_recovery() then null else (pg_catalog.txid_current() % 4294967296)::varchar::bigint end > 0 as has_txid;
select datname as name, d.description, datistemplate, datallowconn, pg_catalog.pg_get_userbyid(n.datdba) as "owner"
from pg_catalog.pg_database n left join pg_catalog.pg_shdescription d on n.oid = d.objoid where datname = current_database() order by case when datname = pg_catalog.current_database() then -1::bigint else n.oid::bigint end;
select t.relkind, t.relname, t.reloptions, (select pg_catalog.array_agg(inhparent::bigint order by inhseqno)::varchar from pg_catalog.pg_inherits where t.oid = inhrelid) as ancestors, pg_catalog.translate(relkind, 'rmvpfS', 'rmvrfS'), t.xmin::varchar::bigint > 0
from pg_catalog.pg_class t where relnamespace = 'stock'::regnamespace::oid and relkind in ('r', 'm', 'v', 'f', 'p')
and pg_catalog.age(t.xmin) <= coalesce(nullif(greatest(pg_catalog.age('0'::varchar::xid), -1), -1), 2147483647) order by 2;
select c.relname, k col_idx, k <= indnkeyatts in_key, indkey[k - 1] column_position, indoption[k - 1] column_options, coll.collname, opcname,
  case when indexprs is null then null when indkey[k - 1] = 0 then chr(27) || pg_catalog.pg_get_indexdef(indexrelid, k::int, true) else pg_catalog.pg_get_indexdef(indexrelid, k::int, true) end as expression, amcanorder can_order
from pg_catalog.pg_index ind join pg_catalog.pg_class c on c.oid = ind.indexrelid
cross join unnest(ind.indkey) with ordinality u(u, k)
left join pg_catalog.pg_collation coll on coll.oid = ind.indcollation[k - 1] left join pg_catalog.pg_opclass on pg_opclass.oid = ind.indclass[k - 1]
cross join pg_catalog.pg_indexam_has_property(c.relam, 'can_order') amcanorder
where c.relnamespace = 'stock'::regnamespace order by 1, k;
select conname, conkey::varchar, array(select unnest::regoper::varchar from unnest(conexclop)) excl_operators from pg_constraint where connamespace = 'stock'::regnamespace order by 1;
with languages as (select oid as lang_oid, lanname as lang from pg_catalog.pg_language),
  routines as (select proname, prolang as lang_oid, proargnames, proargmodes, proargtypes::int[] as in_types, proallargtypes::int[] as all_types from pg_catalog.pg_proc where pronamespace = 'stock'::regnamespace and not (prokind = 'a'))
select proname, lang, proargnames, proargmodes, array_to_string(in_types, ','), all_types from routines natural join languages order by 1;
select o.oprname, o.oprleft::regtype, o.oprcode::oid, o.oprcode::text, o.oprcom::regoper from pg_operator o where o.oprnamespace = 'stock'::regnamespace;

-- Power BI and Npgsql
select ns.nspname, a.typname, a.oid, a.typbasetype, case when p.proname = 'array_recv' then 'a' else a.typtype end as type,
  case when p.proname = 'array_recv' then a.typelem when a.typtype = 'r' then rngsubtype else 0 end as elemoid,
  case when p.proname in ('array_recv', 'oidvectorrecv') then 3 when a.typtype = 'r' then 2 when a.typtype = 'd' then 1 else 0 end as ord
from pg_type as a join pg_namespace as ns on (ns.oid = a.typnamespace) join pg_proc p on p.oid = a.typreceive
left outer join pg_class as cls on (cls.oid = a.typrelid) left outer join pg_type as b on (b.oid = a.typelem)
left outer join pg_class as elemcls on (elemcls.oid = b.typrelid) left outer join pg_range on (pg_range.rngtypid = a.oid)
where a.oid < 16384 and (a.typtype in ('b', 'r', 'e', 'd') or (a.typtype = 'c' and cls.relkind = 'c') or (a.typtype = 'p' and a.typname in ('record', 'void')))
  and elemcls.oid is null order by ord, a.oid;
select typ.typname, att.attname from pg_type as typ join pg_class as cls on (cls.oid = typ.typrelid) join pg_attribute as att on (att.attrelid = typ.typrelid) where typ.typtype = 'c' and cls.relkind = 'c' and attnum > 0 and not attisdropped;
select COLUMN_NAME, ORDINAL_POSITION, IS_NULLABLE, case when (data_type like '%unsigned%') then DATA_TYPE || ' unsigned' else DATA_TYPE end as DATA_TYPE from INFORMATION_SCHEMA.columns where TABLE_SCHEMA = 'stock' and TABLE_NAME = 'items' order by TABLE_SCHEMA, TABLE_NAME, ORDINAL_POSITION;
select pkcol.COLUMN_NAME as PK_COLUMN_NAME, fkcol.TABLE_SCHEMA, fkcol.TABLE_NAME, fkcol.COLUMN_NAME, fkcol.ORDINAL_POSITION as ORDINAL, fkcon.CONSTRAINT_SCHEMA || '_' || fkcol.TABLE_NAME || '_' || fkcon.CONSTRAINT_NAME as FK_NAME
from (select distinct constraint_catalog, constraint_schema, unique_constraint_schema, constraint_name, unique_constraint_name from INFORMATION_SCHEMA.REFERENTIAL_CONSTRAINTS) fkcon
inner join INFORMATION_SCHEMA.KEY_COLUMN_USAGE fkcol on fkcon.CONSTRAINT_SCHEMA = fkcol.CONSTRAINT_SCHEMA and fkcon.CONSTRAINT_NAME = fkcol.CONSTRAINT_NAME
inner join INFORMATION_SCHEMA.KEY_COLUMN_USAGE pkcol on fkcon.UNIQUE_CONSTRAINT_SCHEMA = pkcol.CONSTRAINT_SCHEMA and fkcon.UNIQUE_CONSTRAINT_NAME = pkcol.CONSTRAINT_NAME
where pkcol.ORDINAL_POSITION = fkcol.ORDINAL_POSITION order by FK_NAME, fkcol.ORDINAL_POSITION;

-- pgAdmin
select set_config('bytea_output', 'hex', false) from pg_show_all_settings() where name = 'bytea_output';
select db.datname, db.datallowconn, pg_encoding_to_char(db.encoding) as serverencoding, has_database_privilege(db.oid, 'CREATE') as cancreate, datistemplate from pg_catalog.pg_database db where db.datname = current_database();
select roles.rolname as name, roles.rolsuper as is_superuser, case when roles.rolsuper then true else roles.rolcreatedb end as can_create_db,
  case when 'pg_signal_backend' = any (array(
    with recursive cte as (select pg_roles.oid, pg_roles.rolname from pg_roles where pg_roles.oid = roles.oid
      union all select m.roleid, pgr.rolname from cte cte_1 join pg_auth_members m on m.member = cte_1.oid join pg_roles pgr on pgr.oid = m.roleid)
    select rolname from cte)) then true else false end as can_signal_backend
from pg_catalog.pg_roles as roles where rolname = current_user;
select case when usesuper then pg_catalog.pg_is_in_recovery() else false end as inrecovery, case when usesuper and pg_catalog.pg_is_in_recovery() then pg_is_wal_replay_paused() else false end as isreplaypaused from pg_catalog.pg_user where usename = current_user;
select case when (select count(extname) from pg_catalog.pg_extension where extname = 'bdr') > 0 then 'pgd' when (select count(*) from pg_replication_slots) > 0 then 'log' else null end as type;
select rel.relname, (select count(*) from pg_catalog.pg_trigger where tgrelid = rel.oid and tgisinternal = false) as triggercount, (select count(1) from pg_catalog.pg_inherits where inhrelid = rel.oid limit 1) as is_inherits,
  substring(pg_catalog.array_to_string(rel.reloptions, ',') from 'fillfactor=([0-9]*)') as fillfactor, (select pg_catalog.array_agg(provider || '=' || label) from pg_catalog.pg_seclabels sl where sl.objoid = rel.oid and sl.objsubid = 0) as seclabels
from pg_catalog.pg_class rel where rel.relkind in ('r', 's', 't', 'p') and rel.relnamespace = 'stock'::regnamespace::oid and not rel.relispartition order by rel.relname;
select coalesce(gt.rolname, 'PUBLIC') as grantee, g.rolname as grantor, pg_catalog.array_agg(privilege_type order by privilege_type) as privileges
from (select (d).grantee as grantee, (d).grantor as grantor, (d).privilege_type from (select pg_catalog.aclexplode(nspacl) as d from pg_catalog.pg_namespace where nspname = 'public') a) b
left join pg_catalog.pg_roles g on (b.grantor = g.oid) left join pg_catalog.pg_roles gt on (b.grantee = gt.oid) group by g.rolname, gt.rolname order by grantee;
select 'session_stats' as chart_name, pg_catalog.row_to_json(t) as chart_data from (
  select (select count(*) from pg_catalog.pg_stat_activity where datname = current_database()) as "Total",
    (select count(*) from pg_catalog.pg_prepared_xacts) as "Prepared", (select sum(conflicts) from pg_catalog.pg_stat_database where datname = current_database()) as "Conflicts") t;
select pg_catalog.pg_blocking_pids(pid), backend_type, wait_event from pg_catalog.pg_stat_activity where pid = pg_backend_pid();
select oid, pg_catalog.format_type(oid, null) as typname from pg_catalog.pg_type where oid = any ('{23,1043,1184}') order by oid;

-- Prisma
select tbl.relname, obj_description(tbl.oid, 'pg_class'), (tbl.relhassubclass and tbl.relkind = 'p') as is_partition, tbl.relrowsecurity, reloptions
from pg_class as tbl inner join pg_namespace as namespace on namespace.oid = tbl.relnamespace where tbl.relkind = 'r' and namespace.nspname = any (array['public', 'stock']) order by 1;
select info.column_name, format_type(att.atttypid, att.atttypmod), info.numeric_precision, info.datetime_precision, info.udt_name, pg_get_expr(attdef.adbin, attdef.adrelid), info.is_identity, col_description(att.attrelid, ordinal_position)
from information_schema.columns info
join pg_attribute att on att.attname = info.column_name
join (select pg_class.oid, relname, pg_namespace.nspname as namespace from pg_class join pg_namespace on pg_namespace.oid = pg_class.relnamespace where reltype > 0) as oid on oid.oid = att.attrelid and relname = info.table_name and namespace = info.table_schema
left outer join pg_attrdef attdef on attdef.adrelid = att.attrelid and attdef.adnum = att.attnum
where table_schema = any (array['stock']) order by table_name, ordinal_position;
select conname, att2.attname as child_column, att.attname as parent_column, confdeltype, confupdtype, colidx from (
  select unnest(con1.conkey) as parent, unnest(con1.confkey) as child, con1.confrelid, con1.conrelid, con1.conname, con1.confdeltype, con1.confupdtype, generate_subscripts(con1.conkey, 1) as colidx from pg_constraint con1 where con1.contype = 'f') con
join pg_attribute att on att.attrelid = con.confrelid and att.attnum = con.child join pg_attribute att2 on att2.attrelid = con.conrelid and att2.attnum = con.parent order by conname, colidx;
with rawindex as (
  select indrelid, indexrelid, indisunique, unnest(indkey) as indkeyid, generate_subscripts(indkey, 1) as indkeyidx, unnest(indclass) as indclass, unnest(indoption) as indoption
  from pg_index where indpred is null and array_position(indkey::int2[], 0::int2) is null)
select indexinfo.relname, columninfo.attname, rawindex.indkeyidx, opclass.opcname, indexaccess.amname, case rawindex.indoption & 1 when 1 then 'DESC' else 'ASC' end, case rawindex.indoption & 2 when 2 then true else false end
from rawindex join pg_class as indexinfo on indexinfo.oid = rawindex.indexrelid
left join pg_attribute as columninfo on columninfo.attrelid = rawindex.indrelid and columninfo.attnum = rawindex.indkeyid
join pg_am as indexaccess on indexaccess.oid = indexinfo.relam left join pg_opclass as opclass on opclass.oid = rawindex.indclass
where indexinfo.relnamespace = 'stock'::regnamespace order by 1, 3;
select p.proname, case when l.lanname = 'internal' then p.prosrc else pg_get_functiondef(p.oid) end from pg_proc p left join pg_namespace n on p.pronamespace = n.oid left join pg_language l on p.prolang = l.oid where n.nspname = any (array['stock']) order by 1;
select typname, typinput::regproc::text from pg_type where typname in ('grade', '_grade', 'uuid') order by 1;

-- Grafana
select current_setting('server_version_num')::int / 10000 as version, (select extversion from pg_extension where extname = 'timescaledb');
select case when quote_ident(table_schema) in (
    select case when trim(s[i]) = '"$user"' then user else trim(s[i]) end
    from generate_series(array_lower(string_to_array(current_setting('search_path'), ','), 1), array_upper(string_to_array(current_setting('search_path'), ','), 1)) as i,
      string_to_array(current_setting('search_path'), ',') s)
  then quote_ident(table_name) else quote_ident(table_schema) || '.' || quote_ident(table_name) end as "table"
from information_schema.tables where quote_ident(table_schema) not in ('information_schema', 'pg_catalog') order by 1;
select quote_ident(column_name) as "column", data_type as "type" from information_schema.columns
where case when array_length(parse_ident('sales.orders'), 1) = 2 then quote_ident(table_schema) = (parse_ident('sales.orders'))[1] and quote_ident(table_name) = (parse_ident('sales.orders'))[2] else quote_ident(table_name) = 'sales.orders' end order by 1;

-- DuckDB's postgres extension
select version() ~ '^PostgreSQL 15', (select count(*) from pg_settings where name like 'rds%');
select relname, attname, pg_type.typname type_name, atttypmod type_modifier, pg_attribute.attndims ndim, attnum, pg_attribute.attnotnull as notnull, null constraint_type, null constraint_key
from pg_class join pg_namespace on relnamespace = pg_namespace.oid join pg_attribute on pg_class.oid = pg_attribute.attrelid join pg_type on atttypid = pg_type.oid
where attnum > 0 and relkind in ('r', 'v', 'm', 'f', 'p') and nspname = 'stock'
union all
select relname, null attname, null type_name, null type_modifier, null ndim, null attnum, null as notnull, contype as constraint_type, conkey as constraint_key
from pg_class join pg_namespace on relnamespace = pg_namespace.oid join pg_constraint on (pg_class.oid = pg_constraint.conrelid)
where relkind in ('r', 'v', 'm', 'f', 'p') and contype in ('p', 'u') and nspname = 'stock' order by relname, attnum, constraint_type;
select tablename, indexname from pg_indexes join pg_namespace on (schemaname = nspname) where nspname = 'sales' order by 2;
copy (select "id", "feeling"::varchar, "tags" from "public"."customers" order by 1) to stdout (format "binary");

-- dbt
select distinct source.relname as referenced, dependent.relname as dependent
from pg_class dependent join pg_depend own on own.refobjid = dependent.oid and own.classid = 'pg_rewrite'::regclass and own.refclassid = 'pg_class'::regclass
join pg_depend reads on reads.objid = own.objid and reads.classid = own.classid and reads.refobjid <> own.refobjid
join pg_class source on source.oid = reads.refobjid join pg_namespace n on n.oid = dependent.relnamespace
where dependent.relkind in ('v', 'm') and n.nspname != 'information_schema' and n.nspname not like 'pg\_%' order by 1;

-- Looker
select usename = current_user, state, application_name is not null from pg_stat_activity where query like '%find this' || ' query%' or pid = pg_backend_pid();
