-- Of a foreign key, the referenced columns.
SELECT c.database AS table_catalog, c.schema AS table_schema, c.relation AS table_name, c.name AS column_name,
  k.database AS constraint_catalog, k.schema AS constraint_schema, k.name AS constraint_name
FROM (SELECT *, unnest(coalesce(referenced_columns, columns)) AS number FROM shared.constraints) k
JOIN shared.columns c ON c.relation_oid = if(k.kind = 'f', k.referenced_oid, k.relation_oid) AND c.number = k.number
