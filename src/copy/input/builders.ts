import { isUtf8 } from "node:buffer";
import bindings from "@duckdb/node-bindings";
import { needsConversion } from "../../types/encodings.js";
import { type Datum, type FormatSettings, modifiersOf, type ValueType } from "../../types/index.js";
import { INLINE_BYTES } from "../../types/rows/kinds.js";
import { type FillColumn, fedType } from "./feed.js";
import { type QuickValue, quickValue } from "./quick-values.js";

export const CHUNK_ROWS = 2048;

/** Gathers one column of one chunk. */
export interface Builder {
  /** Takes a field as it was sent. False if it needs the type's input function, and then `set`. */
  add(row: number, bytes: Buffer, start: number, end: number): boolean;
  set(row: number, datum: Datum): void;
  finish(rowCount: number): FillColumn;
}

const STRING_TYPES = new Set(["text", "varchar", "bpchar"]);

export function builderFactory(type: ValueType, binary: boolean, settings: FormatSettings): () => Builder {
  const quick = quickValue(type, binary, settings);
  if (quick) return () => new FixedBuilder(quick);
  if (fedType(type).duckdb !== "VARCHAR") return () => new DatumBuilder();
  const asSent =
    STRING_TYPES.has(type.pg.name) && !type.pg.labels && !(binary && needsConversion(settings.clientEncoding));
  const limit = asSent ? (modifiersOf(type)[0] ?? Infinity) : -1;
  return () => new StringBuilder(limit, type.pg.name === "bpchar", binary);
}

class DatumBuilder implements Builder {
  private readonly values: Datum[] = [];

  add(): boolean {
    return false;
  }

  set(row: number, datum: Datum): void {
    this.values[row] = datum;
  }

  finish(): FillColumn {
    return (output, index) => output.setColumnValues(index, this.values);
  }
}

/** Builds a vector's memory in JavaScript, to be copied in by one call. */
class VectorImage {
  readonly data: DataView<ArrayBuffer>;
  private validity: Uint8Array<ArrayBuffer> | undefined;

  constructor(private readonly size: number) {
    this.data = new DataView(new ArrayBuffer(CHUNK_ROWS * size));
  }

  setNull(row: number): void {
    this.validity ??= new Uint8Array(CHUNK_ROWS / 8).fill(0xff);
    this.validity[row >> 3] = (this.validity[row >> 3] ?? 0) & ~(1 << (row & 7));
  }

  copyTo(vector: bindings.Vector, rowCount: number, data = this.data): void {
    bindings.copy_data_to_vector(vector, 0, data.buffer, 0, rowCount * this.size);
    if (!this.validity) return;
    bindings.vector_ensure_validity_writable(vector);
    bindings.copy_data_to_vector_validity(vector, 0, this.validity.buffer, 0, Math.ceil(rowCount / 64) * 8);
  }
}

class FixedBuilder implements Builder {
  private readonly image: VectorImage;
  private readonly unusual = new Map<number, Datum>();

  constructor(private readonly quick: QuickValue) {
    this.image = new VectorImage(quick.size);
  }

  add(row: number, bytes: Buffer, start: number, end: number): boolean {
    return this.quick.read(bytes, start, end, this.image.data, row * this.quick.size);
  }

  set(row: number, datum: Datum): void {
    if (datum === null) this.image.setNull(row);
    else this.unusual.set(row, datum);
  }

  finish(rowCount: number): FillColumn {
    return (output, index) => {
      this.image.copyTo(bindings.data_chunk_get_vector(output.chunk, index), rowCount);
      if (this.unusual.size === 0) return;
      const vector = output.getColumnVector(index);
      for (const [row, datum] of this.unusual) vector.setItem(row, datum);
      vector.flush();
    };
  }
}

const STRING_SIZE = 16;
const SHORT_COPY = 64;
const BLANK = 0x20;

/**
 * One call for each string would cost more than reading it. So the long strings of a chunk are joined and given to
 * the vector as one, and each row then points into that.
 */
class StringBuilder implements Builder {
  private readonly image = new VectorImage(STRING_SIZE);
  private readonly inline = new Uint8Array(this.image.data.buffer);
  private heap = Buffer.alloc(0);
  private used = 0;

  constructor(
    /** The most bytes that surely are a valid value as they stand. */
    private readonly limit: number,
    private readonly trims: boolean,
    private readonly unchecked: boolean,
  ) {}

  add(row: number, bytes: Buffer, start: number, fieldEnd: number): boolean {
    let end = fieldEnd;
    if (this.trims) while (end > start && bytes[end - 1] === BLANK) end--;
    if (end - start > this.limit || (this.unchecked && !isText(bytes, start, end))) return false;
    this.store(row, bytes, start, end);
    return true;
  }

  set(row: number, datum: Datum): void {
    if (datum === null) {
      this.image.setNull(row);
      return;
    }
    const bytes = Buffer.from(String(datum));
    this.store(row, bytes, 0, bytes.length);
  }

  private store(row: number, bytes: Buffer, start: number, end: number): void {
    const { inline, used } = this;
    const length = end - start;
    const at = row * STRING_SIZE;
    this.image.data.setInt32(at, length, true);
    const prefix = length <= INLINE_BYTES ? length : 4;
    for (let index = 0; index < prefix; index++) inline[at + 4 + index] = bytes[start + index] ?? 0;
    if (length <= INLINE_BYTES) return;
    if (used + length > this.heap.length) this.grow(used + length);
    const { heap } = this;
    if (length > SHORT_COPY) bytes.copy(heap, used, start, end);
    else for (let index = 0; index < length; index++) heap[used + index] = bytes[start + index] ?? 0;
    this.image.data.setInt32(at + 8, used, true);
    this.used += length;
  }

  private grow(needed: number): void {
    const heap = Buffer.allocUnsafe(Math.max(needed, this.heap.length * 2, CHUNK_ROWS * 32));
    this.heap.copy(heap, 0, 0, this.used);
    this.heap = heap;
  }

  finish(rowCount: number): FillColumn {
    return (output, index) => {
      const vector = bindings.data_chunk_get_vector(output.chunk, index);
      this.image.copyTo(vector, rowCount, this.used > 0 ? this.withAddresses(vector, rowCount) : undefined);
    };
  }

  private withAddresses(vector: bindings.Vector, rowCount: number): DataView<ArrayBuffer> {
    bindings.vector_assign_string_element_len(vector, 0, this.heap.subarray(0, this.used));
    const joined = Buffer.from(bindings.vector_get_data(vector, STRING_SIZE));
    if (joined.readUInt32LE(0) !== this.used) throw new Error("DuckDB refused the strings of a COPY");
    const low = joined.readUInt32LE(8);
    const high = joined.readUInt32LE(12);
    const data = new DataView(this.image.data.buffer.slice(0));
    for (let at = 0; at < rowCount * STRING_SIZE; at += STRING_SIZE) {
      if (data.getInt32(at, true) <= INLINE_BYTES) continue;
      const address = low + data.getUint32(at + 8, true);
      data.setUint32(at + 8, address, true);
      data.setUint32(at + 12, address > 0xffff_ffff ? high + 1 : high, true);
    }
    return data;
  }
}

function isText(bytes: Buffer, start: number, end: number): boolean {
  let seen = 0;
  for (let at = start; at < end; at++) {
    if (bytes[at] === 0) return false;
    seen |= bytes[at] ?? 0;
  }
  return seen < 0x80 || isUtf8(bytes.subarray(start, end));
}
