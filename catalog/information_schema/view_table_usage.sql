SELECT DISTINCT v.database AS view_catalog, v.schema AS view_schema, v.name AS view_name, r.database AS table_catalog,
  r.schema AS table_schema, r.name AS table_name
FROM shared.view_dependencies v JOIN shared.relations r ON r.oid = v.object_oid AND r.kind IN ('r', 'v')
