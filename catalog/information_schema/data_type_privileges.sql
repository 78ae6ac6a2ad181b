SELECT database AS object_catalog, schema AS object_schema, relation AS object_name, 'TABLE' AS object_type,
  number AS dtd_identifier
FROM shared.columns
UNION ALL
SELECT database, schema, specific_name, 'ROUTINE', unnest(range(len(coalesce(proallargtypes, proargtypes)) + 1))
FROM shared.routines
