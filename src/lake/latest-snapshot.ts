import type { LakeConfig } from "../config/model.js";
import type { Connection } from "../engine/connection.js";
import type { Database } from "../engine/database.js";
import { quoteName, quoteText } from "../quote.js";
import { T } from "../types/index.js";
import { LAKE_CATALOG } from "./attach.js";
import { type DirectMetadata, directMetadata } from "./direct-metadata.js";

/** DuckLake attaches its metadata database under this name. */
const METADATA_CATALOG = `__ducklake_metadata_${LAKE_CATALOG}`;

const directs = new WeakMap<Database, DirectMetadata>();

function directOf(database: Database, connection: string, query: string): DirectMetadata {
  const known = directs.get(database);
  if (known) return known;
  const direct = directMetadata(connection, query);
  directs.set(database, direct);
  database.beforeClose(direct.close);
  return direct;
}

/** By the metadata alone, which takes a fraction of the time that DuckLake does. */
async function isLatest(
  connection: Connection,
  { metadata, metadataSchema }: LakeConfig,
  id: string,
): Promise<boolean> {
  const schema = metadataSchema ?? (metadata.kind === "postgres" ? "public" : "main");
  const table = `${quoteName(schema)}.ducklake_snapshot`;
  const holds = async (source: string) => {
    // If this fails, DuckLake is asked, and its error is the one that counts.
    const values = [{ datum: BigInt(id), type: T.int8 }];
    return (await connection.rows(`FROM ${source} WHERE id = $1`, values).catch(() => [])).length > 0;
  };
  // To look for a function in the lake first, DuckDB would ask DuckLake after all.
  if (metadata.kind !== "postgres") {
    return holds(`(SELECT system.main.max(snapshot_id) AS id FROM ${METADATA_CATALOG}.${table})`);
  }
  const query = `SELECT max(snapshot_id) AS id FROM ${table}`;
  const latest = await directOf(connection.database, metadata.connection, query).read();
  if (latest !== undefined) return latest === id;
  return holds(`system.main.postgres_query('${METADATA_CATALOG}', ${quoteText(query)}, use_transaction = false)`);
}

/** The id of the lake's last snapshot. A shared lake is asked before every transaction, and is mostly at `expected`. */
export async function latestSnapshot(connection: Connection, expected: string | undefined): Promise<string> {
  const { lake } = connection.database.target;
  if (lake && expected !== undefined && (await isLatest(connection, lake, expected))) return expected;
  const [[id] = []] = await connection.rows(`FROM ${LAKE_CATALOG}.current_snapshot()`);
  return String(id);
}
