SELECT duckgres_role_name(datdba) AS grantee, 'pg_database_owner' AS role_name, 'NO' AS is_grantable
FROM pg_catalog.pg_database
WHERE datname = duckgres_database()
