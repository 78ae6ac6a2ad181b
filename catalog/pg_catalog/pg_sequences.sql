SELECT r.schema AS schemaname, r.name AS sequencename, duckgres_role_name(r.owner) AS sequenceowner,
  s.seqtypid AS data_type, s.seqstart AS start_value, s.seqmin AS min_value, s.seqmax AS max_value,
  s.seqincrement AS increment_by, s.seqcycle AS cycle, s.seqcache AS cache_size,
  CASE WHEN duckgres_sequence_called(s.seqrelid) THEN duckgres_sequence_value(s.seqrelid) END AS last_value
FROM pg_catalog.pg_sequence s JOIN shared.relations r ON r.oid = s.seqrelid
