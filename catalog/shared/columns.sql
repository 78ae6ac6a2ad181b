SELECT r.oid AS relation_oid, r.database, r.schema, r.name AS relation, r.kind, r.schema_oid, a.attnum AS number,
  a.attname AS name, a.atttypid AS type_oid, a.atttypmod AS typmod, a.attnotnull AS not_null,
  a.attidentity AS identity, a.attgenerated <> '' AS is_generated, a.attcollation AS collation_oid
FROM shared.relations r JOIN pg_catalog.pg_attribute a ON a.attrelid = r.oid
WHERE r.kind IN ('r', 'v') AND a.attnum > 0 AND NOT a.attisdropped
