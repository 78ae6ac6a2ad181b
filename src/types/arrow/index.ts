/** Results as Arrow, for Flight SQL. Imported only when needed, as Arrow's library takes a while to load. */

import type { DuckDBDataChunk, DuckDBType } from "@duckdb/node-api";
import bindings from "@duckdb/node-bindings";
import * as arrow from "apache-arrow";
import { free, MESSAGE_HEADER, recycle, spareBuffer } from "../../wire/index.js";
import type { Field } from "../model.js";
import { formatType } from "../typmod.js";
import { type Body, bytesOf, join } from "./body.js";
import { type ArrowColumn, arrowColumn, writeColumn } from "./columns.js";
import { type BatchForm, batchPieces, schemaBytes } from "./ipc.js";
import { selectRange } from "./selection.js";

/** The backend messages that stand for RowDescription and DataRow: an encapsulated schema, and a batch. */
export const ARROW_SCHEMA = "a";
export const ARROW_BATCH = "b";

/** gRPC clients take 4 MB in a message unless told otherwise. */
const MAX_BATCH_BYTES = 3 * 1024 * 1024;
/** Chunks are joined up to this size, since server and client both pay for each batch. */
const USUAL_BATCH_BYTES = 1000 * 1024;
const MAX_CHUNKS_IN_BATCH = 64;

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

/** Makes record batches of a result's chunks. */
export class ArrowEncoder {
  readonly #columns: readonly ArrowColumn[];
  readonly #waiting: Body[] = [];
  #waitingBytes = 0;

  constructor(
    fields: readonly Field[],
    private readonly form: BatchForm,
  ) {
    this.#columns = fields.map(({ type }) => arrowColumn(type));
  }

  /** Gives the batches that these rows complete. */
  *encode(chunk: DuckDBDataChunk, actual: readonly DuckDBType[], from: number, to: number): Iterable<Buffer> {
    const body: Body = { rowCount: to - from, nodes: [], parts: [] };
    for (const [index, held] of actual.entries()) {
      const column = this.#columns[index];
      if (column)
        writeColumn(body, column, selectRange(bindings.data_chunk_get_vector(chunk.chunk, index), from, to), held);
    }
    const bytes = bytesOf(body);
    if (bytes > MAX_BATCH_BYTES && body.rowCount > 1) {
      release([body]);
      const step = Math.ceil(body.rowCount / (Math.ceil(bytes / MAX_BATCH_BYTES) + 1));
      for (let start = from; start < to; start += step)
        yield* this.encode(chunk, actual, start, Math.min(start + step, to));
      return;
    }
    if (this.#waitingBytes + bytes > MAX_BATCH_BYTES) yield* this.flush();
    this.#waiting.push(body);
    this.#waitingBytes += bytes;
    // The next chunk is probably as large.
    if (this.#waitingBytes + bytes > USUAL_BATCH_BYTES || this.#waiting.length === MAX_CHUNKS_IN_BATCH)
      yield* this.flush();
  }

  /** Gives the rows that wait for more. */
  flush(): Buffer[] {
    const bodies = this.#waiting.splice(0);
    this.#waitingBytes = 0;
    if (bodies.length === 0) return [];
    const message = backendMessage(ARROW_BATCH, batchPieces(join(bodies), this.form));
    release(bodies);
    return [message];
  }
}

function release(bodies: readonly Body[]): void {
  free(bodies.flatMap(({ parts }) => parts.map(({ data }) => data).filter((data) => !recycle(data))));
}
