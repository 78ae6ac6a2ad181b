SELECT r.database AS specific_catalog, r.schema AS specific_schema, r.specific_name, r.place AS ordinal_position,
  CASE r.proargmodes[r.place] WHEN 'o' THEN 'OUT' WHEN 't' THEN 'OUT' WHEN 'b' THEN 'INOUT' ELSE 'IN' END
    AS parameter_mode,
  'NO' AS is_result, 'NO' AS as_locator, nullif(r.proargnames[r.place], '') AS parameter_name, t.data_type,
  t.database AS udt_catalog, t.udt_schema, t.udt_name, r.place AS dtd_identifier,
  duckgres_function_arg_default(r.oid, CAST(r.place AS INTEGER)) AS parameter_default
FROM (
  SELECT *, unnest(coalesce(proallargtypes, proargtypes)) AS type_oid,
    generate_subscripts(coalesce(proallargtypes, proargtypes), 1) AS place
  FROM shared.routines
) r
JOIN shared.types t ON t.oid = r.type_oid
