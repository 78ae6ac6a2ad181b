SELECT t.schema AS schemaname, t.name AS tablename, c.relname AS indexname,
  duckgres_indexdef(i.indexrelid, 0, false) AS indexdef
FROM pg_catalog.pg_index i
JOIN pg_catalog.pg_class c ON c.oid = i.indexrelid
JOIN shared.relations t ON t.oid = i.indrelid
