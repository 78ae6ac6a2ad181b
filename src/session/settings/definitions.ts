import { SERVER_VERSION, SERVER_VERSION_NUMBER } from "../../sql/functions/session.js";
import {
  type Check,
  checkApplicationName,
  checkDateStyle,
  checkEncoding,
  checkNames,
  checkRole,
  checkTimeZone,
  existing,
  only,
} from "./checks.js";
import { INT_MAX, type ValueKind } from "./values.js";

export interface Setting {
  /** In the case that SHOW and ParameterStatus use. */
  readonly name: string;
  readonly category: string;
  readonly kind: ValueKind;
  readonly initial: string;
  readonly description: string;
  /** `pg_settings.context`. Only `user` and `superuser` settings can be set. */
  readonly context: "user" | "superuser" | "postmaster" | "internal";
  readonly check?: Check;
  /** Sent as ParameterStatus. */
  readonly reported?: boolean;
  /** SET takes several values, and quotes them if they are names. */
  readonly list?: "words" | "names";
  /** Left out of SHOW ALL and pg_settings, and left alone by RESET ALL. */
  readonly hidden?: boolean;
}

type Entry = Pick<Setting, "kind" | "initial"> & Partial<Setting>;
type Unit = "kB" | "8kB" | "ms" | "s";

const bool = (initial: "on" | "off"): Entry => ({ kind: { type: "bool" }, initial });
const text = (initial: string, check?: Check): Entry => ({ kind: { type: "string" }, initial, check });
const oneOf = (initial: string, options: string[], aliases?: Record<string, string>): Entry => ({
  kind: { type: "enum", options, aliases },
  initial,
});
const integer = (initial: number, min: number, max = INT_MAX, unit?: Unit): Entry => ({
  kind: { type: "integer", min, max, unit },
  initial: String(initial),
});
const real = (initial: number, min = 0, max = Number.MAX_VALUE): Entry => ({
  kind: { type: "real", min, max },
  initial: String(initial),
});
const constant = (value: number): Entry => integer(value, value, value);
const each = (names: string, entry: Entry, prefix = "") =>
  Object.fromEntries(names.split(" ").map((name) => [prefix + name, entry]));

const reported = true;
const timeout = integer(0, 0, INT_MAX, "ms");
const isolation = oneOf("read committed", ["serializable", "repeatable read", "read committed", "read uncommitted"]);
const booleanWords = { true: "on", yes: "on", 1: "on", false: "off", no: "off", 0: "off" };
const messageLevels = ["debug5", "debug4", "debug3", "debug2", "debug1", "log", "notice", "warning", "error"];
const messageLevel = (initial: string) => oneOf(initial, messageLevels, { debug: "debug2", info: "info" });
const plainLocale = only(/^(|C|POSIX|(C|en_US)\.utf-?8)$/i);

function group(category: string, shared: Partial<Setting>, entries: Record<string, Entry>): Setting[] {
  const defaults = { category, context: "user", description: "Accepted for compatibility; has no effect." } as const;
  return Object.entries(entries).map(([name, entry]) => ({ name, ...defaults, ...shared, ...entry }));
}

const described = (description: string, entry: Entry, more: Partial<Setting> = {}): Entry => ({
  ...entry,
  description,
  ...more,
});

const statementBehavior = group(
  "Client Connection Defaults / Statement Behavior",
  {},
  {
    bytea_output: described("How bytea is printed.", oneOf("hex", ["escape", "hex"])),
    client_min_messages: described("The least severe message that the client is sent.", messageLevel("notice")),
    default_transaction_isolation: described("The isolation level of new transactions.", isolation),
    default_transaction_read_only: described("Whether new transactions are read-only.", bool("off"), { reported }),
    idle_in_transaction_session_timeout: described("Ends a session that idles this long in a transaction.", timeout),
    idle_session_timeout: described("Ends a session that idles this long outside a transaction.", timeout),
    lock_timeout: described("Fails a statement that waits this long for a lock.", timeout),
    search_path: described("The schemas of unqualified names.", text('"$user", public', checkNames), { list: "names" }),
    statement_timeout: described("Fails a statement that runs this long.", timeout),
    transaction_isolation: described("The isolation level of this transaction.", isolation),
    transaction_read_only: described("Whether this transaction is read-only.", bool("off")),
    ...each("default_transaction_deferrable transaction_deferrable", bool("off")),
    ...each("check_function_bodies row_security", bool("on")),
    ...each("default_tablespace temp_tablespaces", text("", existing("Tablespace", "", "pg_default"))),
    default_table_access_method: text("heap", existing("Table access method", "heap")),
    default_toast_compression: oneOf("pglz", ["pglz", "lz4"]),
    restrict_nonsystem_relation_kind: { ...text(""), list: "words" },
    session_replication_role: { ...oneOf("origin", ["origin", "replica", "local"]), check: only(/^(origin|local)$/) },
    xmlbinary: oneOf("base64", ["base64", "hex"]),
    xmloption: oneOf("content", ["content", "document"]),
    role: { ...text("none", checkRole), hidden: true },
    session_authorization: { ...text("", checkRole), hidden: true, reported },
  },
);

