SELECT oid AS relid, schema AS schemaname, name AS relname, 0 AS heap_blks_read, 0 AS heap_blks_hit,
  CASE WHEN has_indexes THEN 0 END AS idx_blks_read, CASE WHEN has_indexes THEN 0 END AS idx_blks_hit
FROM shared.relations
WHERE kind IN ('r', 'm')
