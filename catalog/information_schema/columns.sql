-- A typmod holds a length plus 4, or a numeric's precision and scale as (precision << 16 | scale) + 4.
SELECT c.database AS table_catalog, c.schema AS table_schema, c.relation AS table_name, c.name AS column_name,
  c.number AS ordinal_position,
  CASE WHEN NOT c.is_generated THEN duckgres_expression(d.adbin, false) END AS column_default,
  if(c.not_null, 'NO', 'YES') AS is_nullable,
  c.data_type,
  CASE
    WHEN c.modifier < 0 THEN NULL
    WHEN c.udt_name IN ('bpchar', 'varchar') THEN c.modifier - 4
    WHEN c.udt_name IN ('bit', 'varbit') THEN c.modifier
  END AS character_maximum_length,
  CASE
    WHEN c.udt_name IN ('text', 'bpchar', 'varchar') THEN if(c.modifier < 0, 1 << 30, 4 * (c.modifier - 4))
  END AS character_octet_length,
  CASE c.udt_name
    WHEN 'int2' THEN 16 WHEN 'int4' THEN 32 WHEN 'int8' THEN 64 WHEN 'float4' THEN 24 WHEN 'float8' THEN 53
    WHEN 'numeric' THEN (nullif(c.modifier, -1) - 4) >> 16
  END AS numeric_precision,
  CASE
    WHEN c.udt_name IN ('int2', 'int4', 'int8', 'float4', 'float8') THEN 2
    WHEN c.udt_name = 'numeric' THEN 10
  END AS numeric_precision_radix,
  CASE
    WHEN c.udt_name IN ('int2', 'int4', 'int8') THEN 0
    WHEN c.udt_name = 'numeric' THEN (nullif(c.modifier, -1) - 4) & 65535
  END AS numeric_scale,
  CASE
    WHEN c.udt_name = 'date' THEN 0
    WHEN c.udt_name IN ('time', 'timetz', 'timestamp', 'timestamptz', 'interval') THEN least(c.modifier & 65535, 6)
  END AS datetime_precision,
  CASE WHEN c.udt_name = 'interval' THEN
    nullif(upper(regexp_extract(duckgres_format_type(c.base_oid, c.modifier), ' (.*)', 1)), '')
  END AS interval_type,
  CASE WHEN o.oid IS NOT NULL THEN c.database END AS collation_catalog,
  CASE WHEN o.oid IS NOT NULL THEN 'pg_catalog' END AS collation_schema,
  o.collname AS collation_name,
  CASE WHEN c.domain_name IS NOT NULL THEN c.database END AS domain_catalog, c.domain_schema, c.domain_name,
  c.database AS udt_catalog, c.udt_schema, c.udt_name,
  c.number AS dtd_identifier, 'NO' AS is_self_referencing,
  if(c.identity = '', 'NO', 'YES') AS is_identity,
  CASE c.identity WHEN 'a' THEN 'ALWAYS' WHEN 'd' THEN 'BY DEFAULT' END AS identity_generation,
  s.seqstart AS identity_start, s.seqincrement AS identity_increment, s.seqmax AS identity_maximum,
  s.seqmin AS identity_minimum, if(s.seqcycle, 'YES', 'NO') AS identity_cycle,
  if(c.is_generated, 'ALWAYS', 'NEVER') AS is_generated,
  CASE WHEN c.is_generated THEN duckgres_expression(d.adbin, false) END AS generation_expression,
  if(c.kind = 'r', 'YES', 'NO') AS is_updatable
FROM (
  SELECT c.*, t.* EXCLUDE (database), greatest(c.typmod, t.domain_typmod) AS modifier
  FROM shared.columns c JOIN shared.types t ON t.oid = c.type_oid
) c
LEFT JOIN pg_catalog.pg_attrdef d ON d.adrelid = c.relation_oid AND d.adnum = c.number
LEFT JOIN pg_catalog.pg_collation o ON o.oid = c.collation_oid AND o.collname <> 'default'
LEFT JOIN (
  FROM pg_catalog.pg_sequence s JOIN pg_catalog.pg_depend d ON d.objid = s.seqrelid AND d.deptype = 'i'
) s ON s.refobjid = c.relation_oid AND s.refobjsubid = c.number
