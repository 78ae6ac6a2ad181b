SELECT t.database AS constraint_catalog, t.domain_schema AS constraint_schema, k.conname AS constraint_name,
  t.database AS domain_catalog, t.domain_schema, t.domain_name, 'NO' AS is_deferrable, 'NO' AS initially_deferred
FROM pg_catalog.pg_constraint k JOIN shared.types t ON t.oid = k.contypid
