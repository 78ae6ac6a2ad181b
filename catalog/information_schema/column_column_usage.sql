SELECT c.database AS table_catalog, c.schema AS table_schema, c.relation AS table_name, c.name AS column_name,
  g.name AS dependent_column
FROM shared.columns g
JOIN pg_catalog.pg_attrdef a ON a.adrelid = g.relation_oid AND a.adnum = g.number
JOIN pg_catalog.pg_depend d ON d.objid = a.oid AND d.deptype = 'n'
JOIN shared.columns c ON c.relation_oid = d.refobjid AND c.number = d.refobjsubid
WHERE g.is_generated
