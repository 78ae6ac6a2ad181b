-- The only domains are information_schema's own.
SELECT database AS domain_catalog, domain_schema, domain_name, data_type,
  information_schema._pg_char_max_length(base_oid, domain_typmod) AS character_maximum_length,
  database AS udt_catalog, udt_schema, udt_name, 1 AS dtd_identifier
FROM shared.types
WHERE domain_name IS NOT NULL
