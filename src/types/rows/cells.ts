import { type DuckDBType, DuckDBVector } from "@duckdb/node-api";
import bindings from "@duckdb/node-bindings";
import type { Datum, FormatSettings, ValueType, WireFormat } from "../model.js";

/** What is fixed for one column of one result. */
export interface Column {
  readonly type: ValueType;
  /** The type that DuckDB's vectors have. */
  readonly actual: DuckDBType;
  readonly format: WireFormat;
  readonly settings: FormatSettings;
}

/** Some rows of one column of a chunk. The chunk must outlive everything made from it. */
export interface Slice {
  readonly vector: bindings.Vector;
  readonly start: number;
  readonly end: number;
  /** A bit for each row, set unless it is NULL. Null when no row is. */
  readonly validity: Uint8Array | null;
}

/** Writes the value of a row that is not NULL at `at`, and gives its end. It may scribble on `SLACK` bytes past that. */
export type WriteCell = (out: DataView, at: number, row: number) => number;

export const SLACK = 16;

/** A slice, ready to be written. */
export interface Cells {
  /** No value is longer. */
  readonly bound: number;
  readonly write: WriteCell;
}

/** Reads vector memory directly. `general` writes the rare values that it has no quick way for. */
export type QuickCells = (slice: Slice, column: Column, general: WriteCell) => Cells;

export function sliceOf(vector: bindings.Vector, start: number, end: number): Slice {
  return { vector, start, end, validity: bindings.vector_get_validity(vector, Math.ceil(end / 64) * 8) };
}

export function isNull(validity: Uint8Array | null, row: number): boolean {
  return validity !== null && ((validity[row >> 3] ?? 0) & (1 << (row & 7))) === 0;
}

interface ArrayType<Array> {
  new (buffer: ArrayBufferLike, offset: number, length: number): Array;
  readonly BYTES_PER_ELEMENT: number;
}

/** A copy of the vector's memory, from row 0, with `perRow` elements for each row. */
export function valuesOf<Array>({ vector, end }: Slice, type: ArrayType<Array>, perRow = 1): Array {
  const { buffer, byteOffset } = bindings.vector_get_data(vector, end * perRow * type.BYTES_PER_ELEMENT);
  return new type(buffer, byteOffset, end * perRow);
}

/** Reads values through the client library, which is slow but knows every type. */
export function datumReader({ vector, end }: Slice, type: DuckDBType): (row: number) => Datum {
  let items: DuckDBVector | undefined;
  return (row) => {
    items ??= DuckDBVector.create(vector, end, type);
    return items.getItem(row);
  };
}

export function bytesOf(view: DataView, start: number, length: number): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset + start, length);
}

/** Below this, a loop is quicker than making the two arrays that a block copy needs. */
const SHORT_COPY = 96;

export function writeBytes(out: DataView, at: number, bytes: Uint8Array): number {
  if (bytes.length > SHORT_COPY) bytesOf(out, at, bytes.length).set(bytes);
  else for (let index = 0; index < bytes.length; index++) out.setUint8(at + index, bytes[index] ?? 0);
  return at + bytes.length;
}

export function writeAscii(out: DataView, at: number, text: string): number {
  for (let index = 0; index < text.length; index++) out.setUint8(at + index, text.charCodeAt(index));
  return at + text.length;
}

/** Copies at least four bytes, and reads none outside the range. */
export function copyWords(out: DataView, at: number, source: DataView, from: number, length: number): number {
  if (length > SHORT_COPY * 2) return writeBytes(out, at, bytesOf(source, from, length));
  const last = length - 4;
  for (let done = 0; done < last; done += 4) out.setInt32(at + done, source.getInt32(from + done, true), true);
  out.setInt32(at + last, source.getInt32(from + last, true), true);
  return at + length;
}

/** Which bytes need what, in a text with quotes and escapes. */
export interface Quoting {
  /** For each byte: 1 if it calls for quotes or an escape. */
  readonly special: Uint8Array;
  /** For each byte: what follows the escape character in its place, or 0 to leave it. */
  readonly escaped: Uint8Array;
  readonly escape: number;
  /** Undefined for a format without quotes. */
  readonly quote: number | undefined;
}

export function quoting(
  special: string,
  escapes: Readonly<Record<string, string>>,
  escapeWith: string,
  quote?: string,
): Quoting {
  const table = (value: (character: string) => number) =>
    Uint8Array.from({ length: 256 }, (_, byte) => value(String.fromCharCode(byte)));
  return {
    special: table((character) => Number(special.includes(character))),
    escaped: table((character) => escapes[character]?.charCodeAt(0) ?? 0),
    escape: escapeWith.charCodeAt(0),
    quote: quote?.charCodeAt(0),
  };
}

export function hasSpecial(out: DataView, start: number, end: number, special: Uint8Array): boolean {
  let found = 0;
  for (let at = start; at < end; at++) found |= special[out.getUint8(at)] ?? 0;
  return found !== 0;
}

/** Quotes and escapes what was just written, in place. It can grow to twice its length and two bytes. */
export function quoteInPlace(
  out: DataView,
  start: number,
  end: number,
  { escaped, escape: mark, quote }: Quoting,
): number {
  let grown = quote === undefined ? end : end + 2;
  for (let at = start; at < end; at++) if (escaped[out.getUint8(at)] !== 0) grown++;
  let to = grown;
  if (quote !== undefined) out.setUint8(--to, quote);
  for (let at = end - 1; at >= start; at--) {
    const byte = out.getUint8(at);
    const replacement = escaped[byte] ?? 0;
    out.setUint8(--to, replacement || byte);
    if (replacement !== 0) out.setUint8(--to, mark);
  }
  if (quote !== undefined) out.setUint8(start, quote);
  return grown;
}
