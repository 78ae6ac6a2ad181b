SELECT t.database AS domain_catalog, t.domain_schema, t.domain_name,
  if(t.udt_schema = 'pg_catalog', duckgres_type_name(t.base_oid), 'USER-DEFINED') AS data_type,
  TYPMOD_COLUMNS(t.base_oid, t.domain_typmod), o.* EXCLUDE (oid),
  duckgres_expression(p.typdefaultbin, false) AS domain_default,
  t.database AS udt_catalog, t.udt_schema, t.udt_name, 1 AS dtd_identifier
FROM shared.types t JOIN pg_catalog.pg_type p ON p.oid = t.oid
LEFT JOIN shared.collations o ON o.oid = p.typcollation
WHERE t.domain_name IS NOT NULL
