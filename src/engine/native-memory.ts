import { setFlagsFromString } from "node:v8";
import { type DuckDBDataChunk, type DuckDBType, DuckDBTypeId } from "@duckdb/node-api";
import bindings, { type Vector } from "@duckdb/node-bindings";
import { collect } from "../heap.js";
import { free } from "../wire/index.js";

/**
 * DuckDB's client library frees results and chunks only when their small JavaScript handles are collected, and the
 * collector does not know what hangs on them. So the engine counts what it hands out, and asks for collections.
 */

// Buffers count against the old generation's limit, which V8 keeps so low that a stream of them would cause a full
// collection every few megabytes.
setFlagsFromString("--heap-growing-percent=200");

const MEGABYTE = 1024 * 1024;
const BYTES_PER_MINOR_COLLECTION = 16 * MEGABYTE;
const OLD_BYTES_PER_FULL_COLLECTION = 128 * MEGABYTE;

/** A handle in use during two minor collections grows old, and only a full one finds it. A large chunk's always does. */
const LARGE_CHUNK_BYTES = BYTES_PER_MINOR_COLLECTION / 4;
const SMALL_CHUNKS_GROWING_OLD = 1 / 16;

/** A vector has room for 2,048 values, of up to this size. A string's entry starts with its length. */
const ENTRY_BYTES = 16;
const ENTRY_WORDS = ENTRY_BYTES / 4;
const VECTOR_BYTES = 2048 * ENTRY_BYTES;
const INLINE_STRING_BYTES = 12;

const CAN_OVERFLOW = new Set([DuckDBTypeId.VARCHAR, DuckDBTypeId.BLOB, DuckDBTypeId.LIST, DuckDBTypeId.STRUCT]);

let youngBytes = 0;
let oldBytes = 0;

/** Gives about how many bytes the chunk holds. */
export function accountFor(chunk: DuckDBDataChunk, types: readonly DuckDBType[]): number {
  let bytes = types.length * VECTOR_BYTES;
  types.forEach((type, column) => {
    if (CAN_OVERFLOW.has(type.typeId)) {
      bytes += overflowBytes(bindings.data_chunk_get_vector(chunk.chunk, column), type, chunk.rowCount);
    }
  });
  oldBytes += bytes < LARGE_CHUNK_BYTES ? bytes * SMALL_CHUNKS_GROWING_OLD : bytes;
  if (oldBytes >= OLD_BYTES_PER_FULL_COLLECTION) collectAll();
  else accountForGarbage(bytes);
  return bytes;
}

/** For memory outside the JavaScript heap that is soon let go, such as buffers from a socket. */
export function accountForGarbage(bytes: number): void {
  youngBytes += bytes;
  if (youngBytes < BYTES_PER_MINOR_COLLECTION) return;
  youngBytes = 0;
  collect({ type: "minor" });
}

export function collectAll(): void {
  youngBytes = oldBytes = 0;
  collect();
}

/** What a vector holds outside its own entries. */
function overflowBytes(vector: Vector, type: DuckDBType, count: number): number {
  switch (type.typeId) {
    case DuckDBTypeId.VARCHAR:
    case DuckDBTypeId.BLOB:
      return stringBytes(vector, count);
    case DuckDBTypeId.LIST: {
      const size = bindings.list_vector_get_size(vector);
      return size * ENTRY_BYTES + overflowBytes(bindings.list_vector_get_child(vector), type.valueType, size);
    }
    case DuckDBTypeId.STRUCT:
      return type.entryTypes.reduce(
        (sum, member, index) => sum + overflowBytes(bindings.struct_vector_get_child(vector, index), member, count),
        0,
      );
    default:
      return 0;
  }
}

function stringBytes(vector: Vector, count: number): number {
  if (count === 0) return 0;
  const entries = bindings.vector_get_data(vector, count * ENTRY_BYTES);
  const words = new Uint32Array(entries.buffer, entries.byteOffset, count * ENTRY_WORDS);
  // The entry of a NULL is left as it was.
  const validity: Uint8Array | null = bindings.vector_get_validity(vector, Math.ceil(count / 64) * 8);
  let bytes = 0;
  for (let row = 0; row < count; row++) {
    if (validity && !((validity[row >> 3] ?? 0) & (1 << (row & 7)))) continue;
    const length = words[row * ENTRY_WORDS] ?? 0;
    if (length > INLINE_STRING_BYTES) bytes += length;
  }
  free([entries]);
  return bytes;
}
