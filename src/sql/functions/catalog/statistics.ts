/** The functions behind PostgreSQL's statistics views, which monitoring tools also call by themselves. */

import { type FunctionTable, scalar } from "../table.js";

const words = (text: string) => text.split(/\s+/);

const TABLE_COUNTERS = words(`numscans tuples_returned tuples_fetched tuples_inserted tuples_updated tuples_deleted
  tuples_hot_updated blocks_fetched blocks_hit`);

/** Nothing counts scans or changes, so these stay 0, as PostgreSQL's do with track_counts off. */
const COUNTERS = [
  ...TABLE_COUNTERS,
  ...TABLE_COUNTERS.map((counter) => `xact_${counter}`),
  ...words(`dead_tuples vacuum_count analyze_count autovacuum_count autoanalyze_count mod_since_analyze
    ins_since_vacuum db_xact_commit db_xact_rollback db_blocks_fetched db_blocks_hit db_tuples_returned
    db_tuples_fetched db_tuples_inserted db_tuples_updated db_tuples_deleted db_conflict_all db_deadlocks
    db_temp_files db_temp_bytes`),
];

const UNRECORDED_TIMES = words(
  "last_vacuum_time last_autovacuum_time last_analyze_time last_autoanalyze_time db_stat_reset_time",
);

/** A backend's id is its process id here. By function, the column of `pg_stat_activity` and its type. */
const OF_BACKEND: Readonly<Record<string, readonly [column: string, type: string]>> = {
  pid: ["pid", "int4"],
  dbid: ["datid", "oid"],
  userid: ["usesysid", "oid"],
  activity: ["query", "text"],
  activity_start: ["query_start", "timestamptz"],
  xact_start: ["xact_start", "timestamptz"],
  start: ["backend_start", "timestamptz"],
  client_addr: ["client_addr", "inet"],
  client_port: ["client_port", "int4"],
  wait_event: ["wait_event", "text"],
  wait_event_type: ["wait_event_type", "text"],
};

const ofSessions = (value: string, rest = "") =>
  scalar(`(SELECT ${value} FROM duckgres_catalog('pg_stat_activity') AS a${rest})`, { needs: "sessions" });

export const statisticsFunctions: FunctionTable = {
  ...Object.fromEntries([
    ...COUNTERS.map((name) => [`pg_stat_get_${name}(oid) int8`, "CASE WHEN $1 IS NOT NULL THEN CAST(0 AS BIGINT) END"]),
    ...UNRECORDED_TIMES.map((name) => [`pg_stat_get_${name}(oid) timestamptz`, "CAST(NULL AS $type)"]),
    ...Object.entries(OF_BACKEND).map(([name, [column, type]]) => [
      `pg_stat_get_backend_${name}(int4) ${type}`,
      ofSessions(`a.${column}`, " WHERE a.pid = $1"),
    ]),
  ]),
  "pg_stat_get_backend_idset() setof int4": ofSessions("list(a.pid)"),
  "pg_stat_get_db_numbackends(oid) int4": ofSessions(
    "CAST(count(*) AS INTEGER)",
    " WHERE a.datid = $1 HAVING $1 IS NOT NULL",
  ),
  "pg_stat_force_next_flush() void": "''",
};
