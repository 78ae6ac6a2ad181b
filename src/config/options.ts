import {
  boolean,
  count,
  duration,
  type Kind,
  listOf,
  location,
  oneOf,
  path,
  period,
  port,
  size,
  text,
  timeout,
} from "./values.js";

/** One record gives an option's YAML key, variable, flag, default, check and help line. */
export interface Option<Value = unknown> {
  readonly kind: Kind<Value>;
  readonly help: string;
  /** Written as a user would write it. */
  readonly default?: string;
  /** A shorter name for the variable and the flag, beside the one that the key gives. */
  readonly alias?: string;
}

export type OptionTable = Readonly<Record<string, Option>>;

export type Values<Table extends OptionTable> = {
  readonly [Key in keyof Table]: Table[Key] extends Option<infer Value>
    ? Value | (Table[Key] extends { default: string } ? never : undefined)
    : never;
};

/** The `ducklake` block, which a user or a shared database may also have. */
export const LAKE_OPTIONS = {
  "ducklake.metadata_store": { kind: text, help: "postgres:host=…, sqlite:PATH, a DuckDB file, or local" },
  "ducklake.metadata_schema": { kind: text, help: "Schema of the metadata tables" },
  "ducklake.object_store": { kind: text, help: "Where the Parquet files go: s3://bucket/path/ or a folder" },
  "ducklake.data_path": { kind: text, help: "The same, used when object_store is not set" },
  "ducklake.s3_provider": {
    kind: oneOf("config", "credential_chain"),
    help: "config if a key is set, else credential_chain",
  },
  "ducklake.s3_chain": { kind: text, help: "Sources of the credential chain, such as env;config" },
  "ducklake.s3_profile": { kind: text, help: "AWS profile for the credential chain" },
  "ducklake.s3_endpoint": { kind: text, help: "Host and port of an S3 service other than AWS" },
  "ducklake.s3_access_key": { kind: text, help: "S3 access key" },
  "ducklake.s3_secret_key": { kind: text, help: "S3 secret key" },
  "ducklake.s3_region": { kind: text, default: "us-east-1", help: "S3 region" },
  "ducklake.s3_use_ssl": { kind: boolean, help: "HTTPS to S3: by default on for AWS, off for s3_endpoint" },
  "ducklake.s3_url_style": { kind: oneOf("path", "vhost"), default: "path", help: "path or vhost" },
} as const satisfies OptionTable;

export const OPTIONS = {
  host: { kind: text, help: "Address to listen on: 0.0.0.0, or 127.0.0.1 when there are no users" },
  port: { kind: port, default: "5432", help: "PostgreSQL port; 0 takes a free one" },
  metrics_port: { kind: port, default: "9090", help: "Port of /metrics, /health and /ready; 0 disables" },
  data_dir: { kind: path, default: "./data", help: "Folder of the databases" },
  "tls.cert": { kind: path, default: "./certs/server.crt", alias: "cert", help: "Certificate chain, PEM" },
  "tls.key": { kind: path, default: "./certs/server.key", alias: "key", help: "Private key, PEM" },
  auth_method: {
    kind: oneOf("scram-sha-256", "md5", "password"),
    default: "scram-sha-256",
    help: "scram-sha-256, md5 or password",
  },
  passthrough_users: { kind: listOf("user names", /./), default: "", help: "Users whose SQL goes to DuckDB untouched" },
  file_persistence: { kind: boolean, default: "true", help: "false keeps databases in memory" },
  extensions: { kind: listOf("extension names", /^\w+$/), help: "DuckDB extensions to load: ducklake, unless set" },
  extension_directory: { kind: path, help: "Where extensions are kept, in place of DuckDB's folder" },
  extension_repository: { kind: location, help: "Folder or URL to install extensions from, in place of DuckDB's site" },
  memory_limit: { kind: size, help: "Most memory for one database" },
  memory_budget: { kind: size, default: "75%", help: "Memory for all databases together" },
  threads: { kind: count, default: "0", help: "Threads for one database; 0 is one for each core" },
  login_timeout: { kind: period, default: "1m", help: "Time from connecting to having logged in" },
  idle_timeout: { kind: timeout, default: "24h", help: "Ends a session that sends nothing; -1 disables" },
  shutdown_timeout: { kind: duration, default: "30s", help: "Time for running transactions to end at shutdown" },
  log_level: { kind: oneOf("debug", "info", "warn", "error"), default: "info", help: "debug, info, warn or error" },

  "rate_limit.max_failed_attempts": {
    kind: count,
    default: "5",
    help: "Failed logins that ban an address; 0 never bans",
  },
  "rate_limit.failed_attempt_window": { kind: period, default: "5m", help: "How long a failed login counts" },
  "rate_limit.ban_duration": { kind: period, default: "15m", help: "How long a ban lasts" },
  "rate_limit.max_connections_per_ip": {
    kind: count,
    default: "100",
    help: "Sessions from one address; 0 is no limit",
  },
  "rate_limit.max_connections": {
    kind: count,
    default: "1000",
    alias: "max_connections",
    help: "Sessions in all; 0 is no limit",
  },

  ...LAKE_OPTIONS,

  mode: {
    kind: oneOf("standalone", "control-plane", "duckdb-service"),
    default: "standalone",
    help: "standalone, control-plane or duckdb-service",
  },
  process_isolation: { kind: boolean, default: "false", help: "No two databases share a process" },
  min_workers: { kind: count, default: "0", help: "Workers kept running" },
  max_workers: { kind: count, default: "0", help: "Most workers; 0 is no limit" },
  worker_queue_timeout: { kind: period, default: "5m", help: "How long a login waits for a worker" },
  worker_idle_timeout: { kind: period, default: "5m", help: "Retires a worker that has no sessions" },
  worker_health_timeout: { kind: period, default: "15s", help: "Kills a worker that does not answer a health check" },
  handover_drain_timeout: {
    kind: duration,
    default: "24h",
    help: "How long an update or a handover waits for sessions",
  },
  socket_dir: { kind: path, help: "Folder of the workers' sockets; a private temporary one unless set" },
  handover_socket: { kind: path, help: "Socket on which a new control plane takes over from this one" },
  duckdb_listen: { kind: text, help: "A worker's Unix socket; the control plane sets it" },
  duckdb_token: { kind: text, help: "The token that a worker asks for; the control plane sets it" },

  flight_port: { kind: port, default: "0", help: "Arrow Flight SQL port; 0 disables" },
  flight_session_idle_ttl: { kind: period, default: "10m", help: "Ends an unused Flight session" },
  flight_session_reap_interval: {
    kind: period,
    default: "1m",
    help: "How often expired Flight sessions are looked for",
  },
  flight_handle_idle_ttl: { kind: period, default: "15m", help: "Drops an unused Flight statement or transaction" },
  flight_session_token_ttl: { kind: period, default: "1h", help: "Lifetime of a Flight bearer token" },
} as const satisfies OptionTable;

/** Durations are in milliseconds, sizes in bytes, and paths absolute. */
export type Options = Values<typeof OPTIONS>;
export type LakeOptions = Values<typeof LAKE_OPTIONS>;

function names(key: string, option: Option | undefined): string[] {
  return [option?.alias ?? [], key.replace(".", "_")].flat();
}

/** Without the dashes in front. */
export function flagNames(key: string, option?: Option): string[] {
  return names(key, option).map((name) => name.replaceAll("_", "-"));
}

export function variableNames(key: string, option?: Option): string[] {
  return names(key, option).map((name) => `DUCKGRES_${name.toUpperCase()}`);
}
