SELECT rolname AS role_name FROM pg_catalog.pg_authid
WHERE duckgres_has_privilege('role', duckgres_current_role(), oid, 'USAGE')
