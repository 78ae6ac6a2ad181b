-- Types as information_schema names them: a domain stands for its base type.
SELECT t.oid, b.oid AS base_oid, t.typtypmod AS domain_typmod, s.database, t.typelem AS element_oid,
  CASE
    WHEN b.typelem <> 0 AND b.typlen = -1 THEN 'ARRAY'
    WHEN b.typnamespace = 11 THEN duckgres_type_name(b.oid)
    ELSE 'USER-DEFINED'
  END AS data_type,
  s.name AS udt_schema, b.typname AS udt_name,
  CASE WHEN t.typtype = 'd' THEN n.name END AS domain_schema, t.typnotnull AS domain_not_null,
  CASE WHEN t.typtype = 'd' THEN t.typname END AS domain_name
FROM pg_catalog.pg_type t
JOIN pg_catalog.pg_type b ON b.oid = CASE WHEN t.typtype = 'd' THEN t.typbasetype ELSE t.oid END
JOIN shared.schemas s ON s.oid = b.typnamespace
JOIN shared.schemas n ON n.oid = t.typnamespace
