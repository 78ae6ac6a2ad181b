-- setup: shop
-- setup: warehouse
-- The reg* types, and the functions that read the catalog.
select 'customers'::regclass, 'SALES.Orders'::regclass, '"Order"'::regclass, ' sales . orders '::regclass, 'pg_class'::regclass::oid, '1259'::regclass, 0::regclass, 4000000::regclass;
select 'customers_pkey'::regclass, 'information_schema.tables'::regclass, 1247::bigint::regclass, 'pg_type'::regclass::int, (current_database() || '.sales.orders')::regclass;
select format('%I.%I', schemaname, tablename)::regclass::text from pg_tables where schemaname in ('public', 'sales') order by 1;
select '{customers,sales.orders}'::regclass[], array['int4', 'mood']::regtype[]::text;
select 'missing'::regclass;
select 'nowhere.customers'::regclass;
select 'a b'::regclass;
select ''::regclass;
select 'other.public.customers'::regclass;
select name::regclass from (values ('customers'), ('missing')) v (name);
select 'int'::regtype, 'double precision[]'::regtype, 'varchar(3)'::regtype, 'timestamptz'::regtype, '"char"'::regtype, 'char'::regtype, '_int8'::regtype, 'point'::regtype;
select 'mood'::regtype, 'stock.grade[]'::regtype, 'customers'::regtype, 'pg_class[]'::regtype, 'information_schema.sql_identifier'::regtype, 23::regtype, 'interval day'::regtype::oid;
select 'missing'::regtype;
select 'int; select 1'::regtype;
select 'int4in'::regproc::oid, 'pg_catalog.array_in'::regproc, 'stock.with_tax'::regproc, 870::regproc, 'lower(text)'::regprocedure::oid, 'stock.with_tax(numeric, decimal)'::regprocedure;
select 'lower'::regproc;
select 'missing(int)'::regprocedure;
select '+(int, int)'::regoperator::oid, 96::regoper, 96::regoperator, '||/'::regoper, 0::regoper;
select 'sales'::regnamespace, 11::regnamespace, current_user::regrole::text = current_user, 10::regrole, '"C"'::regcollation::oid;
select 'missing'::regnamespace;
select 'missing'::regrole;
select to_regclass('customers'), to_regclass('missing'), to_regclass('nowhere.t'), to_regtype('int8'), to_regtype('missing'), to_regproc('lower'), to_regnamespace('stock'), to_regrole('missing'), to_regprocedure('upper(text)');
select '1 2 3'::int2vector, ('4 5'::int2vector)[0], '1 2'::int2vector::int2[] @> '{2}', '23 25'::oidvector::text, array_lower('7 8'::oidvector, 1), array_upper('7 8'::int2vector, 1), array_to_string('23 25'::oidvector::regtype[], ', ');
select indkey[0], indkey[1], indkey[2], array_length(indkey, 1), (select array_agg(s) from generate_subscripts(indkey, 1) s), array_position(indkey, 2::int2), string_to_array(indkey::text, ' ') from pg_index where indexrelid = 'stock.sites_key'::regclass;
select (information_schema._pg_expandarray(array['a', 'b'])).*;
select * from information_schema._pg_expandarray('5 6'::int2vector);

