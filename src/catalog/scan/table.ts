import { createHash } from "node:crypto";
import { type DuckDBType, VARCHAR } from "@duckdb/node-api";
import duckdb from "@duckdb/node-bindings";
import type { TableScript } from "../../engine/index.js";
import { PgError, SqlState } from "../../errors.js";
import { toDuckDb } from "../../types/index.js";
import { derived, remembered } from "../lazy.js";
import type { CatalogContext, Row } from "../live.js";
import type { Snapshot } from "../model.js";
import { roleOid } from "../roles.js";
import { rowSources } from "../rows/index.js";
import type { RowSource } from "../rows/source.js";
import { scopeOf } from "../scope.js";
import { type SystemRelation, systemRelation } from "../system/relations.js";
import { type ColumnImage, imageOf, paste } from "./column-image.js";

/** `duckgres_catalog('pg_class')` gives a row source's rows. Stored views hold the name. */
export const CATALOG_SCAN = "duckgres_catalog";

const CHUNK_ROWS = duckdb.vector_size();
const FIRST_NORMAL_XID = 3;

interface ScanColumn {
  readonly name: string;
  readonly type: DuckDBType;
}

/** A source's rows at one moment. A column is encoded when a query first reads it. */
class Contents {
  private readonly images = new Map<ScanColumn, readonly ColumnImage[]>();

  constructor(
    readonly rows: readonly Row[],
    private readonly defaults: Row,
  ) {}

  column(column: ScanColumn): readonly ColumnImage[] {
    const { name, type } = column;
    const fallback = this.defaults[name];
    return remembered(this.images, column, () =>
      Array.from({ length: Math.ceil(this.rows.length / CHUNK_ROWS) }, (_, chunk) => {
        const rows = this.rows.slice(chunk * CHUNK_ROWS, (chunk + 1) * CHUNK_ROWS);
        return imageOf(
          type,
          rows.map((row) => row[name] ?? fallback),
        );
      }),
    );
  }
}

const scanColumns = derived((relation: SystemRelation): readonly ScanColumn[] =>
  relation.columns.map(({ name, type }) => ({ name, type: toDuckDb(type) })),
);

const fixedContents = new Map<string, Contents>();
const snapshotContents = derived((_: Snapshot) => new Map<string, Contents>());

/** Clients watch `xmin` to notice DDL, so it changes with the schema. */
function schemaXid({ version }: Snapshot): number {
  return FIRST_NORMAL_XID + (createHash("sha256").update(version).digest().readUInt32BE() >>> 2);
}

function contentsOf({ oid, name }: SystemRelation, source: RowSource, context: CatalogContext): Contents {
  const defaults = { ...source.defaults, tableoid: oid, xmin: FIRST_NORMAL_XID };
  switch (source.changes) {
    case "never":
      return remembered(fixedContents, name, () => new Contents(source.rows(), defaults));
    case "always":
      return new Contents(source.rows(context), defaults);
    case "withSchema": {
      const { snapshot } = scopeOf(context.environment);
      const owner = roleOid(context.environment.user);
      const build = () => new Contents(source.rows(snapshot, owner), { ...defaults, xmin: schemaXid(snapshot) });
      return remembered(snapshotContents(snapshot), `${name} ${owner}`, build);
    }
  }
}

function find(argument: unknown): { relation: SystemRelation; source: RowSource } {
  const name = String(argument);
  const relation = systemRelation("pg_catalog", name);
  const source = relation && rowSources[name];
  if (!source) throw new PgError(SqlState.undefinedTable, `relation "pg_catalog.${name}" does not exist`);
  return { relation, source };
}

export const catalogScan: TableScript<CatalogContext> = {
  name: CATALOG_SCAN,
  parameters: [VARCHAR],
  bind([name], context) {
    const { relation, source } = find(name);
    const cardinality = source.changes === "always" ? 1 : contentsOf(relation, source, context).rows.length;
    return { columns: scanColumns(relation), cardinality };
  },
  open([name], context, columnIndexes) {
    const { relation, source } = find(name);
    const contents = contentsOf(relation, source, context);
    const columns = columnIndexes.map((index) => scanColumns(relation)[index]);
    const images = columns.map((column) => (column ? contents.column(column) : []));
    let chunk = 0;
    return (output) => {
      output.rowCount = Math.max(0, Math.min(CHUNK_ROWS, contents.rows.length - chunk * CHUNK_ROWS));
      images.forEach((ofColumn, position) => {
        const image = ofColumn[chunk];
        if (image) paste(image, duckdb.data_chunk_get_vector(output.chunk, position));
      });
      chunk++;
    };
  },
};
