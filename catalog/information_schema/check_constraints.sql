SELECT s.database AS constraint_catalog, s.name AS constraint_schema, k.conname AS constraint_name,
  substr(duckgres_constraintdef(k.oid, false), length('CHECK ') + 1) AS check_clause
FROM pg_catalog.pg_constraint k JOIN shared.schemas s ON s.oid = k.connamespace
WHERE k.contype = 'c'
UNION
SELECT database, schema, name, clause FROM shared.not_null_constraints
