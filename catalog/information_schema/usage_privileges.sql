SELECT grantor, grantee, database AS object_catalog, schema AS object_schema, name AS object_name,
  'SEQUENCE' AS object_type, privilege AS privilege_type, is_grantable
FROM shared.relation_grants
WHERE privilege = 'USAGE'
