SELECT f.database AS constraint_catalog, f.schema AS constraint_schema, f.name AS constraint_name,
  u.database AS unique_constraint_catalog, u.schema AS unique_constraint_schema, u.name AS unique_constraint_name,
  if(f.match_type = 'f', 'FULL', 'NONE') AS match_option,
  actions[f.on_update] AS update_rule, actions[f.on_delete] AS delete_rule
FROM shared.constraints f
LEFT JOIN shared.constraints u ON u.index_oid = f.index_oid AND u.kind IN ('p', 'u')
CROSS JOIN (
  SELECT MAP {'a': 'NO ACTION', 'r': 'RESTRICT', 'c': 'CASCADE', 'n': 'SET NULL', 'd': 'SET DEFAULT'} AS actions
)
WHERE f.kind = 'f'
