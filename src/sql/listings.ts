/** DuckDB's own listings, without the schema in which the server keeps its records. */

import { HIDDEN_SCHEMA } from "../engine/format.js";
import { quoteText } from "../quote.js";

const hidden = quoteText(HIDDEN_SCHEMA);

const BY_SCHEMA = ["tables", "columns", "schemas", "constraints", "indexes", "views"].map((kind) => `duckdb_${kind}`);

const FILTERS: ReadonlyMap<string, string> = new Map([
  ...BY_SCHEMA.map((name) => [name, `schema_name <> ${hidden}`] as const),
  ...["sqlite_master", "sqlite_schema"].map((name) => [name, `NOT contains(sql, ${hidden} || '.')`] as const),
]);

/** `sql` reads the view or table function of that name. Undefined if it is not a listing. */
export function filteredListing(name: string, sql: string): string | undefined {
  const filter = FILTERS.get(name);
  return filter && `(SELECT * FROM ${sql} WHERE ${filter})`;
}

export const ALL_TABLES = `SELECT * FROM (SHOW ALL TABLES) WHERE schema <> ${hidden}`;
