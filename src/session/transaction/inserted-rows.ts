import type { Snapshot } from "../../catalog/model.js";
import type { Connection } from "../../engine/index.js";
import { NO_FOOTPRINT } from "./footprint.js";
import type { Work } from "./journal.js";

/** DuckDB numbers the rows that a transaction has inserted from here, until it commits (`MAX_ROW_ID`). */
const FIRST_UNCOMMITTED_ROW = 36_028_797_018_960_000n;

/** A step whose outcome is a hash of the transaction's new rows in those tables. Undefined if there are none. */
export function insertedRowsCheck(
  connection: Connection,
  snapshot: Snapshot,
  oids: Iterable<number>,
): Work | undefined {
  const queries = [...oids].flatMap((oid) => {
    const table = snapshot.objects.get(oid);
    if (table?.kind !== "table" || table.columns.length === 0) return [];
    if (table.columns.some(({ name }) => name.toLowerCase() === "rowid")) return [];
    return `(SELECT sum(hash(*COLUMNS(*))) FROM ${snapshot.sqlName(table)} WHERE rowid >= ${FIRST_UNCOMMITTED_ROW})`;
  });
  if (queries.length === 0) return undefined;
  const sql = `SELECT ${queries.join(", ")}`;
  return { footprint: NO_FOOTPRINT, run: async () => String(await connection.rows(sql)), bytes: () => sql.length };
}
