import bindings from "@duckdb/node-bindings";
import type { ValueType } from "../model.js";
import {
  type Cells,
  hasSpecial,
  isNull,
  quoteInPlace,
  quoting,
  type Slice,
  sliceOf,
  valuesOf,
  writeAscii,
} from "./cells.js";

/** One-dimensional arrays. A list in a vector is the 64-bit offset and length of its elements in a child vector. */

export type LoadCells = (slice: Slice) => Cells;

interface Lists {
  readonly words: Int32Array;
  readonly elements: Cells;
  readonly validity: Uint8Array | null;
  readonly longest: number;
}

/** Bounds multiply, so lists with one very long element among very many are left to the codec. */
const MAX_BOUND = 2 ** 26;

/** Undefined also where the child vector has gaps, whose rows hold anything. */
function loadLists(slice: Slice, load: LoadCells): Lists | undefined {
  const words = valuesOf(slice, Int32Array, 4);
  let first = -1;
  let next = 0;
  let longest = 0;
  for (let row = slice.start; row < slice.end; row++) {
    const length = isNull(slice.validity, row) ? 0 : (words[row * 4 + 2] ?? 0);
    if (length === 0) continue;
    const offset = words[row * 4] ?? 0;
    if (first < 0) first = offset;
    else if (offset !== next) return undefined;
    next = offset + length;
    longest = Math.max(longest, length);
  }
  if (first < 0) return undefined;
  const child = sliceOf(bindings.list_vector_get_child(slice.vector), first, next);
  const elements = load(child);
  return longest * elements.bound > MAX_BOUND ? undefined : { words, elements, validity: child.validity, longest };
}

const ELEMENT_QUOTING = quoting('{},"\\ \t\n\v\f\r', { '"': '"', "\\": "\\" }, "\\", '"');
/** `null` as a little-endian word, and the bits that make its letters lower case. */
const NULL_WORD = 0x6c6c_756e;
const LOWER_CASE = 0x2020_2020;

export function listText(slice: Slice, load: LoadCells): Cells | undefined {
  const lists = loadLists(slice, load);
  if (!lists) return undefined;
  const { words, elements, validity, longest } = lists;
  return {
    bound: 2 + longest * (elements.bound * 2 + "NULL,".length),
    write(out, start, row) {
      const first = words[row * 4] ?? 0;
      const end = first + (words[row * 4 + 2] ?? 0);
      let at = writeAscii(out, start, "{");
      for (let element = first; element < end; element++) {
        const from = element === first ? at : writeAscii(out, at, ",");
        if (isNull(validity, element)) {
          at = writeAscii(out, from, "NULL");
          continue;
        }
        at = elements.write(out, from, element);
        const likeNull = at - from === 4 && (out.getInt32(from, true) | LOWER_CASE) === NULL_WORD;
        if (at === from || likeNull || hasSpecial(out, from, at, ELEMENT_QUOTING.special)) {
          at = quoteInPlace(out, from, at, ELEMENT_QUOTING);
        }
      }
      return writeAscii(out, at, "}");
    },
  };
}

export function listBinary(slice: Slice, load: LoadCells, element: ValueType): Cells | undefined {
  const lists = loadLists(slice, load);
  if (!lists) return undefined;
  const { words, elements, validity, longest } = lists;
  return {
    bound: 20 + longest * (elements.bound + 4),
    write(out, start, row) {
      const first = words[row * 4] ?? 0;
      const length = words[row * 4 + 2] ?? 0;
      // Dimensions, whether any element is NULL, their type; then each dimension's length and lower bound.
      out.setInt32(start, length === 0 ? 0 : 1);
      out.setInt32(start + 4, 0);
      out.setInt32(start + 8, element.pg.oid);
      if (length === 0) return start + 12;
      out.setInt32(start + 12, length);
      out.setInt32(start + 16, 1);
      let at = start + 20;
      for (let index = first; index < first + length; index++) {
        const missing = isNull(validity, index);
        const end = missing ? at + 4 : elements.write(out, at + 4, index);
        out.setInt32(at, missing ? -1 : end - at - 4);
        if (missing) out.setInt32(start + 4, 1);
        at = end;
      }
      return at;
    },
  };
}
