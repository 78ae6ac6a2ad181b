SELECT g.grantor, g.grantee, g.database AS table_catalog, g.schema AS table_schema, g.name AS table_name,
  c.name AS column_name, g.privilege AS privilege_type, g.is_grantable
FROM shared.relation_grants g JOIN shared.columns c ON c.relation_oid = g.oid
WHERE g.privilege IN ('SELECT', 'INSERT', 'UPDATE', 'REFERENCES')
