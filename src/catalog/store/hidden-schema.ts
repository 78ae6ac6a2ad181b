import { type Connection, HIDDEN_SCHEMA } from "../../engine/index.js";
import { quoteName, quoteText } from "../../quote.js";
import type { SchemaObject } from "../model.js";
import { fullName } from "./names.js";
import { decodeAll, encode } from "./records.js";
import type { Changes, Location } from "./snapshot.js";

/**
 * Definitions are only ever added, so transactions never conflict over them, on a lake either. Of an OID's rows the
 * one with the highest revision counts, and a NULL definition says that the object is gone.
 */
const OBJECTS = "objects";
const COUNTERS = "counters";

function objectsTable(location: Location): string {
  return fullName(location.catalog, HIDDEN_SCHEMA, OBJECTS);
}

export function countersTable(location: Location): string {
  return fullName(location.catalog, HIDDEN_SCHEMA, COUNTERS);
}

export async function hasHiddenTables(connection: Connection, { catalog }: Location): Promise<boolean> {
  const rows = await connection.rows(
    `SELECT 1 FROM duckdb_tables() WHERE database_name = ${quoteText(catalog)}
       AND schema_name = ${quoteText(HIDDEN_SCHEMA)} AND table_name = '${COUNTERS}'`,
  );
  return rows.length > 0;
}

export async function createHiddenTables(connection: Connection, location: Location): Promise<void> {
  await connection.run(
    `CREATE SCHEMA IF NOT EXISTS ${quoteName(location.catalog)}.${quoteName(HIDDEN_SCHEMA)};
     CREATE TABLE IF NOT EXISTS ${objectsTable(location)} (oid BIGINT, revision BIGINT, definition VARCHAR);
     CREATE TABLE IF NOT EXISTS ${countersTable(location)} (counter BIGINT, last_value BIGINT, is_called BOOLEAN)`,
  );
}

export interface Records {
  readonly objects: readonly SchemaObject[];
  /** With those of objects that are gone. */
  readonly oids: readonly number[];
  readonly revision: number;
  /** How many rows no longer count. */
  readonly superseded: number;
}

export const NO_RECORDS: Records = { objects: [], oids: [], revision: 0, superseded: 0 };

export async function readRecords(connection: Connection, location: Location): Promise<Records> {
  const rows = await connection.rows(
    `SELECT arg_max_null(definition, revision), max(revision), count(*), oid
     FROM ${objectsTable(location)} GROUP BY oid ORDER BY oid`,
  );
  const texts = rows.flatMap(([definition]) => (typeof definition === "string" ? definition : []));
  return {
    objects: await decodeAll(connection, texts),
    oids: rows.map((row) => Number(row[3])),
    revision: rows.reduce((highest, [, revision]) => Math.max(highest, Number(revision)), 0),
    superseded: rows.reduce((sum, [, , count]) => sum + Number(count), 0) - texts.length,
  };
}

/** The last change that the connection's transaction can see. */
export async function visibleRevision(connection: Connection, location: Location): Promise<number> {
  const [[revision] = []] = await connection.rows(`SELECT max(revision) FROM ${objectsTable(location)}`);
  return Number(revision);
}

export async function writeRecords(connection: Connection, location: Location, changes: Changes, revision: number) {
  const rows = [...changes].map(
    ([oid, object]) => `(${oid}, ${revision}, ${object ? quoteText(encode(object)) : "NULL"})`,
  );
  await connection.run(`INSERT INTO ${objectsTable(location)} VALUES ${rows.join(", ")}`);
}

/** Deletes the rows that no longer count, but for those that hold the highest revision. */
export async function compactRecords(connection: Connection, location: Location): Promise<void> {
  const table = objectsTable(location);
  await connection.run(
    `DELETE FROM ${table} AS old
     WHERE revision < (SELECT max(revision) FROM ${table} WHERE oid = old.oid)
        OR (definition IS NULL AND revision < (SELECT max(revision) FROM ${table}))`,
  );
}
