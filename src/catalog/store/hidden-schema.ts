import { FORMATS } from "../../engine/format.js";
import { type Connection, HIDDEN_SCHEMA } from "../../engine/index.js";
import { quoteText } from "../../quote.js";
import type { SchemaObject } from "../model.js";
import { fullName } from "./names.js";
import { decodeAll, encode, formatOf } from "./records.js";
import type { Changes, Location } from "./snapshot.js";

/**
 * Definitions are only ever added, so transactions never conflict over them, on a lake either. Of an OID's rows the
 * one with the highest revision counts, and a NULL definition says that the object is gone.
 */
const OBJECTS = "objects";
const COUNTERS = "counters";

const COLUMNS = {
  [OBJECTS]: "oid BIGINT, revision BIGINT, definition VARCHAR",
  [COUNTERS]: "counter BIGINT, last_value BIGINT, is_called BOOLEAN, generation BIGINT, claimant VARCHAR",
};

export function objectsTable(location: Location): string {
  return fullName(location.catalog, HIDDEN_SCHEMA, OBJECTS);
}

export function countersTable(location: Location): string {
  return fullName(location.catalog, HIDDEN_SCHEMA, COUNTERS);
}

/** Writes only the first time that a database is opened. */
export async function ensureHiddenTables(connection: Connection, location: Location): Promise<void> {
  const present = await connection.rows(
    `SELECT table_name FROM duckdb_tables()
     WHERE database_name = ${quoteText(location.catalog)} AND schema_name = ${quoteText(HIDDEN_SCHEMA)}`,
  );
  for (const [name, columns] of Object.entries(COLUMNS)) {
    if (present.some(([table]) => table === name)) continue;
    await connection.run(`CREATE TABLE IF NOT EXISTS ${fullName(location.catalog, HIDDEN_SCHEMA, name)} (${columns})`);
  }
}

export interface Records {
  readonly objects: readonly SchemaObject[];
  /** With those of objects that are gone. */
  readonly oids: readonly number[];
  readonly revision: number;
  /** How many rows no longer count. */
  readonly superseded: number;
}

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
  const needed = Math.max(
    ...new Set([...changes.values()].map((object) => (object ? formatOf(object) : FORMATS.first))),
  );
  if (needed <= FORMATS.first) return;
  const format = fullName(location.catalog, HIDDEN_SCHEMA, "format");
  await connection.run(`INSERT INTO ${format} SELECT ${needed} EXCEPT FROM ${format}`);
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
