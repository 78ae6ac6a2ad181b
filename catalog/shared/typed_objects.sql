-- Every place that declares a type: columns, attributes, domains, and the parameters and results of routines.
SELECT r.database, r.schema, r.name, if(r.kind = 'c', 'USER-DEFINED TYPE', 'TABLE') AS kind, a.attnum AS place,
  a.atttypid AS type_oid
FROM shared.relations r JOIN pg_catalog.pg_attribute a ON a.attrelid = r.oid
WHERE r.kind IN ('r', 'v', 'c') AND a.attnum > 0 AND NOT a.attisdropped
UNION ALL
SELECT database, domain_schema, domain_name, 'DOMAIN', 1, base_oid FROM shared.types WHERE domain_name IS NOT NULL
UNION ALL
SELECT database, schema, specific_name, 'ROUTINE', generate_subscripts(types, 1) - 1, unnest(types)
FROM (SELECT *, list_concat([prorettype], coalesce(proallargtypes, proargtypes)) AS types FROM shared.routines)
