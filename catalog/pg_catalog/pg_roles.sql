SELECT * EXCLUDE (rolpassword, tableoid, xmin), '********' AS rolpassword FROM pg_catalog.pg_authid
