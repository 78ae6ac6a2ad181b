SELECT r.database AS specific_catalog, r.schema AS specific_schema, r.specific_name, r.database AS routine_catalog,
  r.schema AS routine_schema, r.proname AS routine_name,
  CASE WHEN r.prokind = 'f' THEN 'FUNCTION' END AS routine_type, t.data_type, t.database AS type_udt_catalog,
  t.udt_schema AS type_udt_schema, t.udt_name AS type_udt_name, 0 AS dtd_identifier,
  if(l.lanname = 'sql', 'SQL', 'EXTERNAL') AS routine_body, r.prosrc AS routine_definition,
  upper(l.lanname) AS external_language, 'GENERAL' AS parameter_style,
  if(r.provolatile = 'i', 'YES', 'NO') AS is_deterministic, 'MODIFIES' AS sql_data_access,
  if(r.proisstrict, 'YES', 'NO') AS is_null_call, 'YES' AS schema_level_routine, 0 AS max_dynamic_result_sets,
  'INVOKER' AS security_type, 'NO' AS as_locator, 'NO' AS is_udt_dependent
FROM shared.routines r
JOIN shared.types t ON t.oid = r.prorettype
JOIN pg_catalog.pg_language l ON l.oid = r.prolang
