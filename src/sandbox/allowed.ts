/** What a user who is not a superuser may use of DuckDB. Whatever an extension adds is refused until it is listed. */

/** `file`: its first argument is a path or a list of paths. `write`: it changes the lake. */
type TableFunctionKind = "plain" | "file" | "write";

const each = (kind: TableFunctionKind, names: string) =>
  names
    .trim()
    .split(/\s+/)
    .map((name) => [name, kind] as const);

/** A lake also offers most of its functions under a short name: `ducklake.snapshots()`. */
const lake = (kind: TableFunctionKind, names: string) =>
  each(kind, names).flatMap(([name]) => [[name, kind] as const, [`ducklake_${name}`, kind] as const]);

export const TABLE_FUNCTIONS: ReadonlyMap<string, TableFunctionKind> = new Map([
  ...each("plain", "generate_series json_each json_tree range repeat repeat_row summary test_all_types unnest"),
  ...each("plain", "icu_calendar_names pg_timezone_names tpch_answers tpch_queries"),
  ...each(
    "plain",
    `duckdb_columns duckdb_constraints duckdb_databases duckdb_dependencies duckdb_extensions duckdb_functions
     duckdb_indexes duckdb_keywords duckdb_memory duckdb_optimizers duckdb_prepared_statements duckdb_schemas
     duckdb_sequences duckdb_settings duckdb_tables duckdb_types duckdb_variables duckdb_views pragma_collations
     pragma_database_size pragma_platform pragma_show pragma_table_info pragma_user_agent pragma_version`,
  ),
  ...each(
    "file",
    `glob parquet_bloom_probe parquet_file_metadata parquet_full_metadata parquet_kv_metadata parquet_metadata
     parquet_scan parquet_schema read_avro read_blob read_csv read_csv_auto read_json read_json_auto read_json_objects
     read_json_objects_auto read_ndjson read_ndjson_auto read_ndjson_objects read_parquet read_text read_xlsx sniff_csv`,
  ),
  ...lake(
    "plain",
    `current_snapshot last_committed_snapshot list_files options settings snapshots table_changes table_deletions
     table_info table_insertions`,
  ),
  ...lake(
    "write",
    `cleanup_old_files delete_orphaned_files expire_snapshots flush_inlined_data merge_adjacent_files
     rewrite_data_files set_commit_message set_option`,
  ),
  ...each("write", "checkpoint"),
]);

/** Scalar functions and built-in views. The first binds SQL that is given as text, which opens its files. */
export const FORBIDDEN_NAMES: ReadonlySet<string> = new Set(["json_serialize_plan", "write_log", "duckdb_logs"]);

export const PRAGMAS: ReadonlySet<string> = new Set([
  "collations",
  "database_list",
  "database_size",
  "functions",
  "platform",
  "show_databases",
  "show_tables",
  "show_tables_expanded",
  "table_info",
  "user_agent",
  "version",
]);

/** DuckLake attaches its metadata database under a name that starts so. */
export const METADATA_CATALOG_PREFIX = "__ducklake_metadata";
