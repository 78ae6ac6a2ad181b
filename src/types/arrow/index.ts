/** Results as Arrow, for Flight SQL. Imported only when needed, as Arrow's library takes a while to load. */
import type { DuckDBDataChunk, DuckDBType } from "@duckdb/node-api";
import bindings from "@duckdb/node-bindings";
import * as arrow from "apache-arrow";
import { free, recycle, spareBuffer } from "../../wire/spare-buffers.js";
import type { Field } from "../model.js";
import { formatType } from "../typmod.js";
import { type ArrowColumn, arrowColumn, type Body, writeColumn } from "./columns.js";
import { batchPieces, schemaBytes } from "./ipc.js";
import { selectRange } from "./selection.js";

/** The types of the backend messages that stand for RowDescription and DataRow. One holds an encapsulated schema, the other a `FlightData`. */
export const ARROW_SCHEMA = "a";
export const ARROW_BATCH = "b";

/** gRPC clients take 4 MB in a message unless told otherwise. */
const BATCH_BYTES = 3 * 1024 * 1024;
const MESSAGE_HEADER = 5;

function backendMessage(type: string, pieces: readonly Uint8Array[]): Buffer {
  const bytes = spareBuffer(pieces.reduce((sum, { length }) => sum + length, MESSAGE_HEADER));
  let at = MESSAGE_HEADER;
  for (const piece of pieces) {
    bytes.set(piece, at);
    at += piece.length;
  }
  bytes.write(type);
  bytes.writeInt32BE(bytes.length - 1, 1);
  return bytes;
}

export function arrowSchema(fields: readonly Field[]): arrow.Schema {
  const field = ({ name, type }: Field) =>
    new arrow.Field(name, arrowColumn(type).type, true, new Map([["ARROW:FLIGHT:SQL:TYPE_NAME", formatType(type)]]));
  return new arrow.Schema(fields.map(field));
}

export function describeAsArrow(fields: readonly Field[]): Buffer {
  return backendMessage(ARROW_SCHEMA, [schemaBytes(arrowSchema(fields))]);
}

export type ArrowEncoder = (
  chunk: DuckDBDataChunk,
  actual: readonly DuckDBType[],
  from: number,
  to: number,
) => Iterable<Buffer>;

export function createArrowEncoder(fields: readonly Field[]): ArrowEncoder {
  const columns: readonly ArrowColumn[] = fields.map(({ type }) => arrowColumn(type));
  return function* encode(chunk, actual, from, to): Iterable<Buffer> {
    const body: Body = { nodes: [], buffers: [] };
    for (const [index, held] of actual.entries()) {
      const column = columns[index];
      if (column)
        writeColumn(body, column, selectRange(bindings.data_chunk_get_vector(chunk.chunk, index), from, to), held);
    }
    const parts = Math.min(
      Math.ceil(body.buffers.reduce((sum, { length }) => sum + length, 0) / BATCH_BYTES),
      to - from,
    );
    const message = parts <= 1 && backendMessage(ARROW_BATCH, batchPieces(to - from, body));
    free(body.buffers.filter((buffer) => !recycle(buffer)));
    if (message) yield message;
    const step = Math.ceil((to - from) / (parts + 1));
    for (let start = from; parts > 1 && start < to; start += step)
      yield* encode(chunk, actual, start, Math.min(start + step, to));
  };
}
