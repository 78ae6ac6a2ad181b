SELECT database AS table_catalog, schema AS table_schema, name AS table_name,
  CASE WHEN is_temporary THEN 'LOCAL TEMPORARY' WHEN kind = 'r' THEN 'BASE TABLE' ELSE 'VIEW' END AS table_type,
  CASE WHEN kind = 'r' THEN 'YES' WHEN duckgres_is_updatable(oid, 0) THEN 'YES' ELSE 'NO' END AS is_insertable_into,
  'NO' AS is_typed
FROM shared.relations
WHERE kind IN ('r', 'v')
