SELECT duckgres_role_name(proowner) AS grantor, if(is_owner, duckgres_role_name(proowner), 'PUBLIC') AS grantee,
  database AS specific_catalog, schema AS specific_schema, specific_name, database AS routine_catalog,
  schema AS routine_schema, proname AS routine_name, 'EXECUTE' AS privilege_type,
  if(is_owner, 'YES', 'NO') AS is_grantable
FROM shared.routines, (VALUES (false), (true)) v (is_owner)
