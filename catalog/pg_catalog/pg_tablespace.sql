SELECT *, 10 AS spcowner FROM (VALUES (1663, 'pg_default'), (1664, 'pg_global')) v (oid, spcname)
