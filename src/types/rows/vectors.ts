import { DuckDBListValue, DuckDBListVector, type DuckDBType, DuckDBVector, DuckDBTypeId as Id } from "@duckdb/node-api";
import bindings from "@duckdb/node-bindings";
import { watchHeap } from "../../heap.js";
import type { Datum } from "../model.js";

/** Some rows of one of DuckDB's vectors. Its chunk must outlive everything made from it. */
export interface Slice {
  readonly vector: bindings.Vector;
  readonly start: number;
  readonly end: number;
  /** A bit for each row, set unless it is NULL. Null when no row is. */
  readonly validity: Uint8Array | null;
}

export function sliceOf(vector: bindings.Vector, start: number, end: number): Slice {
  return { vector, start, end, validity: bindings.vector_get_validity(vector, Math.ceil(end / 64) * 8) };
}

export function isNull(validity: Uint8Array | null, row: number): boolean {
  return validity !== null && ((validity[row >> 3] ?? 0) & (1 << (row & 7))) === 0;
}

/** A copy of the vector's memory, from row 0 to the slice's end. */
export function valuesOf({ vector, end }: Slice, size: number): Uint8Array {
  return bindings.vector_get_data(vector, end * size);
}

/** Reads values through the client library, which is slow but knows every type. */
export function datumReader({ vector, end }: Slice, type: DuckDBType): (row: number) => Datum {
  let items: DuckDBVector | undefined;
  return (row) => {
    items ??= DuckDBVector.create(vector, end, type);
    return datumAt(items, row);
  };
}

/** The library's own `getItem` would make a list of any length, and keep every row's. */
export function datumAt(vector: DuckDBVector, row: number): Datum {
  if (!(vector instanceof DuckDBListVector)) return vector.getItem(row);
  let parts = 0;
  const read = (from: DuckDBVector, index: number): Datum => {
    watchHeap(parts++);
    if (!(from instanceof DuckDBListVector)) return from.getItem(index);
    const elements = from.getItemVector(index);
    if (!elements) return null;
    const items: Datum[] = [];
    while (items.length < elements.itemCount) items.push(read(elements, items.length));
    return new DuckDBListValue(items);
  };
  return read(vector, row);
}

/** The bytes in which DuckDB holds a DECIMAL of that many digits. */
export function decimalSize(width: number): number {
  return 2 ** (1 + [4, 9, 18, 38].findIndex((digits) => width <= digits));
}

/** Of a string, a list, a UUID and a HUGEINT. */
export const WIDE_BYTES = 16;

const SIZES = new Map([
  [Id.BOOLEAN, 1],
  [Id.SMALLINT, 2],
  ...[Id.INTEGER, Id.UINTEGER, Id.FLOAT, Id.DATE].map((id) => [id, 4] as const),
  ...[Id.BIGINT, Id.DOUBLE, Id.TIME, Id.TIMESTAMP, Id.TIMESTAMP_TZ].map((id) => [id, 8] as const),
]);

/** The bytes that a row takes in a vector, for the types that the kernel reads. */
export function sizeOf(type: DuckDBType): number {
  return type.typeId === Id.DECIMAL ? decimalSize(type.width) : (SIZES.get(type.typeId) ?? WIDE_BYTES);
}
