SELECT r.database AS table_catalog, r.schema AS table_schema, r.name AS table_name,
  k.database AS constraint_catalog, k.schema AS constraint_schema, k.name AS constraint_name
FROM shared.constraints k JOIN shared.relations r ON r.oid = if(k.kind = 'f', k.referenced_oid, k.relation_oid)
WHERE k.kind <> 'c'
