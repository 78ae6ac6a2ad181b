-- The SQL/JSON path language.
create table documents as select '{"items": [{"name": "pen", "price": 1.50, "tags": ["a"]}, {"name": "Ink", "price": 12}, {"name": null}], "total": "13.5"}'::jsonb as d;
select path, jsonb_path_query_array(d, path::jsonpath) from documents, unnest(array['$.items[*].name', '$.items.price', '$.items[last].name', '$.items[0 to 1, 5].price', '$.total[0]', '$.items[0].*',
  '$.**.price', '$.items[0].**{last}', 'strict $.**{2}.name', '$.items ? (@.price > 2).name', '$.items ? (@.name like_regex "^i" flag "i").price', '$.items ? (@.name starts with "p" || !exists(@.price)).name',
  '$.items ? ((@.name > 1) is unknown).name', '$.items ? (@.name != null && @.tags == "a").name', '$.items.size()', '$.items[*].name.type()', '$.total.double() * 2', '$.items[1].price / 5 % 2', '-$.items.price',
  '$.items.price.floor()', '($.items[0].price - 3).abs().ceiling()', '$.items[1].keyvalue()', '$.items.price > 10', '$.missing']) path;
select jsonb_path_query(d, '$.items[*] ? (@.price >= $min).name', '{"min": 1.5}') from documents;
select d @? '$.items[5]', d @? 'strict $.items[5]', d @@ '$.items[*].price < 2', d @@ '$.total', jsonb_path_exists(d, '$.total'), jsonb_path_match(d, 'exists($.x)'), jsonb_path_query_first(d, '$.items.name'),
  jsonb_path_query_array(d, 'strict $.items[*].price', silent => true) from documents;
select jsonb_path_query(d, 'strict $.missing') from documents;
select jsonb_path_query(d, '$.items.price + 1') from documents;
select jsonb_path_query(d, '$.items[0].price / 0') from documents;
select jsonb_path_query(d, '$x') from documents;
select jsonb_path_match(d, '$.total') from documents;
select '$.a[*] ? (@.b<>1e2 && -@ < +1).size()'::jsonpath, 'STRICT (1+$x)*2'::jsonpath, '$."\u00e9\x41".**{1 to last}'::jsonpath;
select '$.a b'::jsonpath;
select '@'::jsonpath;
select jsonb_path_query(v, '$.datetime()'), jsonb_path_query(v, '$.datetime().type()')
  from jsonb_array_elements('["2024-02-29", "10:00:01.5", "10:00:00+02", "2024-02-29 10:00:00", "2024-02-29T10:00:00-03:30"]') v;
select jsonb_path_query_array('["09/03/2024", "11/03/2024", "9-3-2024"]', '$ ? (@.datetime("DD/MM/YYYY") < "2024-03-10 12:00:00".datetime())'),
  jsonb_path_match_tz('"2024-03-10"', '$.datetime() > "2024-03-10 01:00:00+02".datetime()');
select jsonb_path_match('"2024-03-10"', '$.datetime() > "2024-03-10 01:00:00+02".datetime()');
select jsonb_path_query('"2024-03-10 x"', '$.datetime("YYYY-MM-DD")');
select v::jsonpath from (values ('$.a'), ('$ ? (')) t (v);