select format_type(1700, 786438), format_type(1015, 14), format_type(1042, -1), format_type(1042, null), format_type(0, null), format_type(999999, 1), format_type(null, 1), format_type(22, null);
select pg_get_serial_sequence('customers', 'id'), pg_get_serial_sequence('stock.items', 'id'), pg_get_serial_sequence('"Order"', 'select'), pg_get_serial_sequence('customers', 'name');
select pg_get_serial_sequence('customers', 'missing');
select pg_get_functiondef(oid), pg_get_function_arguments(oid), pg_get_function_identity_arguments(oid), pg_get_function_result(oid) from pg_proc where pronamespace = 'stock'::regnamespace order by proname;
select pg_get_function_arguments(oid), pg_get_function_result(oid) from pg_proc where proname in ('make_interval', 'json_each', 'concat_ws') order by proname;
select pg_get_indexdef(0), pg_get_constraintdef(0), pg_get_viewdef(0), pg_get_ruledef(0), pg_get_functiondef(0), pg_get_partkeydef(0), pg_get_triggerdef(0), pg_get_userbyid(1);
select obj_description('customers'::regclass), obj_description('customers'::regclass, 'pg_type'), col_description('customers'::regclass, 2), col_description('customers'::regclass, 1), obj_description('stock.grade'::regtype, 'pg_type');
select * from pg_identify_object('pg_class'::regclass, 'stock.items'::regclass, 7);
select * from pg_identify_object('pg_type'::regclass, 'mood'::regtype, 0);
select information_schema._pg_char_max_length(information_schema._pg_truetypid(a.*, t.*), information_schema._pg_truetypmod(a.*, t.*)), information_schema._pg_datetime_precision(atttypid, atttypmod)
from pg_attribute a join pg_type t on t.oid = atttypid where attrelid = 'stock.sites'::regclass and attnum > 0 order by attnum;
select oidvectortypes('23 1043'), pg_index_column_has_property('stock.items_recent', 1, 'desc'), pg_index_column_has_property('stock.items_recent', 2, 'nulls_last'), (select abbrev from pg_timezone_names() where name = 'Asia/Tokyo');
select * from pg_options_to_table(array['fillfactor=70', 'bare', 'a=b=c']);
select quote_ident('plain'), quote_ident('Mixed'), quote_ident('select'), quote_ident('abort'), quote_ident('a"b'), quote_ident(''), quote_ident('1a'), quote_ident('é'), quote_ident(null);
select * from pg_get_keywords() where word in ('abort', 'between', 'left', 'to') order by 1;
select pg_relation_is_publishable('customers'), pg_relation_is_publishable('big_orders'), pg_column_is_updatable('customers', 1::int2, false), pg_indexam_has_property(403, 'can_order'), pg_indexam_has_property(405, 'can_unique');

select has_table_privilege('customers', 'select, insert'), has_table_privilege('pg_class', 'SELECT'), has_table_privilege('pg_class', 'delete'), has_table_privilege(0, 'select'), has_table_privilege('public', 'customers', 'select');
select has_column_privilege('customers', 'email', 'update'), has_column_privilege('customers'::regclass, 2::int2, 'select with grant option'), has_sequence_privilege('stock.labels', 'usage'), has_schema_privilege('stock', 'create'), has_schema_privilege('pg_catalog', 'create');
select has_database_privilege(current_database(), 'create'), has_function_privilege('lower(text)', 'execute'), has_type_privilege('mood', 'usage'), has_language_privilege('sql', 'usage'), pg_has_role(current_user, 'member'), pg_has_role('postgres', 'usage');
select has_table_privilege('missing', 'select');
select has_table_privilege('customers', 'fly');
select has_table_privilege('nobody', 'customers', 'select');
select has_column_privilege('customers', 'missing', 'select');
select has_schema_privilege('missing', 'usage');
select has_database_privilege('missing', 'connect');
select acldefault('r', 10), acldefault('d', 10), acldefault('f', 10), acldefault('c', 10), acldefault('s', 10);
select * from aclexplode(acldefault('d', 10) || makeaclitem(0, 10, 'select', true));

select pg_size_pretty(n) from unnest(array[0, 10239, 10240, -20000, 10485247, 10485248, 9223372036854775807]) n;
select pg_size_pretty(1000.5), pg_size_pretty(1e15), pg_size_bytes('1.5 GB'), pg_size_bytes('-12');
select pg_size_bytes('1 parsec');
select pg_relation_size('customers') > 0, pg_relation_size('big_orders'), pg_relation_size(0), pg_total_relation_size('customers') > pg_table_size('customers'), pg_indexes_size('customers') > 0, pg_database_size(current_database()) > 0;
select pg_encoding_to_char(6), pg_encoding_to_char(24), pg_encoding_to_char(-1), pg_char_to_encoding('latin1'), pg_char_to_encoding('x'), getdatabaseencoding();

