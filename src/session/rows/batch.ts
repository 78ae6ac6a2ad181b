import { DuckDBDataChunk, type DuckDBType, VARCHAR } from "@duckdb/node-api";
import type { ResultStream } from "../../engine/index.js";
import { createRowEncoder, type Field, type FormatSettings, type RowEncoder } from "../../types/index.js";
import type { Format } from "../../wire/index.js";
import type { Running } from "../running.js";
import { ReadAhead } from "./read-ahead.js";

/** How a client wants its rows. */
export interface RowFormat {
  /** One for each column. */
  readonly formats: readonly Format[];
  readonly settings: FormatSettings;
}

/** Consecutive rows of a result. */
export interface Batch {
  /** DataRow messages, each piece holding whole ones. A piece that has been sent is gone: its memory is used again. */
  encode(format: RowFormat, from: number, to: number): Iterable<Buffer>;
  /** Absent once the rows have been spilled to disk. */
  readonly vectors?: { readonly chunk: DuckDBDataChunk; readonly types: readonly DuckDBType[] };
}

/** Rows `from` to `to` (exclusive) of a batch. Never empty. */
export interface Slice {
  readonly batch: Batch;
  readonly from: number;
  readonly to: number;
}

export interface RowSource {
  /** Null after the last row. */
  next(): Promise<Slice | null>;
  close(): Promise<void>;
}

const CHUNK_ROWS = 2048;

export function sameFormat(left: RowFormat, right: RowFormat): boolean {
  return left.settings === right.settings && left.formats.every((format, index) => format === right.formats[index]);
}

/** Makes slices of one result's chunks, which share an encoder. */
export function slicer(columns: readonly Field[], types: readonly DuckDBType[]): (chunk: DuckDBDataChunk) => Slice {
  let last: { format: RowFormat; encoder: RowEncoder } | undefined;
  const encoderFor = (format: RowFormat): RowEncoder => {
    if (!last || !sameFormat(last.format, format)) {
      const valueTypes = columns.map((column) => column.type);
      last = { format, encoder: createRowEncoder(valueTypes, types, format.formats, format.settings) };
    }
    return last.encoder;
  };
  return (chunk) => ({
    batch: { vectors: { chunk, types }, encode: (format, from, to) => encoderFor(format).encode(chunk, from, to) },
    from: 0,
    to: chunk.rowCount,
  });
}

/** DuckDB produces the next chunks while the caller encodes and sends this one. */
export function streamedRows(stream: ResultStream, columns: readonly Field[], running: Running): RowSource {
  const slice = slicer(columns, stream.types);
  const chunks = new ReadAhead(stream);
  return {
    async next() {
      const chunk = await chunks.next();
      running.check();
      await running.settle();
      return chunk && slice(chunk);
    },
    close: () => stream.close(),
  };
}

export function listedRows(slices: readonly Slice[]): RowSource {
  let index = 0;
  return { next: async () => slices[index++] ?? null, close: async () => {} };
}

/** The rows of SHOW and EXPLAIN. */
export function textRows(columns: readonly Field[], rows: readonly (readonly string[])[]): RowSource {
  const types = columns.map(() => VARCHAR);
  const slice = slicer(columns, types);
  const slices: Slice[] = [];
  for (let start = 0; start < rows.length; start += CHUNK_ROWS) {
    const chunk = DuckDBDataChunk.create(types);
    chunk.setRows(rows.slice(start, start + CHUNK_ROWS));
    slices.push(slice(chunk));
  }
  return listedRows(slices);
}
