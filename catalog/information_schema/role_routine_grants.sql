FROM information_schema.routine_privileges
WHERE grantor IN (FROM information_schema.enabled_roles) OR grantee IN (FROM information_schema.enabled_roles)
