import type { CatalogContext, Row } from "../live.js";
import type { Snapshot } from "../model.js";

/** Where the rows of a catalog relation come from when no SQL file derives them. */
export type RowSource = { readonly defaults?: Row } & (
  | { readonly changes: "never"; rows(): readonly Row[] }
  /** `owner` is the OID of the asking user: there is no ownership within a database, so each user owns all of it. */
  | { readonly changes: "withSchema"; rows(snapshot: Snapshot, owner: number): readonly Row[] }
  | { readonly changes: "always"; rows(context: CatalogContext): readonly Row[] }
);

export type RowSources = Readonly<Record<string, RowSource>>;

export function fixed(rows: () => readonly Row[]): RowSource {
  return { changes: "never", rows };
}

/** `defaults` holds the value of each column that a row leaves out. */
export function fromSchema(rows: (snapshot: Snapshot, owner: number) => readonly Row[], defaults?: Row): RowSource {
  return { changes: "withSchema", rows, defaults };
}

export function fromServer(rows: (context: CatalogContext) => readonly Row[], defaults?: Row): RowSource {
  return { changes: "always", rows, defaults };
}
