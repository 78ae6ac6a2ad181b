import { PgError, SqlState } from "../errors.js";
import type { Connection } from "./connection.js";

/** Holds what the server knows beyond DuckDB's catalog, beside the tables that it describes. */
export const HIDDEN_SCHEMA = "__duckgres";

/**
 * Covers the hidden schema and the names of the scripts that stored SQL calls. A database has the lowest format that
 * holds its objects, so that earlier releases can still open it.
 */
export const FORMATS = { first: 1, userTypes: 2, money: 3 } as const;
export const FORMAT_VERSION = Math.max(...Object.values(FORMATS));

/** Refuses the connection's current catalog if a later release has written it. Stamps a new one, and says so. */
export async function checkFormat(connection: Connection, databaseName: string): Promise<boolean> {
  const version = await storedVersion(connection);
  if (version === undefined) {
    await connection.run(`
      BEGIN;
      CREATE SCHEMA IF NOT EXISTS ${HIDDEN_SCHEMA};
      CREATE TABLE ${HIDDEN_SCHEMA}.format (version INTEGER);
      INSERT INTO ${HIDDEN_SCHEMA}.format VALUES (${FORMATS.first});
      COMMIT`);
  } else if (version > FORMAT_VERSION) {
    throw new PgError(
      SqlState.objectNotInPrerequisiteState,
      `database "${databaseName}" has storage format ${version}, but this release reads formats up to ${FORMAT_VERSION}`,
      { hint: "Run the release of duckgres that wrote it, or a later one." },
    );
  }
  return version === undefined;
}

async function storedVersion(connection: Connection): Promise<number | undefined> {
  try {
    const [row] = await connection.rows(`SELECT max(version) FROM ${HIDDEN_SCHEMA}.format`);
    return Number(row?.[0]);
  } catch (error) {
    if (error instanceof PgError && error.code === SqlState.undefinedTable) return undefined;
    throw error;
  }
}
