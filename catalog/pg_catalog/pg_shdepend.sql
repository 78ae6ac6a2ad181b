-- Who owns what. The bootstrap superuser is pinned, so nothing is recorded for it.
SELECT duckgres_database_oid(duckgres_database()) AS dbid, classid, oid AS objid, 0 AS objsubid, 1260 AS refclassid,
  owner AS refobjid, 'o' AS deptype
FROM (
  SELECT 1259 AS classid, oid, relowner AS owner FROM pg_catalog.pg_class WHERE relkind <> 'i'
  UNION ALL SELECT 2615, oid, nspowner FROM pg_catalog.pg_namespace
  UNION ALL SELECT 1247, oid, typowner FROM pg_catalog.pg_type WHERE typtype IN ('e', 'd')
  UNION ALL SELECT 1255, oid, proowner FROM pg_catalog.pg_proc
)
WHERE owner >= 16384
