FROM information_schema.table_privileges
WHERE grantor IN (FROM information_schema.enabled_roles) OR grantee IN (FROM information_schema.enabled_roles)
