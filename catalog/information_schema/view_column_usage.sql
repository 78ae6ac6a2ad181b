SELECT v.database AS view_catalog, v.schema AS view_schema, v.name AS view_name, c.database AS table_catalog,
  c.schema AS table_schema, c.relation AS table_name, c.name AS column_name
FROM shared.view_dependencies v JOIN shared.columns c ON c.relation_oid = v.object_oid AND c.number = v.number
