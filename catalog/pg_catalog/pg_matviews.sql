SELECT schema AS schemaname, name AS matviewname, duckgres_role_name(owner) AS matviewowner,
  has_indexes AS hasindexes, is_populated AS ispopulated, duckgres_viewdef(oid) AS definition
FROM shared.relations
WHERE kind = 'm'
