SELECT c.oid, s.database, s.name AS schema, c.relname AS name, c.relkind AS kind, c.relnamespace AS schema_oid,
  c.relowner AS owner, c.relacl AS acl, c.relpersistence = 't' AS is_temporary, c.relhasindex AS has_indexes,
  c.relhasrules AS has_rules, c.relhastriggers AS has_triggers, c.relispopulated AS is_populated,
  c.reloptions AS options
FROM pg_catalog.pg_class c JOIN shared.schemas s ON s.oid = c.relnamespace
