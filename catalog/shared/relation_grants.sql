SELECT oid, database, schema, name, entry.f3 AS privilege, duckgres_role_name(entry.f1) AS grantor,
  CASE WHEN entry.f2 = 0 THEN 'PUBLIC' ELSE duckgres_role_name(entry.f2) END AS grantee,
  CASE WHEN entry.f2 = owner THEN 'YES' ELSE 'NO' END AS is_grantable
FROM (
  SELECT *, unnest(duckgres_aclexplode(coalesce(acl, duckgres_acldefault('r', owner)))) AS entry
  FROM shared.relations
  WHERE kind IN ('r', 'v')
)
WHERE duckgres_may_write() OR entry.f3 = 'SELECT'
