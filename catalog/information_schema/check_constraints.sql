SELECT database AS constraint_catalog, schema AS constraint_schema, name AS constraint_name,
  substr(duckgres_constraintdef(oid, false), length('CHECK ') + 1) AS check_clause
FROM shared.constraints
WHERE kind = 'c'
UNION
SELECT database, schema, name, clause FROM shared.not_null_constraints
