SELECT duckgres_role_name(collowner) AS grantor, 'PUBLIC' AS grantee, duckgres_database() AS object_catalog,
  'pg_catalog' AS object_schema, collname AS object_name, 'COLLATION' AS object_type, 'USAGE' AS privilege_type,
  'NO' AS is_grantable
FROM pg_catalog.pg_collation
