SELECT schema AS schemaname, name AS tablename, duckgres_role_name(owner) AS tableowner, has_indexes AS hasindexes,
  has_rules AS hasrules, has_triggers AS hastriggers, false AS rowsecurity
FROM shared.relations
WHERE kind = 'r'
