SELECT c.database AS table_catalog, c.schema AS table_schema, c.relation AS table_name, c.name AS column_name,
  c.number AS ordinal_position,
  CASE WHEN NOT c.is_generated THEN duckgres_expression(d.adbin, false) END AS column_default,
  if(c.not_null OR c.domain_not_null, 'NO', 'YES') AS is_nullable,
  c.data_type,
  TYPMOD_COLUMNS(c.base_oid, c.modifier),
  o.* EXCLUDE (oid),
  CASE WHEN c.domain_name IS NOT NULL THEN c.database END AS domain_catalog, c.domain_schema, c.domain_name,
  c.database AS udt_catalog, c.udt_schema, c.udt_name,
  c.number AS dtd_identifier, 'NO' AS is_self_referencing,
  if(c.identity = '', 'NO', 'YES') AS is_identity,
  CASE c.identity WHEN 'a' THEN 'ALWAYS' WHEN 'd' THEN 'BY DEFAULT' END AS identity_generation,
  s.seqstart AS identity_start, s.seqincrement AS identity_increment, s.seqmax AS identity_maximum,
  s.seqmin AS identity_minimum, if(s.seqcycle, 'YES', 'NO') AS identity_cycle,
  if(c.is_generated, 'ALWAYS', 'NEVER') AS is_generated,
  CASE WHEN c.is_generated THEN duckgres_expression(d.adbin, false) END AS generation_expression,
  CASE WHEN c.kind = 'r' THEN 'YES' WHEN duckgres_is_updatable(c.relation_oid, c.number) THEN 'YES' ELSE 'NO' END
    AS is_updatable
FROM (
  SELECT c.*, t.* EXCLUDE (database), greatest(c.typmod, t.domain_typmod) AS modifier
  FROM shared.columns c JOIN shared.types t ON t.oid = c.type_oid
) c
LEFT JOIN pg_catalog.pg_attrdef d ON d.adrelid = c.relation_oid AND d.adnum = c.number
LEFT JOIN shared.collations o ON o.oid = c.collation_oid
LEFT JOIN (
  FROM pg_catalog.pg_sequence s JOIN pg_catalog.pg_depend d ON d.objid = s.seqrelid AND d.deptype = 'i'
) s ON s.refobjid = c.relation_oid AND s.refobjsubid = c.number
