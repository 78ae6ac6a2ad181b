SELECT * REPLACE ('********' AS passwd) FROM pg_catalog.pg_shadow
