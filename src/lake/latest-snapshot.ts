import type { LakeConfig } from "../config/model.js";
import type { Connection } from "../engine/connection.js";
import { quoteName, quoteText } from "../quote.js";
import { T } from "../types/index.js";
import { LAKE_CATALOG } from "./attach.js";

/** DuckLake attaches its metadata database under this name. */
const METADATA_CATALOG = `__ducklake_metadata_${LAKE_CATALOG}`;

/** One row with the id of the last snapshot. On PostgreSQL it is one round trip, with no transaction round it. */
function latestSql({ metadata, metadataSchema }: LakeConfig): string {
  const schema = metadataSchema ?? (metadata.kind === "postgres" ? "public" : "main");
  const table = `${quoteName(schema)}.ducklake_snapshot`;
  // To look for a function in the lake first, DuckDB would ask DuckLake after all.
  if (metadata.kind !== "postgres") {
    return `(SELECT system.main.max(snapshot_id) AS id FROM ${METADATA_CATALOG}.${table})`;
  }
  const query = quoteText(`SELECT max(snapshot_id) AS id FROM ${table}`);
  return `system.main.postgres_query('${METADATA_CATALOG}', ${query}, use_transaction = false)`;
}

/**
 * The id of the lake's last snapshot. A shared lake is asked before every transaction, and is mostly at `expected`,
 * which its metadata tells in a fraction of the time that DuckLake takes.
 */
export async function latestSnapshot(connection: Connection, expected: string | undefined): Promise<string> {
  const { lake } = connection.database.target;
  if (lake && expected !== undefined) {
    const values = [{ datum: BigInt(expected), type: T.int8 }];
    // If this fails, DuckLake is asked, and its error is the one that counts.
    const same = await connection.rows(`FROM ${latestSql(lake)} WHERE id = $1`, values).catch(() => []);
    if (same.length > 0) return expected;
  }
  const [[id] = []] = await connection.rows(`FROM ${LAKE_CATALOG}.current_snapshot()`);
  return String(id);
}