const formatting = group(
  "Client Connection Defaults / Locale and Formatting",
  {},
  {
    client_encoding: described("The encoding of the client's text.", text("UTF8", checkEncoding), { reported }),
    DateStyle: described("How dates are read and printed.", text("ISO, MDY", checkDateStyle), {
      reported,
      list: "words",
    }),
    extra_float_digits: described("Above 0, floats print exactly; otherwise with fewer digits.", integer(1, -15, 3)),
    IntervalStyle: described(
      "How intervals are printed.",
      oneOf("postgres", ["postgres", "postgres_verbose", "sql_standard", "iso_8601"]),
      { reported },
    ),
    TimeZone: described("The zone that timestamps are read and printed in.", text("UTC", checkTimeZone), { reported }),
    ...each("lc_monetary lc_numeric lc_time", text("C", plainLocale)),
    lc_messages: text("C"),
    default_text_search_config: text("pg_catalog.simple"),
    timezone_abbreviations: text("Default", only(/^Default$/)),
  },
);

const compatibility = group(
  "Version and Platform Compatibility / Previous PostgreSQL Versions",
  {},
  {
    standard_conforming_strings: { ...bool("on"), check: only(/^on$/), reported },
    array_nulls: { ...bool("on"), check: only(/^on$/) },
    ...each("quote_all_identifiers transform_null_equals", { ...bool("off"), check: only(/^off$/) }),
    default_with_oids: { ...bool("off"), check: only(/^off$/), hidden: true },
    ...each("escape_string_warning synchronize_seqscans", bool("on")),
    backslash_quote: oneOf("safe_encoding", ["safe_encoding", "on", "off"], booleanWords),
  },
);

const planner = group(
  "Query Tuning",
  {},
  {
    ...each(
      "async_append bitmapscan gathermerge hashagg hashjoin incremental_sort indexonlyscan",
      bool("on"),
      "enable_",
    ),
    ...each("indexscan material memoize mergejoin nestloop parallel_append parallel_hash", bool("on"), "enable_"),
    ...each("partition_pruning seqscan sort tidscan", bool("on"), "enable_"),
    ...each("partitionwise_aggregate partitionwise_join", bool("off"), "enable_"),
    ...each("geqo jit", bool("on")),
    ...each("from_collapse_limit join_collapse_limit", integer(8, 1)),
    ...each("jit_inline_above_cost jit_optimize_above_cost", real(500_000, -1)),
    constraint_exclusion: oneOf("partition", ["partition", "on", "off"], booleanWords),
    cpu_index_tuple_cost: real(0.005),
    cpu_operator_cost: real(0.0025),
    cpu_tuple_cost: real(0.01),
    cursor_tuple_fraction: real(0.1, 0, 1),
    default_statistics_target: integer(100, 1, 10_000),
    effective_cache_size: integer(524_288, 1, INT_MAX, "8kB"),
    force_parallel_mode: oneOf("off", ["off", "on", "regress"], booleanWords),
    geqo_threshold: integer(12, 2),
    jit_above_cost: real(100_000, -1),
    min_parallel_index_scan_size: integer(64, 0, 715_827_882, "8kB"),
    min_parallel_table_scan_size: integer(1024, 0, 715_827_882, "8kB"),
    parallel_setup_cost: real(1000),
    parallel_tuple_cost: real(0.1),
    plan_cache_mode: oneOf("auto", ["auto", "force_generic_plan", "force_custom_plan"]),
    random_page_cost: real(4),
    seq_page_cost: real(1),
  },
);

