import { createHash } from "node:crypto";
import type { DuckDBType } from "@duckdb/node-api";
import { PgError, SqlState } from "../../errors.js";
import { toDuckDb } from "../../types/index.js";
import { derived, remembered } from "../lazy.js";
import type { CatalogContext, Cell, Row } from "../live.js";
import type { Snapshot } from "../model.js";
import { roleOid } from "../roles.js";
import { rowSources } from "../rows/index.js";
import type { RowSource } from "../rows/source.js";
import { scopeOf } from "../scope.js";
import { type SystemRelation, systemRelation } from "../system/relations.js";

/** `duckgres_catalog('pg_class')` gives a row source's rows. Stored views hold the name. */
export const CATALOG_SCAN = "duckgres_catalog";

const FIRST_NORMAL_XID = 3;

export interface ScanColumn {
  readonly name: string;
  readonly type: DuckDBType;
  /** Its value in a row that leaves it out. */
  readonly fallback: Cell;
}

/** A source's rows at one moment. It is the same object for as long as they cannot have changed. */
export interface Contents {
  readonly columns: readonly ScanColumn[];
  readonly rows: readonly Row[];
}

const scanColumns = derived(({ oid, name, columns }: SystemRelation): readonly ScanColumn[] => {
  const defaults: Row = { ...rowSources[name]?.defaults, tableoid: oid, xmin: FIRST_NORMAL_XID };
  return columns.map(({ name, type }) => ({ name, type: toDuckDb(type), fallback: defaults[name] }));
});

const fixedContents = new Map<string, Contents>();
const snapshotContents = derived((_: Snapshot) => new Map<string, Contents>());

/** Clients watch `xmin` to notice DDL, so it changes with the schema. */
const schemaXid = derived(
  ({ version }: Snapshot) => FIRST_NORMAL_XID + (createHash("sha256").update(version).digest().readUInt32BE() >>> 2),
);

export function findSource(name: unknown): { columns: readonly ScanColumn[]; source: RowSource } {
  const relation = systemRelation("pg_catalog", String(name));
  const source = relation && rowSources[relation.name];
  if (!source) throw new PgError(SqlState.undefinedTable, `relation "pg_catalog.${name}" does not exist`);
  return { columns: scanColumns(relation), source };
}

export function contentsOf(name: unknown, context: CatalogContext): Contents {
  const { columns, source } = findSource(name);
  switch (source.changes) {
    case "never":
      return remembered(fixedContents, String(name), () => ({ columns, rows: source.rows() }));
    case "always":
      return { columns, rows: source.rows(context) };
    case "withSchema": {
      const { snapshot } = scopeOf(context.environment);
      const owner = roleOid(context.environment.user);
      return remembered(snapshotContents(snapshot), `${name} ${owner}`, () => ({
        columns: columns.map((each) => (each.name === "xmin" ? { ...each, fallback: schemaXid(snapshot) } : each)),
        rows: source.rows(snapshot, owner),
      }));
    }
  }
}
