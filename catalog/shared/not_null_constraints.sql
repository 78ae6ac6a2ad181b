-- The standard sees NOT NULL as a check constraint. PostgreSQL names it after the schema, table and column.
SELECT database, schema, relation, concat_ws('_', schema_oid, relation_oid, number, 'not_null') AS name,
  name || ' IS NOT NULL' AS clause
FROM shared.columns
WHERE not_null AND kind = 'r'
