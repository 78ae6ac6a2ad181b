import { homedir } from "node:os";
import { join } from "node:path";
import type { DatabaseTarget } from "../config/model.js";
import { quoteText } from "../quote.js";
import type { Connection } from "./connection.js";

/** DuckDB's settings that can be given to one connection, and reach no file, log or other session. */
export const SESSION_SETTINGS: ReadonlySet<string> = new Set([
  "calendar",
  "default_null_order",
  "default_order",
  "explain_output",
  "ieee_floating_point_ops",
  "integer_division",
  "order_by_non_integer_literal",
  "pivot_limit",
  "scalar_subquery_error_on_multiple_rows",
  "schema",
  "search_path",
  "timezone",
]);

const SERVER_SETTINGS = ["errors_as_json", "memory_limit"];

/** Extensions copy these from the server's environment, and anyone can read a setting. */
const SECRET_SETTINGS = ["s3_access_key_id", "s3_secret_access_key", "s3_session_token", "pg_oauth_token"];

/**
 * The second line of defence, behind the sandbox's gate. DuckDB's limits hold for a whole instance, so they are those
 * of all its users together, and an instance that a superuser can reach has none.
 */
export async function lockDown(connection: Connection, target: DatabaseTarget): Promise<void> {
  if (!target.sandboxed && target.id === `user:${target.name}`) return;
  const secrets = await connection.rows(
    `SELECT name FROM system.main.duckdb_settings() WHERE name IN ${list(SECRET_SETTINGS)} AND value <> ''`,
  );
  const statements = [
    ...secrets.map(([name]) => `SET GLOBAL ${name} = ''`),
    // The gate knows the functions of loaded extensions only.
    "SET GLOBAL autoload_known_extensions = false",
  ];
  if (target.sandboxed) {
    // duckdb_extensions() lists this folder.
    const extensions = connection.database.config.extensionDirectory ?? join(homedir(), ".duckdb", "extensions");
    const folders = [extensions, ...target.allowedPaths, ...(target.lake ? [target.lake.dataPath] : [])];
    statements.push(
      `SET allowed_directories = ${list(folders)}`,
      `SET allowed_paths = ${list(target.allowedPaths.filter((path) => !path.endsWith("/")))}`,
      `SET allowed_configs = ${list([...SESSION_SETTINGS, ...SERVER_SETTINGS])}`,
      "SET enable_external_access = false",
      "SET lock_configuration = true",
    );
  }
  await connection.run(statements.join("; "));
}

function list(texts: readonly string[]): string {
  return `[${texts.map(quoteText).join(", ")}]`;
}
