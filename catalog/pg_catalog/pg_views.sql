SELECT schema AS schemaname, name AS viewname, duckgres_role_name(owner) AS viewowner,
  duckgres_viewdef(oid) AS definition
FROM shared.relations
WHERE kind = 'v'
