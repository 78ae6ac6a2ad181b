SELECT 'UTF8' AS character_set_name, 'UCS' AS character_repertoire, 'UTF8' AS form_of_use,
  duckgres_database() AS default_collate_catalog, 'pg_catalog' AS default_collate_schema,
  'ucs_basic' AS default_collate_name
