SELECT duckgres_role_name(collowner) AS grantor, 'PUBLIC' AS grantee, duckgres_database() AS object_catalog,
  'pg_catalog' AS object_schema, collname AS object_name, 'COLLATION' AS object_type, 'USAGE' AS privilege_type,
  'NO' AS is_grantable
FROM pg_catalog.pg_collation
UNION ALL
SELECT duckgres_role_name(t.typowner), if(is_owner, duckgres_role_name(t.typowner), 'PUBLIC'), s.database, s.name,
  t.typname, 'DOMAIN', 'USAGE', if(is_owner, 'YES', 'NO')
FROM pg_catalog.pg_type t JOIN shared.schemas s ON s.oid = t.typnamespace, (VALUES (false), (true)) v (is_owner)
WHERE t.typtype = 'd'
