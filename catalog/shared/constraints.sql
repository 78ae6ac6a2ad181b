SELECT k.oid, r.database, r.schema, k.conname AS name, k.contype AS kind, r.oid AS relation_oid, r.name AS relation,
  k.condeferrable AS is_deferrable, k.condeferred AS is_deferred, k.conkey AS columns, k.conindid AS index_oid,
  k.confrelid AS referenced_oid, k.confkey AS referenced_columns, k.confmatchtype AS match_type,
  k.confupdtype AS on_update, k.confdeltype AS on_delete
FROM pg_catalog.pg_constraint k JOIN shared.relations r ON r.oid = k.conrelid
