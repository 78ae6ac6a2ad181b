SELECT k.database AS constraint_catalog, k.schema AS constraint_schema, k.name AS constraint_name,
  r.database AS specific_catalog, r.schema AS specific_schema, r.specific_name
FROM shared.constraints k
JOIN pg_catalog.pg_depend d ON d.objid = k.oid AND d.refclassid = 1255
JOIN shared.routines r ON r.oid = d.refobjid
