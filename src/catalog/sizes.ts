/** DuckDB packs tables into shared, compressed blocks. A size is its count of rows times an estimated row width. */

import type { ValueType } from "../types/index.js";
import { entryOf } from "./members.js";
import { type IndexDef, type Snapshot, TEMP_SCHEMA } from "./model.js";
import { relations } from "./names/objects.js";
import { storedName, storedSchema } from "./store/names.js";

/** PostgreSQL's planner assumes this of a value of variable length. */
const VARIABLE_WIDTH = 32;
const ROW_ID_WIDTH = 8;

/** `schema/table` as DuckDB names the table that holds the relation's rows. */
export function storageKey(snapshot: Snapshot, oid: number): string | undefined {
  const found = entryOf(snapshot, oid, "table", "index");
  const table = found?.kind === "index" ? found.table : found;
  return table && `${table.schema === TEMP_SCHEMA ? TEMP_SCHEMA : storedSchema(table.schema)}/${storedName(table)}`;
}

function width(columns: readonly { readonly type: ValueType }[]): number {
  return columns.reduce((sum, { type }) => sum + (type.pg.length > 0 ? type.pg.length : VARIABLE_WIDTH), 0);
}

function indexWidth({ keys }: IndexDef): number {
  return ROW_ID_WIDTH + width(keys);
}

/** Bytes for each row: of the relation itself, of its indexes, or both. Undefined if there is no such relation. */
export function rowWidth(snapshot: Snapshot, oid: number, own: boolean, indexes: boolean): number | undefined {
  const found = entryOf(snapshot, oid, "table", "index");
  if (!found) return relations.locate(snapshot, oid) && 0;
  if (found.kind === "index") return own ? indexWidth(found.index) : 0;
  const ofIndexes = found.indexes.reduce((sum, index) => sum + indexWidth(index), 0);
  return (own ? width(found.columns) : 0) + (indexes ? ofIndexes : 0);
}
