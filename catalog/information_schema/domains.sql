SELECT t.database AS domain_catalog, t.domain_schema, t.domain_name,
  if(t.udt_schema = 'pg_catalog', duckgres_type_name(t.base_oid), 'USER-DEFINED') AS data_type,
  information_schema._pg_char_max_length(t.base_oid, t.domain_typmod) AS character_maximum_length,
  information_schema._pg_char_octet_length(t.base_oid, t.domain_typmod) AS character_octet_length,
  information_schema._pg_numeric_precision(t.base_oid, t.domain_typmod) AS numeric_precision,
  information_schema._pg_numeric_precision_radix(t.base_oid, t.domain_typmod) AS numeric_precision_radix,
  information_schema._pg_numeric_scale(t.base_oid, t.domain_typmod) AS numeric_scale,
  information_schema._pg_datetime_precision(t.base_oid, t.domain_typmod) AS datetime_precision,
  information_schema._pg_interval_type(t.base_oid, t.domain_typmod) AS interval_type,
  duckgres_expression(p.typdefaultbin, false) AS domain_default,
  t.database AS udt_catalog, t.udt_schema, t.udt_name, 1 AS dtd_identifier
FROM shared.types t JOIN pg_catalog.pg_type p ON p.oid = t.oid
WHERE t.domain_name IS NOT NULL