set search_path = stock, nowhere, sales;
select current_schema(), current_schemas(false), current_schemas(true), 'sales.orders'::regclass, 'public.customers'::regclass, 'stock.grade'::regtype, 'public.mood'::regtype, pg_function_is_visible('stock.with_tax'::regproc);
select pg_get_constraintdef(oid) from pg_constraint where contype = 'f' order by 1;
create table stock.orders (id integer);
select 'sales.orders'::regclass, pg_table_is_visible('sales.orders'::regclass), pg_table_is_visible('orders'::regclass), pg_table_is_visible(0);
set search_path = '';
select current_schema(), current_schemas(true), pg_get_expr(adbin, adrelid) from pg_attrdef where adrelid = 'stock.items'::regclass order by adnum;
reset search_path;

create function everyone(integer) returns setof customers language sql as 'select * from customers';
create function doubled(x integer, out y integer) language sql as 'select 2 * x';
select pg_get_functiondef(oid), prorettype::regtype, proargmodes from pg_proc where proname in ('everyone', 'doubled') order by proname;
analyze customers;
select reltuples from pg_class where oid = 'customers'::regclass;
create view regions as select region from stock.totals;
refresh materialized view stock.totals with no data;
select * from regions;
prepare named(regclass) as select relname from pg_class where oid = $1;
execute named('sales.orders');

create view my_tables as select relname, relkind, oid::regclass::text as written from pg_class where relnamespace = 'sales'::regnamespace;
select * from my_tables order by 1;
create table sales.later (id integer);
select * from my_tables order by 1;

create table measured (id integer, at timestamptz, note text, code char(5), body json, data bytea, tags text[]);
insert into measured values (1, now(), 'né', 'ab', '{"a": 1}', '\x0102'), (2, null, repeat('x', 127), null, null, '');
select pg_column_size(id), pg_column_size(at), pg_column_size(note), pg_column_size(code), pg_column_size(body), pg_column_size(data), pg_column_size(note || 'x') from measured order by id;
select pg_column_size(1::int8), pg_column_size(true), pg_column_size('abc'::text), pg_column_size('a'::name), pg_column_size(interval '1 day'), pg_column_size(null::uuid);
create index measured_hash on measured using hash (id);
create index measured_tags on measured using gin (tags);
create index measured_tree on measured (note, id);
select i::text, p, pg_index_has_property(i, p), pg_index_column_has_property(i, 1, p) from unnest('{measured_hash,measured_tags,measured_tree,measured}'::regclass[]) i, unnest('{clusterable,index_scan,bitmap_scan,backward_scan,returnable,search_array,search_nulls,distance_orderable}'::text[]) p order by 1, 2;
select information_schema._pg_index_position('measured_tree'::regclass, n::int2) from generate_series(1, 3) n order by n;
select pg_filenode_relation(0, pg_relation_filenode('measured')), pg_filenode_relation(0, 1), pg_encoding_max_length(6), pg_encoding_max_length(1), pg_encoding_max_length(99);
select pg_last_wal_receive_lsn(), pg_last_wal_replay_lsn(), pg_last_xact_replay_timestamp(), pg_notification_queue_usage(), pg_current_xact_id_if_assigned();
select pg_current_xact_id()::text = txid_current()::text, inet_server_addr();
select pg_stat_get_backend_activity(id), pg_stat_get_backend_userid(id)::regrole::text = current_user from pg_stat_get_backend_idset() id where pg_stat_get_backend_pid(id) = pg_backend_pid();
select pg_stat_get_db_numbackends(oid), pg_stat_get_db_deadlocks(oid), oid in (select pg_tablespace_databases(1663)), pg_stat_get_last_vacuum_time('measured'::regclass) from pg_database where datname = current_database();
select roleid::regrole, member::regrole, admin_option from pg_auth_members order by roleid;
prepare listed (integer) as select $1;
select name, parameter_types, from_sql, (select count(*) from pg_lock_status() where locktype = 'advisory') from pg_prepared_statement();
select has_sequence_privilege('pg_class', 'usage');
select pg_size_pretty(10.50), pg_size_pretty(-0.50), pg_size_pretty(10239.90), pg_size_pretty(1e30), pg_size_pretty('NaN'::numeric), pg_size_pretty('-Infinity'::numeric);
select pg_size_pretty(n::numeric(9,2)), pg_size_pretty(coalesce(n * 1.0, 0)), pg_size_pretty(sum(n) over ()) from unnest(array[7, null, 20000]) n order by n;
