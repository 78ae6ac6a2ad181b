-- Looking into json and jsonb. What comes out must keep its spacing and its digits.
create table documents (id int, j json, b jsonb);
insert into documents select id, v::json, v::jsonb from (values
  (1, '{"name": "Ann \"A\" \u00e9", "price": 12.50, "big": 12345678901234567890.123456789, "n": 3, "ok": true, "none": null, "tags": ["a", "b", 1.0], "addr": {"city": "Oslo",  "geo": [1e2, {"z": 0.10}]}}'),
  (2, ' { "n" : 1, "addr" : {"name": "inner", "n": 7}, "n" : 2, "a.b": 1, "$.n": 2, "*": 3, "": 4, "0": 5, "a/b~": 6, "\u006be": 7 } '),
  (3, '[10, "x", [1, 2], {"n": 1.50}, null, false]'),
  (4, '"text"'), (5, '1.50'), (6, 'null'), (7, '{}'), (8, '[]'), (9, null),
  (10, '{"deep": [[[[[[[[{"x": "]}"}]]]]]]]], "n": 1.10}')) t (id, v);
select id, j -> 'name', j ->> 'name', j -> 'price', j ->> 'price', j ->> 'big', j -> 'n', j ->> 'n', j ->> 'ok', j -> 'none', j ->> 'none', j -> 'addr', j ->> 'tags', j -> 'deep' from documents;
select id, b -> 'name', b ->> 'name', b -> 'price', b ->> 'price', b ->> 'big', b -> 'n', b ->> 'n', b ->> 'ok', b -> 'none', b ->> 'none', b -> 'addr', b ->> 'tags', b -> 'deep' from documents;
select id, j ->> 'a.b', j ->> '$.n', j ->> '*', j ->> '', j ->> '0', j ->> 'a/b~', j -> 'ke', b -> '$.n', b -> '*', b -> '0', b ->> 'ke', b ->> null::text from documents;
select id, j -> 0, j ->> 1, j -> 2, j ->> 4, j -> -1, j -> 9, b -> 0, b ->> 0, b ->> 3, b -> 5, b ->> -1, b -> id from documents;
select id, j -> 'addr' ->> 'city', b -> 'addr' -> 'geo' -> 1 ->> 'z', j #> '{addr,geo,0}', b #>> '{addr,geo,-1,z}', b #> '{3,n}', j #> '{}', b #>> '{}', b #> '{addr,NULL}', b #>> '{tags,+1}' from documents;
select id, key, j -> key, j ->> key, b -> key, b ->> key, b #>> array['addr', key], j #>> string_to_array(key, ' ') from documents, unnest(array['n', 'price', '0', 'addr', 'addr geo 1', null]) key where id < 4;
select json_extract_path(j, 'addr', 'geo'), jsonb_extract_path_text(b, 'tags', '2'), jsonb_extract_path(b, variadic '{addr,city}'::text[]), b['addr']['city'], b['tags'][0] from documents where id = 1;
select id, j::jsonb -> 'addr' ->> 'geo', j::text::jsonb ->> 'n', j::jsonb #> '{addr,geo,0}', j::jsonb ->> 'name' from documents;
select id, json_typeof(j), jsonb_typeof(b), j::text, b::text, j::jsonb, b::json from documents;
select id, e.* from documents, json_each(j) e where id in (1, 2, 7, 9, 10);
select id, e.* from documents, jsonb_each_text(b) e where id in (1, 2, 7, 9, 10);
select id, json_object_keys(j), jsonb_object_keys(b) from documents where id in (2, 7, 9);
select json_array_elements(j), jsonb_array_elements_text(b), json_array_length(j), jsonb_array_length(b) from documents where id in (3, 8, 9);
select e, e.value, value ->> 'n' from documents, jsonb_array_elements(b) e where id = 3;
select * from json_array_elements_text('[ "a" , [ 1 ] ]') with ordinality;
select jsonb_each(b) from documents where id = 3;
select json_array_elements(j) from documents where id = 1;
select jsonb_array_length(b) from documents where id = 4;
select json_object_keys('1');
select '{"a": "\u0000"}'::json ->> 'a';

select id, b ? 'n', b ? 'x', b ? 'text', b ? '10', b ?| '{x,ok}', b ?& '{n,addr}', b ?& '{}', jsonb_exists(b, 'deep') from documents;
select id, b @> '{"n": 3.0}', b @> '{"addr": {"city": "Oslo"}, "ok": true}', b @> '{"tags": ["b"]}', b @> '{"tags": [1]}', b @> '{"tags": "b"}', b @> '{"none": null}', b @> '{}', b @> '[]',
  b @> '["x", false]', b @> '[[2]]', b @> '"x"', b @> '1.5', b @> '{"0": 10}', b @> '{"big": 12345678901234567890.1}', b <@ '[1.5, "text"]', b @> b from documents;
select '1.0'::jsonb = '1', '{"a": 1, "b": [2.50]}'::jsonb = '{"b": [2.5], "a": 1}', '10'::jsonb > '9', '"10"'::jsonb < '"9"', '[1, 2]'::jsonb <> '[2, 1]';
select v from unnest('{"{\"a\": 1}","[1, 2]","[3]",true,false,10,9.5,0,-9.5,-9,-10,"\"b\"","\"ab\"",null,"null","[]","{}"}'::jsonb[]) v order by v;
select (b -> 'n')::int, (b -> 'price')::int, (b -> 'price')::numeric(6,1), (b -> 'price')::float8, (b -> 'ok')::bool, (b -> 'missing')::int8 from documents where id = 1;
select (b -> 'name')::int from documents;
select 'null'::jsonb::bool;
select v::json from (values ('[1,]')) t (v);
select v::json from (values ('{"a": NaN}')) t (v);

select * from json_to_record('{"a": 1, "b": "x", "c": [1, null], "d": {"e": 1.0}, "f": "2024-02-29", "g": "{3,4}", "h": "s"}') t (a int, b text, c int[], d json, f date, g int[], h jsonb, missing bool);
select * from jsonb_to_recordset('[{"a": 1.255, "b": {"x": 1}}, {"b": null}]') t (a numeric(5,2), b text);
create table people (id int, name varchar(3), tags text[]);
select * from json_populate_record(null::people, '{"id": "7", "tags": ["a", 1], "other": 0}');
select * from jsonb_populate_recordset(row(1, 'Ann', null)::people, '[{"id": 2}, {"name": null}]');
select * from json_populate_record(null::people, '{"name": "Annabel"}');
select * from json_to_record('{"a": 1}') t (a int[]);
select * from json_to_recordset('[1]') t (a int);
select * from json_to_record('{"a": [[1, null], [3, 4]]}') t (a int[][]);
select * from json_to_record('{"a": [[1], [3, 4]]}') t (a int[][]);
select j -> 'a', j ->> 'a', j #> '{a}', j -> k, j ->> k from (values ('{"a":1,"\u0061":2}'::json, 'a'), ('{"a":1,"b":[[[[[[[1]]]]]]],"a":2}', 'a'), ('{"a":"\u0062", "c":{"a":3}}', 'a')) v (j, k);
create type part as (a text, b int);
create type whole as (p part, n int);
select json_populate_record(row(row('x', 3), 1)::whole, '{"p": {"a": "y"}}')::text, jsonb_populate_record(null::whole, '{"p": "(z,4)"}')::text;
