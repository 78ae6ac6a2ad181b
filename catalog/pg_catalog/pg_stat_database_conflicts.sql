SELECT oid AS datid, datname, 0 AS confl_tablespace, 0 AS confl_lock, 0 AS confl_snapshot, 0 AS confl_bufferpin,
  0 AS confl_deadlock
FROM pg_catalog.pg_database
