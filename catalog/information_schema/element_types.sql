SELECT c.database AS object_catalog, c.schema AS object_schema, c.relation AS object_name, 'TABLE' AS object_type,
  c.number AS collection_type_identifier, e.data_type, e.database AS udt_catalog, e.udt_schema, e.udt_name,
  'a' || c.number AS dtd_identifier
FROM shared.columns c
JOIN shared.types t ON t.oid = c.type_oid AND t.data_type = 'ARRAY'
JOIN shared.types e ON e.oid = t.element_oid
