SELECT o.database AS object_catalog, o.schema AS object_schema, o.name AS object_name, o.kind AS object_type,
  o.place AS collection_type_identifier, e.data_type, e.database AS udt_catalog, e.udt_schema, e.udt_name,
  'a' || o.place AS dtd_identifier
FROM shared.typed_objects o
JOIN shared.types t ON t.oid = o.type_oid AND t.data_type = 'ARRAY'
JOIN shared.types e ON e.oid = t.element_oid
