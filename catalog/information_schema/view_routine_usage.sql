SELECT v.database AS table_catalog, v.schema AS table_schema, v.name AS table_name, r.database AS specific_catalog,
  r.schema AS specific_schema, r.specific_name
FROM shared.view_dependencies v JOIN shared.routines r ON r.oid = v.object_oid AND v.class_oid = 1255
