SELECT oid AS relid, schema AS schemaname, name AS relname, 0 AS blks_read, 0 AS blks_hit
FROM shared.relations
WHERE kind = 'S'
