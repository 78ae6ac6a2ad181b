SELECT database AS constraint_catalog, schema AS constraint_schema, name AS constraint_name,
  database AS table_catalog, schema AS table_schema, relation AS table_name,
  CASE kind WHEN 'p' THEN 'PRIMARY KEY' WHEN 'u' THEN 'UNIQUE' WHEN 'f' THEN 'FOREIGN KEY' ELSE 'CHECK' END
    AS constraint_type,
  if(is_deferrable, 'YES', 'NO') AS is_deferrable, if(is_deferred, 'YES', 'NO') AS initially_deferred,
  if(duckgres_is_lake(), 'NO', 'YES') AS enforced,
  CASE WHEN kind = 'u' THEN if(i.indnullsnotdistinct, 'NO', 'YES') END AS nulls_distinct
FROM shared.constraints k LEFT JOIN pg_catalog.pg_index i ON i.indexrelid = k.index_oid
UNION ALL
SELECT database, schema, name, database, schema, relation, 'CHECK', 'NO', 'NO', 'YES', NULL
FROM shared.not_null_constraints
