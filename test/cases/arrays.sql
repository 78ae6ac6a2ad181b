-- setup: shop
-- The functions and operators of arrays and enums.
create table lists (id int, a int[]);
insert into lists values (1, '{1,2,NULL,2}'), (2, '{}'), (3, null), (4, '{3}');
select array_length(a, 1), array_length(a, 2), array_lower(a, 1), array_upper(a, 1), array_ndims(a), array_dims(a), cardinality(a) from lists;
select array_length(m, 2), array_upper(m, 1), array_lower(m, 3), array_ndims(m), array_dims(m), cardinality(m), array_to_string(m, '-'), array_replace(m, 2, null), trim_array(m, 1) from (values (array[[1, 2, 3], [4, 5, 6]])) t (m);
select a || 5, 0 || a, a || a, a || '{7}', a || null, array_append(a, null), array_prepend(1::int8, a), array_cat(a, null) from lists;
select array[[1, 2]] || array[3, 4], array[3, 4] || array[[1, 2]], array[[1, 2]] || array[[3, 4]], '{}'::int[] || array[[1]];
select array[[1, 2]] || array[3];
select array[[1]] || 2;
select a @> '{2,1}', a @> '{NULL}', a @> '{}', a <@ '{1,2,3}', a && '{3,NULL}', a && '{}', array[[1], [3]] @> a from lists;
select array_position(a, 2), array_position(a, null), array_position(a, 2, 3), array_position(a, 1, -4), array_positions(a, 2), array_remove(a, 2), array_remove(a, null), array_replace(a, null, 0) from lists;
select array_remove(a, (select max(id) - 2 from lists)) from lists;
select array_position(array[[1]], 1);
select array_to_string(a, ','), array_to_string(a, ',', '*'), array_to_string(a, id::text), array_to_string(a, null) from lists;
select array_to_string(array[true, false], ''), array_to_string(array[1.50, 2.25], ' '), array_to_string(array[date '2024-01-01'], ''), array_to_string(array[null::text], ',');
select string_to_array('a,,b', ','), string_to_array('aé', null), string_to_array('ab', ''), string_to_array('', ','), string_to_array('a,x', ',', 'x'), string_to_array(null, ',');
select string_to_table('a--b--', '--', '');
select array_fill(7, array[3]), array_fill(null::text, '{2,1}'), array_fill(1, '{0}'), array_fill(1, array[2], array[1]), array_fill(id, array[id]) from lists;
select array_fill(1, array[null::int]);
select trim_array(array[1, 2], 2), width_bucket(5, array[1, 5, 9]), width_bucket('a'::text, array['b']);
select trim_array(array[1], 2);
select id, unnest(a), generate_subscripts(a, 1) from lists;
select unnest(array[[1, 2], [3, 4]]), generate_subscripts(array[[1, 2, 3]], 2, true);
select * from unnest(array[1, 2], array['a']) with ordinality;
select array_agg(name order by id), array_agg(distinct vip order by vip), array_agg(id) filter (where false), array_agg(array[id, 0] order by id), array_agg(feeling order by feeling) from customers;
select array_agg(a) from lists where id in (1, 4);
select array_agg(a) from lists where id = 3;
select enum_first(null::mood), enum_last(feeling), enum_range(null::mood), enum_range(feeling, null), enum_range('ok', feeling) from customers;
select array['1.0'::jsonb] @> array['1'::jsonb], array_position(array[null, interval '23 hours'], '1 day -1 hour'), array_remove(array['1.0'::jsonb, '2', null], '1');
select array_lower('7 8'::oidvector, 1), array_upper('7 8'::int2vector, 1), array_dims(''::oidvector), generate_subscripts('7 8'::int2vector, 1), array_position('7 8'::int2vector, 8::int2);
-- A function's result need not fit the length that its argument was declared with.
create table declared (a varchar(2)[], c char(2)[], t timestamp(0)[], v varchar(2));
insert into declared values ('{a}', '{a}', '{2024-01-01}', 'a');
update declared set a = a || 'abc'::varchar;
update declared set c = array_append(c, 'abc');
update declared set v = (array_replace(a, 'a', 'abc'))[1];
update declared set t = t || timestamp '2024-01-01 00:00:00.6' returning t;
-- Elements that DuckDB would order or tell apart in another way.
select array[numrange(1.0, 2)] @> array[numrange(1.00, 2)], array[row('1.0'::jsonb)] && array[row('1'::jsonb)], width_bucket('10.0.0.1'::inet, array['9.0.0.1'::inet]);
select max(array[x]), min(array[y]) from (values ('10.0.0.1'::inet, interval '1 day -1 hour'), ('9.0.0.1', '23:30')) v (x, y);
select (1, null::int) = any(array[(1, null::int)]), (1, 2) < any(array[(1, null::int)]);
select 1 = any(array[id, 5]) from customers group by array[id, 5] order by 1;
-- Columns with the names of the translation's own variables.
create table features (v1 int, "V2" int, a int[], check (v1 < any(a)));
insert into features values (1, 3, '{1,2,3}') returning array_remove(array_remove(a, v1), "V2");
insert into features values (3, 3, '{1,2}');
