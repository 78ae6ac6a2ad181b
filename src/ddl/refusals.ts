/** The statements for which DuckDB has nothing, each with what to do instead. */

import { PgError, SqlState } from "../errors.js";
import type { Tag } from "../sql/tree/nodes.js";
import { type Handlers, unsupported } from "./context.js";

/** What is not supported, the hint, and the statements. */
const REFUSALS: readonly (readonly [string, string, ...Tag[]])[] = [
  [
    "triggers are",
    "Move the logic into the statement that writes the row.",
    "CreateTrigStmt",
    "CreateEventTrigStmt",
    "AlterEventTrigStmt",
  ],
  ["rules are", "Use a view, or move the logic into the statement.", "RuleStmt"],
  [
    "procedural languages are",
    "Send the statements from the client, or write a LANGUAGE sql function.",
    "DoStmt",
    "CreatePLangStmt",
  ],
  [
    "row-level security is",
    "Give the user a database of its own, or a read-only account.",
    "CreatePolicyStmt",
    "AlterPolicyStmt",
  ],
  [
    "managing roles in SQL is",
    'Set "users" in the server\'s configuration, and send it SIGHUP.',
    "CreateRoleStmt",
    "AlterRoleStmt",
    "AlterRoleSetStmt",
    "DropRoleStmt",
    "GrantRoleStmt",
    "DropOwnedStmt",
    "ReassignOwnedStmt",
  ],
  [
    "managing databases in SQL is",
    'Set "databases" in the server\'s configuration, or use a schema.',
    "CreatedbStmt",
    "DropdbStmt",
    "AlterDatabaseStmt",
    "AlterDatabaseSetStmt",
  ],
  ["ALTER SYSTEM is", "Change the server's configuration file.", "AlterSystemStmt"],
  ["range types are", "Use a column for each bound.", "CreateRangeStmt"],
  [
    "user-defined aggregates, operators, casts, base types and collations are",
    "Write a LANGUAGE sql function.",
    "DefineStmt",
    "CreateCastStmt",
    "CreateOpClassStmt",
    "CreateOpFamilyStmt",
  ],
  [
    "foreign data is",
    "Read files with read_parquet or read_csv, or have a superuser ATTACH the other database.",
    "CreateFdwStmt",
    "CreateForeignServerStmt",
    "CreateForeignTableStmt",
    "CreateUserMappingStmt",
    "ImportForeignSchemaStmt",
  ],
  [
    "replication is",
    "To share data between servers, put it in a DuckLake.",
    "CreatePublicationStmt",
    "AlterPublicationStmt",
    "CreateSubscriptionStmt",
    "AlterSubscriptionStmt",
  ],
  ["tablespaces are", 'All data is under "data_dir", or in the lake.', "CreateTableSpaceStmt"],
];

/** Migrations ask for these mostly for functions that make UUIDs, or for index methods, which need no extension here. */
const HARMLESS_EXTENSIONS = new Set([
  "pgcrypto",
  "uuid-ossp",
  "pg_trgm",
  "btree_gin",
  "btree_gist",
  "pg_stat_statements",
]);

export const refusalHandlers: Handlers = {
  ...Object.fromEntries(
    REFUSALS.flatMap(([what, hint, ...tags]) =>
      tags.map((tag) => [tag, () => Promise.reject(unsupported(what, hint))]),
    ),
  ),

  async CreateStatsStmt(context) {
    context.warn("CREATE STATISTICS has no effect");
    return "CREATE STATISTICS";
  },

  async CreateExtensionStmt(context, { extname = "", if_not_exists }) {
    const hint = "DuckDB's extensions are loaded by \"extensions\" in the server's configuration.";
    // pg_dump asks for plpgsql whatever the database holds.
    if (!HARMLESS_EXTENSIONS.has(extname) && !(extname === "plpgsql" && if_not_exists)) {
      throw new PgError(SqlState.featureNotSupported, `extension "${extname}" is not available`, { hint });
    }
    context.warn(`extension "${extname}" was not installed`, {
      detail: "Its functions and operators do not exist here. gen_random_uuid() is built in.",
    });
    return "CREATE EXTENSION";
  },
};
