import type { DuckDBDataChunk, DuckDBType } from "@duckdb/node-api";
import type { Datum, ValueType } from "../types/model.js";

/**
 * A scalar function written in JavaScript, for what SQL cannot do. It runs on the event loop, so it must not block.
 * `Context` is what the calling connection was opened with. A `PgError` that it throws reaches the client whole.
 * Views and defaults store its name, which makes the name part of the storage format.
 */
export interface ScriptFunction<Context> {
  readonly name: string;
  readonly parameters: readonly ValueType[];
  readonly returns: ValueType;
  /** Has an effect, or reads what can change between executions: DuckDB must not fold it into a constant. */
  readonly volatile: boolean;
  /** `run` sees NULL arguments. Otherwise one NULL argument gives NULL. */
  readonly acceptsNull: boolean;
  /** It has no effect, and reads nothing of its context but the formats of dates and numbers. */
  readonly impersonal?: boolean;
  run(args: readonly Datum[], context: Context): Datum;
}

/** A table function written in JavaScript. */
export interface TableScript<Context> {
  readonly name: string;
  readonly parameters: readonly DuckDBType[];
  bind(args: Datum[], context: Context): TableShape;
  /** Called for each execution, with the columns wanted. Its result fills one chunk a call; an empty one is the end. */
  open(args: Datum[], context: Context, columnIndexes: number[]): (output: DuckDBDataChunk) => void;
}

export interface TableShape {
  readonly columns: readonly { readonly name: string; readonly type: DuckDBType }[];
  /** An estimate, for the optimizer. */
  readonly cardinality: number;
}
