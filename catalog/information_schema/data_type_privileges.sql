SELECT database AS object_catalog, schema AS object_schema, name AS object_name, kind AS object_type,
  place AS dtd_identifier
FROM shared.typed_objects
