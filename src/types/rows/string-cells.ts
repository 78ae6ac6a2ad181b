import bindings from "@duckdb/node-bindings";
import { JSONB_VERSION } from "../codecs/json.js";
import { TYPMOD_HEADER } from "../model.js";
import { type Cells, copyWords, isNull, type QuickCells, type Slice, valuesOf } from "./cells.js";
import { HEX_PAIRS, TWO_TO_32 } from "./digits.js";

/**
 * A string in a vector is four words: its length, then either up to 12 bytes, or a prefix and an address.
 * Asking the binding to copy from each address costs more than all else in a row. So strings are grouped by the page
 * they start in, and one call copies each run of neighbouring pages. That also copies what lies between two strings,
 * which is safe because it shares a page with one of them; it is never read.
 */
export const INLINE_BYTES = 12;
/** No system has smaller pages. */
const PAGE_BYTES = 4096;

/** The strings that start in one page, by address. */
interface Page {
  readonly index: number;
  firstRow: number;
  from: number;
  to: number;
}

interface LongStrings {
  readonly longest: number;
  /** For each row from the slice's start, its page. */
  readonly pageOf: Int32Array;
  /** For each page, the copy that holds its strings, and the low word of that copy's address. */
  readonly views: readonly DataView[];
  readonly bases: Int32Array;
}

function findLongStrings(words: Int32Array, { start, end, validity }: Slice): LongStrings {
  const pages = new Map<number, Page>();
  const pageOf = new Int32Array(end - start);
  let longest = 0;
  let lastNumber = -1;
  let page: Page | undefined;
  for (let row = start; row < end; row++) {
    if (isNull(validity, row)) continue;
    const length = words[row * 4] ?? 0;
    if (length > longest) longest = length;
    if (length <= INLINE_BYTES) continue;
    // The top 16 bits of a pointer are at most a tag.
    const from = ((words[row * 4 + 3] ?? 0) & 0xffff) * TWO_TO_32 + ((words[row * 4 + 2] ?? 0) >>> 0);
    const number = Math.floor(from / PAGE_BYTES);
    if (number !== lastNumber || page === undefined) {
      lastNumber = number;
      page = pages.get(number) ?? { index: pages.size, firstRow: row, from, to: from };
      pages.set(number, page);
    }
    if (from < page.from) {
      page.from = from;
      page.firstRow = row;
    }
    if (from + length > page.to) page.to = from + length;
    pageOf[row - start] = page.index;
  }
  return { longest, pageOf, ...copyPages(words, [...pages.values()]) };
}

/** A gap shorter than a page lies wholly in the pages of the strings at its two ends. */
function copyPages(words: Int32Array, pages: Page[]): Pick<LongStrings, "views" | "bases"> {
  const runs: { readonly first: Page; readonly pages: Page[]; to: number }[] = [];
  for (const page of pages.sort((a, b) => a.from - b.from)) {
    const run = runs.at(-1);
    if (run && page.from - run.to < PAGE_BYTES && page.to - run.first.from < 2 ** 30) {
      run.pages.push(page);
      run.to = Math.max(run.to, page.to);
    } else runs.push({ first: page, pages: [page], to: page.to });
  }
  const views = new Array<DataView>(pages.length);
  const bases = new Int32Array(pages.length);
  for (const { first, pages: members, to } of runs) {
    const pointerOffset = words.byteOffset + first.firstRow * 16 + 8;
    const bytes = bindings.get_data_from_pointer(words.buffer as ArrayBuffer, pointerOffset, to - first.from);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (const { index } of members) {
      views[index] = view;
      bases[index] = first.from;
    }
  }
  return { views, bases };
}

/** The bytes of a VARCHAR or BLOB, as they are. */
export function rawBytes(slice: Slice): Cells {
  const words = valuesOf(slice, Int32Array, 4);
  const { longest, pageOf, views, bases } = findLongStrings(words, slice);
  const { start } = slice;
  return {
    bound: longest,
    write(out, at, row) {
      const length = words[row * 4] ?? 0;
      if (length <= INLINE_BYTES) {
        out.setInt32(at, words[row * 4 + 1] ?? 0, true);
        out.setInt32(at + 4, words[row * 4 + 2] ?? 0, true);
        out.setInt32(at + 8, words[row * 4 + 3] ?? 0, true);
        return at + length;
      }
      const page = pageOf[row - start] ?? 0;
      return copyWords(out, at, views[page] ?? out, ((words[row * 4 + 2] ?? 0) - (bases[page] ?? 0)) | 0, length);
    },
  };
}

export const paddedText: QuickCells = (slice, { type }) => {
  const { bound, write } = rawBytes(slice);
  const width = Math.max(type.typmod - TYPMOD_HEADER, 0);
  return {
    bound: bound + width,
    write(out, start, row) {
      let end = write(out, start, row);
      let missing = width;
      for (let at = start; at < end; at++) if ((out.getUint8(at) & 0xc0) !== 0x80) missing--;
      for (; missing > 0; missing--) out.setUint8(end++, 0x20);
      return end;
    },
  };
};

export const jsonbBinary: QuickCells = (slice) => {
  const { bound, write } = rawBytes(slice);
  return {
    bound: bound + 1,
    write(out, at, row) {
      out.setUint8(at, JSONB_VERSION);
      return write(out, at + 1, row);
    },
  };
};

/** `\x` as a little-endian half word. */
const HEX_PREFIX = 0x785c;

export const byteaHex: QuickCells = (slice) => {
  const { bound, write } = rawBytes(slice);
  return {
    bound: bound * 2 + 2,
    write(out, at, row) {
      const length = write(out, at, row) - at;
      for (let index = length - 1; index >= 0; index--) {
        out.setUint16(at + 2 + index * 2, HEX_PAIRS[out.getUint8(at + index)] ?? 0, true);
      }
      out.setUint16(at, HEX_PREFIX, true);
      return at + 2 + length * 2;
    },
  };
};
