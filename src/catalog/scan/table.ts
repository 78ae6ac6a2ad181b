/** The table function through which DuckDB reads a row source. */

import { VARCHAR } from "@duckdb/node-api";
import duckdb from "@duckdb/node-bindings";
import type { TableScript } from "../../engine/index.js";
import { derived, remembered } from "../lazy.js";
import type { CatalogContext } from "../live.js";
import { type ColumnImage, chunked, imageOf, paste } from "./column-image.js";
import { CATALOG_SCAN, type Contents, contentsOf, findSource, type ScanColumn } from "./contents.js";

const encoded = derived((_: Contents) => new Map<ScanColumn, readonly ColumnImage[]>());
const chunksOf = derived(({ rows }: Contents) => chunked(rows));

/** A column is encoded when a query first reads it. */
function imagesOf(contents: Contents, column: ScanColumn): readonly ColumnImage[] {
  const { name, type, fallback } = column;
  return remembered(encoded(contents), column, () =>
    chunksOf(contents).map((rows) =>
      imageOf(
        type,
        rows.map((row) => row[name] ?? fallback),
      ),
    ),
  );
}

const catalogScan: TableScript<CatalogContext> = {
  name: CATALOG_SCAN,
  parameters: [VARCHAR],
  bind([name], context) {
    const { columns, source } = findSource(name);
    return { columns, cardinality: source.changes === "always" ? 1 : contentsOf(name, context).rows.length };
  },
  open([name], context, columnIndexes) {
    const contents = contentsOf(name, context);
    const columns = columnIndexes.map((index) => contents.columns[index]);
    const images = columns.map((column) => (column ? imagesOf(contents, column) : []));
    let chunk = 0;
    return (output) => {
      output.rowCount = chunksOf(contents)[chunk]?.length ?? 0;
      images.forEach((ofColumn, position) => {
        const image = ofColumn[chunk];
        if (image) paste(image, duckdb.data_chunk_get_vector(output.chunk, position));
      });
      chunk++;
    };
  },
};

export const catalogTables: readonly TableScript<CatalogContext>[] = [catalogScan];
