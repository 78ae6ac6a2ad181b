SELECT duckgres_database() AS catalog_name
