SELECT database AS catalog_name, name AS schema_name, duckgres_role_name(owner) AS schema_owner FROM shared.schemas
