import bindings from "@duckdb/node-bindings";
import type { Arena, Callbacks } from "./arena.js";
import { INLINE_BYTES, Kind, RUN_BYTES, RUN_COPY, RUN_FIRST_ROW } from "./kinds.js";
import { isNull, type Slice, sliceOf, valuesOf, WIDE_BYTES } from "./vectors.js";

/** Copying a slice of a vector into an arena, as a column for the kernel. */

export interface Loaded {
  readonly address: number;
  /** No value is longer when written. */
  readonly bound: number;
}

export type Load = (arena: Arena, slice: Slice) => Loaded;

/** As the fields of `Column` in wasm/column.ts. */
export interface Shape {
  readonly kind: Kind;
  readonly size: number;
  readonly modifier?: number;
  readonly floating?: boolean;
}

type Rows = Omit<Slice, "vector">;

interface Placed {
  readonly values: number;
  readonly validity: number;
}

/** Only the slice's own rows are copied. The addresses are those that row 0 would have. */
function placeSlice(arena: Arena, { start, validity }: Rows, own: Uint8Array, size: number): Placed {
  return { values: arena.absorb(own) - start * size, validity: validity ? arena.place(validity) : 0 };
}

function describe(
  arena: Arena,
  { values, validity }: Placed,
  { kind, size, modifier = 0, floating = false }: Shape,
  child = 0,
): number {
  const address = arena.allocate(arena.kernel.columnBytes.value);
  arena.kernel.describeColumn(address, kind, values, validity, size, modifier, floating, child);
  return address;
}

/** The longest is an interval with every field at its least. */
const FIXED_BOUND = 68;

export function loadFixed(arena: Arena, slice: Slice, shape: Shape, callbacks: Callbacks): Loaded {
  const own = valuesOf(slice, shape.size).subarray(slice.start * shape.size);
  const address = describe(arena, placeSlice(arena, slice, own, shape.size), shape);
  arena.callbacks.set(address, callbacks);
  return { address, bound: FIXED_BOUND };
}

export function loadStrings(arena: Arena, slice: Slice, shape: Shape): Loaded {
  const { start, end } = slice;
  const entries = valuesOf(slice, WIDE_BYTES);
  const placed = placeSlice(arena, slice, entries.subarray(start * WIDE_BYTES), WIDE_BYTES);
  const runs = arena.allocate((end - start) * RUN_BYTES);
  const count = arena.kernel.findRuns(placed.values, placed.validity, start, end, runs);
  const longest = arena.kernel.longestString.value;
  for (let run = runs; run < runs + count * RUN_BYTES; run += RUN_BYTES) {
    const length = (arena.bytes.readUInt32LE(run + 8) - arena.bytes.readUInt32LE(run)) >>> 0;
    const pointer = entries.byteOffset + arena.bytes.readInt32LE(run + RUN_FIRST_ROW) * WIDE_BYTES + 8;
    const copy = arena.absorb(bindings.get_data_from_pointer(entries.buffer as ArrayBuffer, pointer, length));
    arena.bytes.writeInt32LE(copy, run + RUN_COPY);
  }
  const bound = (shape.kind === Kind.ByteaHex ? longest * 2 : longest) + 2 + (shape.modifier ?? 0);
  return { address: describe(arena, placed, shape), bound };
}

/** Values that a codec has written, laid out as the strings of a vector, all in one run that starts at address 0. */
export function loadWritten(arena: Arena, slice: Rows, write: (row: number) => Uint8Array): Loaded {
  const { start, end, validity } = slice;
  const run = arena.place(new Uint8Array(RUN_BYTES));
  const entries = Buffer.alloc((end - start) * WIDE_BYTES);
  let bound = 0;
  for (let row = start, at = 0; row < end; row++, at += WIDE_BYTES) {
    if (isNull(validity, row)) continue;
    const value = write(row);
    bound = Math.max(bound, value.length);
    entries.writeInt32LE(value.length, at);
    if (value.length <= INLINE_BYTES) entries.set(value, at + 4);
    else {
      entries.writeInt32LE(run, at + 4);
      entries.writeInt32LE(arena.place(value), at + 8);
    }
  }
  return {
    address: describe(arena, placeSlice(arena, slice, entries, WIDE_BYTES), { kind: Kind.Bytes, size: WIDE_BYTES }),
    bound,
  };
}

/** An enum that is held in one byte. */
export function loadLabels(arena: Arena, slice: Slice, labels: readonly Uint8Array[]): Loaded {
  const all = { start: 0, end: labels.length, validity: null };
  const { address, bound } = loadWritten(arena, all, (index) => labels[index] ?? new Uint8Array());
  const placed = placeSlice(arena, slice, valuesOf(slice, 1).subarray(slice.start), 1);
  return { address: describe(arena, placed, { kind: Kind.Label, size: 1 }, address), bound };
}

/** Bounds multiply, so lists with one very long element among very many are left to the codec. */
const MAX_LIST_BOUND = 2 ** 21;
const LIST_HEADER_BYTES = 20;

/** One-dimensional arrays. Undefined also where the vector of elements has gaps, whose rows hold anything. */
export function loadLists(arena: Arena, slice: Slice, shape: Shape, loadElements: Load): Loaded | undefined {
  const own = valuesOf(slice, WIDE_BYTES).subarray(slice.start * WIDE_BYTES);
  const entries = new DataView(own.buffer, own.byteOffset, own.length);
  let first = -1;
  let next = 0;
  let longest = 0;
  for (let row = slice.start, at = 0; row < slice.end; row++, at += WIDE_BYTES) {
    const length = isNull(slice.validity, row) ? 0 : entries.getUint32(at + 8, true);
    if (length === 0) continue;
    const offset = entries.getUint32(at, true);
    if (first < 0) first = offset;
    else if (offset !== next) return undefined;
    next = offset + length;
    longest = Math.max(longest, length);
  }
  if (first < 0 || longest * "NULL,".length > MAX_LIST_BOUND) return undefined;
  const elements = loadElements(arena, sliceOf(bindings.list_vector_get_child(slice.vector), first, next));
  const bound = LIST_HEADER_BYTES + longest * (elements.bound * 2 + "NULL,".length);
  if (bound > MAX_LIST_BOUND) return undefined;
  return { address: describe(arena, placeSlice(arena, slice, own, WIDE_BYTES), shape, elements.address), bound };
}
