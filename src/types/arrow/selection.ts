import type bindings from "@duckdb/node-bindings";
import { isNull, type Slice, sliceOf } from "../rows/vectors.js";

/** Rows of a vector in the order in which they are sent. The elements of lists can lie in any order, with gaps. */
export interface Selection {
  /** Covers the rows. The rows in its gaps count as NULL, as they hold anything. */
  readonly slice: Slice;
  readonly count: number;
  /** Undefined when they are the slice's own rows, in order. */
  readonly rows: readonly number[] | undefined;
  /** Which of the selected rows are NULL, counted among them. */
  readonly nulls: readonly number[];
}

export function selectRange(vector: bindings.Vector, start: number, end: number): Selection {
  const slice = sliceOf(vector, start, end);
  const { validity } = slice;
  const nulls: number[] = [];
  for (let row = start; validity && row < end; row++) {
    if (validity[row >> 3] === 0xff) row |= 7;
    else if (isNull(validity, row)) nulls.push(row - start);
  }
  return { slice, count: end - start, rows: undefined, nulls };
}

export function selectRows(vector: bindings.Vector, rows: readonly number[]): Selection {
  const [first = 0] = rows;
  if (rows.every((row, index) => row === first + index)) return selectRange(vector, first, first + rows.length);
  const slice = sliceOf(
    vector,
    rows.reduce((a, b) => Math.min(a, b)),
    rows.reduce((a, b) => Math.max(a, b)) + 1,
  );
  const validity = new Uint8Array(Math.ceil(slice.end / 8));
  const nulls: number[] = [];
  for (const [index, row] of rows.entries()) {
    if (isNull(slice.validity, row)) nulls.push(index);
    else if (isNull(validity, row)) flipBit(validity, row);
  }
  return { slice: { ...slice, validity }, count: rows.length, rows, nulls };
}

/** The same rows of another vector. */
export function selectAlike({ slice, rows }: Selection, vector: bindings.Vector): Selection {
  return rows ? selectRows(vector, rows) : selectRange(vector, slice.start, slice.end);
}

export function rowAt({ slice, rows }: Selection, index: number): number {
  return rows === undefined ? slice.start + index : (rows[index] ?? 0);
}

export function flipBit(bits: Uint8Array, index: number): void {
  bits[index >> 3] = (bits[index >> 3] ?? 0) ^ (1 << (index & 7));
}
