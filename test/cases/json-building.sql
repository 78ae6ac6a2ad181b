-- setup: shop
-- Making and changing json and jsonb.
select to_json(c), to_jsonb(c), row_to_json(c, true) from customers c;
select to_json(o), to_jsonb(o) from sales.orders o;
select to_json(v), to_jsonb(v) from (values (1.5::float8), (1e20), (1e-7), ('-0'), ('NaN'), ('-Infinity'), (null)) t (v);
select to_json(E'a"\\/\n\x1b é'::text), to_json('a'::char(3)), to_json(interval '1 day'), to_json('\x01'::bytea), to_json(time '10:00'), to_json(1.50), to_json(date '0044-03-15 BC'),
  to_json(timestamp 'infinity'), to_jsonb('{"b": 1,"a":2}'::json), to_json(1::oid), to_json('NaN'::numeric);
select array_to_json(array[[1, null], [3, 4]]), array_to_json(array[[1], [2]], true), to_jsonb(array['a', null]), to_json('{}'::int[]), row_to_json(row(1, 'a', row(null, true))), to_json(array[row(1, 2)]);
select json_build_object('id', id, 'b', name, 'id', tags, 'p', profile), jsonb_build_object('id', id, 'b', name, 'id', tags, 'p', profile) from customers;
select json_build_object(email, vip, id, null, joined, 1.0, true, 'x'), jsonb_build_object(email, vip, id, null) from customers;
select json_build_object(), jsonb_build_array(), json_build_array(1, 'a', null, array[1], row(1)), jsonb_build_array(1, '{"b":1,"a":2}'::json);
select json_build_array(variadic tags), jsonb_build_object(variadic tags) from customers;
select json_build_object('a');
select json_build_object(name, 1) from customers;
select jsonb_build_object(array[1], 1);
select json_object('{b,1,a,NULL}'), jsonb_object('{{b,1},{a,2}}'), json_object('{a,b}', '{1,2}'), json_object('{}'), jsonb_object(null::text[]);
select json_object('{a}');
select json_object('{a}', '{1,2}');
select json_agg(name order by id), jsonb_agg(tags order by id), json_agg(tags order by id desc), json_agg(id) filter (where false), jsonb_agg(distinct vip order by vip) from customers;
select json_agg(t), jsonb_agg(t) from (select id, profile from customers order by id) t;
select json_object_agg(id, name order by id), jsonb_object_agg(vip, id order by id), json_object_agg(id, 1) filter (where false) from customers;
select id, json_agg(id) over (order by id) from customers order by id;
select json_object_agg(name, id) from customers;
select json_build_object('orders', (select json_agg(json_build_object('id', o.id, 'at', placed_at) order by o.id) from sales.orders o where customer_id = c.id), 'n', count(*), 'w', max(id)::float8)
  from customers c group by id;

select profile || '{"plan": 1, "a": 2}', profile || '[1]', '1'::jsonb || '[[2]]', profile - 'plan', profile - '{plan,addr}'::text[], profile #- '{addr,city}', '["a", "b", "a"]'::jsonb - 'a', '[1, 2, 3]'::jsonb - -1 from customers;
select jsonb_set(d, '{a,0}', '0'), jsonb_set(d, '{a,9}', '0'), jsonb_set(d, '{a,-9}', '0'), jsonb_set(d, '{b}', '0', false), jsonb_set(d, '{b,c}', '0'), jsonb_set(d, '{b}', null),
  jsonb_insert(d, '{a,1}', '0'), jsonb_insert(d, '{a,-1}', '0', true), jsonb_set_lax(d, '{a}', null), jsonb_set_lax(d, '{a}', null, null_value_treatment => 'delete_key') from (values ('{"a": [1, 2]}'::jsonb)) t (d);
select jsonb_set('[1]', '{a}', '0');
select jsonb_insert('{"a": 1}', '{a}', '0');
select '1'::jsonb - 'a';
select json_strip_nulls('{"a" : null, "b": [1e1, null, {"c": null}], "b": "\u00e9"}'), jsonb_strip_nulls('{"a": null, "b": [{"c": null, "d": 1.0}]}'), jsonb_pretty('{"a": [], "b": [1, {"c": {}}]}');
update customers set profile['addr']['zip'] = '1', profile['seen'][2] = 'true' returning profile, profile['seen']['2'], profile['seen'][2][0];
update customers set profile['plan']['kind'] = '1';
