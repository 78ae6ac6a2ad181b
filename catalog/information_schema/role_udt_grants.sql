FROM information_schema.udt_privileges
WHERE grantor IN (FROM information_schema.enabled_roles) OR grantee IN (FROM information_schema.enabled_roles)
