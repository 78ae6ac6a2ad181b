SELECT database AS table_catalog, schema AS table_schema, name AS table_name, duckgres_viewdef(oid) AS view_definition,
  CASE
    WHEN list_contains(options, 'check_option=cascaded') THEN 'CASCADED'
    WHEN list_contains(options, 'check_option=local') THEN 'LOCAL'
    ELSE 'NONE'
  END AS check_option,
  if(duckgres_is_updatable(oid, 0), 'YES', 'NO') AS is_updatable,
  if(duckgres_is_updatable(oid, 0), 'YES', 'NO') AS is_insertable_into,
  'NO' AS is_trigger_updatable, 'NO' AS is_trigger_deletable, 'NO' AS is_trigger_insertable_into
FROM shared.relations
WHERE kind = 'v'
