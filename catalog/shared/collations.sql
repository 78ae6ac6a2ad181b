-- information_schema shows no collation where it is the default one.
SELECT oid, duckgres_database() AS collation_catalog, 'pg_catalog' AS collation_schema, collname AS collation_name
FROM pg_catalog.pg_collation
WHERE collname <> 'default'
