SELECT r.database AS udt_catalog, r.schema AS udt_schema, r.name AS udt_name, t.attname AS attribute_name,
  t.attnum AS ordinal_position, if(t.domain_not_null, 'NO', 'YES') AS is_nullable,
  if(t.domain_name IS NULL, t.data_type, 'USER-DEFINED') AS data_type,
  TYPMOD_COLUMNS(t.base_oid, t.modifier), o.* EXCLUDE (oid),
  r.database AS attribute_udt_catalog, coalesce(t.domain_schema, t.udt_schema) AS attribute_udt_schema,
  coalesce(t.domain_name, t.udt_name) AS attribute_udt_name, t.attnum AS dtd_identifier,
  'NO' AS is_derived_reference_attribute
FROM shared.relations r JOIN (
  SELECT a.attrelid, a.attname, a.attnum, a.attcollation, t.*, greatest(a.atttypmod, t.domain_typmod) AS modifier
  FROM pg_catalog.pg_attribute a JOIN shared.types t ON t.oid = a.atttypid
) t ON t.attrelid = r.oid
LEFT JOIN shared.collations o ON o.oid = t.attcollation
WHERE r.kind = 'c'
