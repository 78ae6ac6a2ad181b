SELECT k.database AS constraint_catalog, k.schema AS constraint_schema, k.name AS constraint_name,
  k.database AS table_catalog, k.schema AS table_schema, k.relation AS table_name, a.attname AS column_name,
  k.place AS ordinal_position,
  CASE WHEN k.kind = 'f' THEN list_position(i.indkey, k.referenced_columns[k.place]) END
    AS position_in_unique_constraint
FROM (SELECT *, generate_subscripts(columns, 1) AS place FROM shared.constraints WHERE kind <> 'c') k
JOIN pg_catalog.pg_attribute a ON a.attrelid = k.relation_oid AND a.attnum = k.columns[k.place]
LEFT JOIN pg_catalog.pg_index i ON i.indexrelid = k.index_oid
