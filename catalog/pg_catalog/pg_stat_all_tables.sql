-- Nothing counts scans or changes, so the counters stay 0, as PostgreSQL's do with track_counts off.
SELECT oid AS relid, schema AS schemaname, name AS relname, 0 AS seq_scan, 0 AS seq_tup_read,
  CASE WHEN has_indexes THEN 0 END AS idx_scan, CASE WHEN has_indexes THEN 0 END AS idx_tup_fetch,
  0 AS n_tup_ins, 0 AS n_tup_upd, 0 AS n_tup_del, 0 AS n_tup_hot_upd, coalesce(t.estimated_size, 0) AS n_live_tup,
  0 AS n_dead_tup, 0 AS n_mod_since_analyze, 0 AS n_ins_since_vacuum, 0 AS vacuum_count, 0 AS autovacuum_count,
  0 AS analyze_count, 0 AS autoanalyze_count
FROM (SELECT *, duckgres_storage_key(oid) AS storage_key FROM shared.relations WHERE kind IN ('r', 'm')) r
LEFT JOIN duckdb_tables() t
  ON t.database_name IN (current_database(), 'temp')
  AND lower(concat_ws('/', if(t.temporary, 'pg_temp', t.schema_name), t.table_name)) = lower(r.storage_key)
