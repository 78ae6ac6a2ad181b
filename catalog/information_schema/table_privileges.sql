SELECT grantor, grantee, database AS table_catalog, schema AS table_schema, name AS table_name,
  privilege AS privilege_type, is_grantable, if(privilege = 'SELECT', 'YES', 'NO') AS with_hierarchy
FROM shared.relation_grants
