SELECT database AS user_defined_type_catalog, schema AS user_defined_type_schema, name AS user_defined_type_name,
  'STRUCTURED' AS user_defined_type_category, 'YES' AS is_instantiable
FROM shared.relations
WHERE kind = 'c'
