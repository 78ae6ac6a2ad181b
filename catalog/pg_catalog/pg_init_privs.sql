-- pg_dump writes a GRANT for each built-in object whose privileges differ from these.
SELECT oid AS objoid, 1259 AS classoid, 0 AS objsubid, 'i' AS privtype, relacl AS initprivs
FROM pg_catalog.pg_class
WHERE relnamespace = 11
UNION ALL
SELECT oid, 2615, 0, 'i', nspacl FROM pg_catalog.pg_namespace WHERE oid IN (11, 2200)
