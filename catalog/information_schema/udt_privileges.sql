SELECT duckgres_role_name(t.typowner) AS grantor, if(is_owner, duckgres_role_name(t.typowner), 'PUBLIC') AS grantee,
  s.database AS udt_catalog, s.name AS udt_schema, t.typname AS udt_name, 'TYPE USAGE' AS privilege_type,
  if(is_owner, 'YES', 'NO') AS is_grantable
FROM pg_catalog.pg_type t JOIN shared.schemas s ON s.oid = t.typnamespace, (VALUES (false), (true)) v (is_owner)
WHERE t.typtype = 'c'