const resources = group(
  "Resource Usage",
  {},
  {
    ...each("max_parallel_maintenance_workers max_parallel_workers_per_gather", integer(2, 0, 1024)),
    deadlock_timeout: integer(1000, 1, INT_MAX, "ms"),
    effective_io_concurrency: integer(1, 0, 1000),
    hash_mem_multiplier: real(2, 1, 1000),
    maintenance_work_mem: integer(65_536, 1024, INT_MAX, "kB"),
    max_parallel_workers: integer(8, 0, 1024),
    max_stack_depth: integer(2048, 100, INT_MAX, "kB"),
    parallel_leader_participation: bool("on"),
    synchronous_commit: oneOf("on", ["local", "remote_write", "remote_apply", "on", "off"], booleanWords),
    temp_buffers: integer(1024, 100, 1_073_741_823, "8kB"),
    temp_file_limit: integer(-1, -1, INT_MAX, "kB"),
    vacuum_cost_delay: { kind: { type: "real", min: 0, max: 100, unit: "ms" }, initial: "0" },
    vacuum_freeze_min_age: integer(50_000_000, 0, 1_000_000_000),
    vacuum_freeze_table_age: integer(150_000_000, 0, 2_000_000_000),
    vacuum_cost_limit: integer(200, 1, 10_000),
    work_mem: integer(4096, 64, INT_MAX, "kB"),
  },
);

const connections = group(
  "Connections and Authentication",
  {},
  {
    ...each("client_connection_check_interval tcp_user_timeout", timeout),
    ...each("tcp_keepalives_idle tcp_keepalives_interval", integer(0, 0, INT_MAX, "s")),
    tcp_keepalives_count: integer(0, 0),
    password_encryption: oneOf("scram-sha-256", ["md5", "scram-sha-256"]),
  },
);

const logging = group(
  "Reporting and Logging",
  { context: "superuser" },
  {
    application_name: described("Shown in pg_stat_activity.", text("", checkApplicationName), {
      context: "user",
      reported,
    }),
    ...each("log_duration log_lock_waits track_io_timing", bool("off")),
    ...each("track_activities track_counts", bool("on")),
    compute_query_id: oneOf("auto", ["auto", "regress", "on", "off"], booleanWords),
    log_min_duration_statement: integer(-1, -1, INT_MAX, "ms"),
    log_min_error_statement: messageLevel("error"),
    log_min_messages: messageLevel("warning"),
    log_statement: oneOf("none", ["none", "ddl", "mod", "all"]),
  },
);

const presets = group(
  "Preset Options",
  { context: "internal", description: "A fixed property of the server." },
  {
    block_size: constant(8192),
    in_hot_standby: { ...bool("off"), reported },
    integer_datetimes: { ...bool("on"), reported },
    is_superuser: { ...bool("off"), reported, hidden: true },
    ...each("lc_collate lc_ctype", text("C")),
    max_connections: { ...integer(1000, 1, 262_143), context: "postmaster" },
    max_function_args: constant(100),
    max_identifier_length: constant(63),
    max_index_keys: constant(32),
    max_prepared_transactions: { ...integer(0, 0, 262_143), context: "postmaster" },
    port: { ...integer(5432, 1, 65_535), context: "postmaster" },
    server_encoding: { ...text("UTF8"), reported },
    server_version: { ...text(SERVER_VERSION), reported },
    server_version_num: constant(SERVER_VERSION_NUMBER),
    ssl: { ...bool("on"), context: "postmaster" },
    wal_level: { ...oneOf("minimal", ["minimal", "replica", "logical"]), context: "postmaster" },
  },
);

/** By name in lower case, in that order. */
export const settingDefinitions: ReadonlyMap<string, Setting> = new Map(
  [statementBehavior, formatting, compatibility, planner, resources, connections, logging, presets]
    .flat()
    .map((setting) => [setting.name.toLowerCase(), setting] as const)
    .sort(([left], [right]) => (left < right ? -1 : 1)),
);

const CUSTOM_NAME = /^[A-Za-z_\u0080-\uffff][\w$\u0080-\uffff]*(\.[A-Za-z_\u0080-\uffff][\w$\u0080-\uffff]*)+$/;

/** A setting that a client makes up, such as `app.tenant`. */
export function customSetting(name: string): Setting | undefined {
  if (!CUSTOM_NAME.test(name)) return undefined;
  return { name, category: "Customized Options", description: "", context: "user", ...text("") };
}
