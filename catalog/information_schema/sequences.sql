-- The sequence of an identity column is part of that column.
SELECT r.database AS sequence_catalog, r.schema AS sequence_schema, r.name AS sequence_name,
  duckgres_type_name(s.seqtypid) AS data_type,
  CASE s.seqtypid WHEN 21 THEN 16 WHEN 23 THEN 32 ELSE 64 END AS numeric_precision, 2 AS numeric_precision_radix,
  0 AS numeric_scale, s.seqstart AS start_value, s.seqmin AS minimum_value, s.seqmax AS maximum_value,
  s.seqincrement AS increment, if(s.seqcycle, 'YES', 'NO') AS cycle_option
FROM pg_catalog.pg_sequence s
JOIN shared.relations r ON r.oid = s.seqrelid
ANTI JOIN pg_catalog.pg_depend d ON d.objid = s.seqrelid AND d.deptype = 'i'
