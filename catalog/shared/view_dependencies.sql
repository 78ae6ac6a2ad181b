SELECT v.database, v.schema, v.name, d.refclassid AS class_oid, d.refobjid AS object_oid, d.refobjsubid AS number
FROM shared.relations v
JOIN pg_catalog.pg_rewrite r ON r.ev_class = v.oid
JOIN pg_catalog.pg_depend d ON d.classid = 2618 AND d.objid = r.oid AND d.deptype = 'n' AND d.refobjid <> v.oid
WHERE v.kind = 'v'
