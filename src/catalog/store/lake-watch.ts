import type { Connection } from "../../engine/index.js";
import { latestSnapshot } from "../../lake/latest-snapshot.js";
import { quoteText } from "../../quote.js";
import { countersTable, objectsTable } from "./hidden-schema.js";
import type { Location } from "./snapshot.js";

/** Values that change whenever the lake, its schema or its counters do. */
export interface LakeState {
  readonly snapshot: string;
  readonly schema: string;
  readonly counters: string;
}

/** One round trip while nothing has been committed since `known`. */
export async function readLakeState(connection: Connection, location: Location, known?: LakeState): Promise<LakeState> {
  const { catalog } = location;
  const snapshot = await latestSnapshot(connection, known?.snapshot);
  if (snapshot === known?.snapshot) return known;
  // DuckLake builds its catalog anew, with new OIDs, for each version of the schema.
  const [[version, records, counters] = []] = await connection.rows(
    `SELECT (SELECT min(oid) FROM duckdb_schemas() WHERE database_name = ${quoteText(catalog)}),
       (SELECT sum(revision) FROM ${objectsTable(location)}), (SELECT count(*) FROM ${countersTable(location)})`,
  );
  return { snapshot, schema: `${version} ${records}`, counters: String(counters) };
}

/** After a commit that wrote to the lake: if there was no other since `known`, there is nothing to read back. */
export async function afterOwnCommit(connection: Connection, known: LakeState): Promise<LakeState> {
  const own = String(BigInt(known.snapshot) + 1n);
  const snapshot = await latestSnapshot(connection, own).catch(() => undefined);
  return snapshot === own ? { ...known, snapshot } : known;
}
