SELECT s.database, s.name AS schema, p.proname || '_' || p.oid AS specific_name, p.*
FROM pg_catalog.pg_proc p JOIN shared.schemas s ON s.oid = p.pronamespace
