SELECT oid, duckgres_database() AS database, nspname AS name, nspowner AS owner FROM pg_catalog.pg_namespace
