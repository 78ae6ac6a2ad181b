/** Strings as a vector holds them. Until `joinStrings`, a long one's address is where it lies in this memory. */
import { INLINE_BYTES } from "../../src/types/rows/kinds";
import { copy } from "../column";

const LANES = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);

// @inline
export function storeString(entry: usize, start: usize, end: usize): void {
  const length = end - start;
  const isLong = length > usize(INLINE_BYTES);
  // DuckDB compares short strings whole, so the bytes after one must be zero.
  const kept = i8x16.lt_u(LANES, i8x16.splat(i8(isLong ? 8 : 4 + length)));
  v128.store(entry, v128.and(v128.load(start - 4), kept));
  store<u32>(entry, length);
  if (isLong) store<u32>(entry, start, 8);
}

/** UTF-8 without NUL, by the table of well-formed sequences in the Unicode standard. */
export function isText(start: usize, end: usize): bool {
  for (let at = start; at < end; ) {
    const first = i32(load<u8>(at++));
    if (first > 0 && first < 0x80) continue;
    const next = at + 1 + usize(first >= 0xe0) + usize(first >= 0xf0);
    const second = i32(load<u8>(at));
    if (first < 0xc2 || first > 0xf4 || next > end) return false;
    if (second < (first === 0xe0 ? 0xa0 : first === 0xf0 ? 0x90 : 0x80)) return false;
    if (second > (first === 0xed ? 0x9f : first === 0xf4 ? 0x8f : 0xbf)) return false;
    for (at++; at < next; at++) if ((load<u8>(at) & 0xc0) !== 0x80) return false;
  }
  return true;
}

/** The length of the long strings together. With `to`, they are copied there, and their addresses become offsets. */
export function joinStrings(entries: usize, count: i32, to: usize): usize {
  let total: usize = 0;
  for (let entry = entries; entry < entries + count * 16; entry += 16) {
    const length = load<usize>(entry);
    if (length <= usize(INLINE_BYTES)) continue;
    if (to !== 0) {
      copy(to + total, load<usize>(entry, 8), length);
      store<u32>(entry, total, 8);
    }
    total += length;
  }
  return total;
}

/** Copies the entries to `to`, with their offsets turned into addresses in DuckDB's copy of the joined strings. */
export function pointStrings(entries: usize, count: i32, to: usize, address: u64): void {
  for (let at: usize = 0; at < usize(count * 16); at += 16) {
    v128.store(to + at, v128.load(entries + at));
    if (load<usize>(to + at) > usize(INLINE_BYTES)) store<u64>(to + at, address + load<u32>(to + at, 8), 8);
  }
}
