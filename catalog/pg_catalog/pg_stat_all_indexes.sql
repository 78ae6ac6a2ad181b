SELECT t.oid AS relid, i.indexrelid, t.schema AS schemaname, t.name AS relname, c.relname AS indexrelname,
  0 AS idx_scan, 0 AS idx_tup_read, 0 AS idx_tup_fetch
FROM pg_catalog.pg_index i
JOIN pg_catalog.pg_class c ON c.oid = i.indexrelid
JOIN shared.relations t ON t.oid = i.indrelid
