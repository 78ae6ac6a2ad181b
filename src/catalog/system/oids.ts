/** PostgreSQL's fixed OIDs. */

/** Everything below is built in. */
export const FIRST_USER_OID = 16_384;

export const BOOTSTRAP_ROLE = { oid: 10, name: "postgres" } as const;
export const DATABASE_OWNER_ROLE = { oid: 6171, name: "pg_database_owner" } as const;

/** They have no members here. Tools ask about them by name, which must not be an error. */
export const PREDEFINED_ROLES: Readonly<Record<string, number>> = {
  pg_monitor: 3373,
  pg_read_all_settings: 3374,
  pg_read_all_stats: 3375,
  pg_stat_scan_tables: 3377,
  pg_signal_backend: 4200,
  pg_checkpoint: 4544,
  pg_read_server_files: 4569,
  pg_write_server_files: 4570,
  pg_execute_server_program: 4571,
  pg_read_all_data: 6181,
  pg_write_all_data: 6182,
};

export const SYSTEM_SCHEMAS: ReadonlyMap<string, number> = new Map([
  ["pg_toast", 99],
  ["pg_catalog", 11],
  ["information_schema", 13_207],
]);

/** The catalogs that `pg_depend` and `pg_description` name as an object's class. */
export const ClassOid = {
  pg_attrdef: 2604,
  pg_class: 1259,
  pg_constraint: 2606,
  pg_namespace: 2615,
  pg_proc: 1255,
  pg_rewrite: 2618,
  pg_type: 1247,
} as const;

export const HEAP_METHOD = 2;

export const INDEX_METHODS: ReadonlyMap<string, number> = new Map([
  ["btree", 403],
  ["hash", 405],
  ["gist", 783],
  ["gin", 2742],
  ["spgist", 4000],
  ["brin", 3580],
]);

export const COLLATIONS: ReadonlyMap<string, number> = new Map([
  ["default", 100],
  ["C", 950],
  ["POSIX", 951],
  ["ucs_basic", 12_340],
]);

export const DEFAULT_TABLESPACE = 1663;
export const GLOBAL_TABLESPACE = 1664;
export const SQL_LANGUAGE = 14;
export const UTF8_ENCODING = 6;
