import { type DuckDBDataChunk, type DuckDBType, VARCHAR } from "@duckdb/node-api";
import type { TableScript } from "../../engine/index.js";
import { PgError, SqlState } from "../../errors.js";
import { arrayOf, canonical, T, toDuckDb, type ValueType } from "../../types/index.js";

/** Rows reach DuckDB through a table function, so that it stores one batch while the next is being read. */

/** Writes one column of a parsed chunk into DuckDB's chunk. */
export type FillColumn = (output: DuckDBDataChunk, index: number) => void;

export interface ParsedChunk {
  /** Where each row ends in the data. */
  readonly lines: Int32Array;
  readonly columns: readonly FillColumn[];
}

export interface Feed {
  readonly types: readonly ValueType[];
  readonly chunks: readonly ParsedChunk[];
}

/** By the context of the connection that is loading. */
const feeds = new WeakMap<object, Feed>();

export async function withFeed<Result>(context: unknown, feed: Feed, run: () => Promise<Result>): Promise<Result> {
  const key = Object(context);
  feeds.set(key, feed);
  try {
    return await run();
  } finally {
    feeds.delete(key);
  }
}

/** The type in which a column's values are handed over. DuckDB casts from it to its own types, enums and JSON. */
export function fedType(type: ValueType): ValueType {
  if (type.element) return type.pg.name.startsWith("_") ? arrayOf(fedType(type.element), type.dimensions) : type;
  if (type.pg.labels || type.duckdb === "JSON") return T.text;
  if (!type.native) return type;
  return type.pg.category === "N" || type.pg.name === "json" || type.duckdb.endsWith("_NS") ? T.text : canonical(type);
}

/** The rows being loaded, with columns c0, c1 and so on. */
export function feedSql(types: readonly ValueType[]): string {
  const columns = types.map(({ native, pg, duckdb }, index) => {
    const value = native && pg.name === "json" ? `CAST(c${index} AS JSON)` : `c${index}`;
    return `CAST(${value} AS ${duckdb}) AS c${index}`;
  });
  return `(SELECT ${columns.join(", ") || "NULL"} FROM ${copyRows.name}())`;
}

function feedOf(context: unknown): Feed {
  const feed = feeds.get(Object(context));
  if (!feed) throw new PgError(SqlState.objectNotInPrerequisiteState, "no COPY is in progress");
  return feed;
}

export const copyRows: TableScript<unknown> = {
  name: "duckgres_copy_rows",
  parameters: [],
  bind(_args, context) {
    const { types, chunks } = feedOf(context);
    const held: DuckDBType[] = types.length === 0 ? [VARCHAR] : types.map((type) => toDuckDb(fedType(type)));
    return {
      columns: held.map((type, index) => ({ name: `c${index}`, type })),
      cardinality: chunks.reduce((sum, { lines }) => sum + lines.length, 0),
    };
  },
  open(_args, context, columnIndexes) {
    const chunks = feedOf(context).chunks.values();
    return (output) => {
      const chunk: ParsedChunk | undefined = chunks.next().value;
      output.rowCount = chunk?.lines.length ?? 0;
      for (const [index, column] of columnIndexes.entries()) chunk?.columns[column]?.(output, index);
    };
  },
};
