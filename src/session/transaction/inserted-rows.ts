import type { Snapshot } from "../../catalog/model.js";
import { storedName } from "../../catalog/store/index.js";
import type { Connection } from "../../engine/index.js";
import { FIRST_NEW_ROW } from "../../sql/functions/row-locations.js";
import { NO_FOOTPRINT } from "./footprint.js";
import type { Work } from "./journal.js";

/** A step whose outcome is a hash of the transaction's new rows in those tables. Undefined if there are none. */
export function insertedRowsCheck(
  connection: Connection,
  snapshot: Snapshot,
  oids: Iterable<number>,
): Work | undefined {
  const queries = [...oids].flatMap((oid) => {
    const table = snapshot.objects.get(oid);
    if (table?.kind !== "table" || table.columns.length === 0) return [];
    if (table.columns.some((column) => storedName(column).toLowerCase() === "rowid")) return [];
    return `(SELECT sum(hash(*COLUMNS(*))) FROM ${snapshot.sqlName(table)} WHERE rowid >= ${FIRST_NEW_ROW})`;
  });
  if (queries.length === 0) return undefined;
  const sql = `SELECT ${queries.join(", ")}`;
  return { footprint: NO_FOOTPRINT, run: async () => String(await connection.rows(sql)), bytes: () => sql.length };
}
