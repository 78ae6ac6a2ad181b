import { INLINE_BYTES, RUN_BYTES, RUN_COPY, RUN_FIRST_ROW } from "../src/types/rows/kinds";
import { Column, copy, isNull } from "./column";
import { hexPair } from "./digits";

/** A gap that is shorter than a page lies in the pages of the strings at its two ends, so it is safe to copy. */
const MAX_GAP: u64 = 1024;
const MAX_RUN: u64 = 1 << 20;
const RUNS_SEARCHED = 24;

/** Of the last `findRuns`. */
export let longestString: u32 = 0;

function joins(run: usize, row: i32, from: u64, to: u64): bool {
  const first = load<u64>(run);
  const last = load<u64>(run, 8);
  if (from > last + MAX_GAP || to + MAX_GAP < first || max(last, to) - min(first, from) > max(MAX_RUN, last - first))
    return false;
  if (to > last) store<u64>(run, to, 8);
  if (from < first) {
    store<u64>(run, from);
    store<i32>(run, row, RUN_FIRST_ROW);
  }
  return true;
}

/** One of the latest runs that the string joins, or else a new one at `next`. */
function runFor(runs: usize, next: usize, row: i32, from: u64, to: u64): usize {
  for (let run = next - min(next - runs, RUNS_SEARCHED * RUN_BYTES); run < next; run += RUN_BYTES)
    if (joins(run, row, from, to)) return run;
  store<u64>(next, from);
  store<u64>(next, to, 8);
  store<i32>(next, row, RUN_FIRST_ROW);
  return next;
}

/**
 * Copying each long string out of DuckDB by itself would cost more than all else in a row. They mostly lie end to end,
 * so this gathers them into runs, notes each one's run in place of its prefix, and gives the count of runs.
 */
export function findRuns(values: usize, validity: usize, start: i32, end: i32, runs: usize): i32 {
  let next = runs;
  let run = runs;
  let longest: u32 = 0;
  // A string that starts just past `last`, the end of the current run, and ends by `furthest` joins it at once.
  let last: u64 = 0;
  let furthest: u64 = 0;
  for (let row = start, entry = values + start * 16; row < end; row++, entry += 16) {
    if (isNull(validity, row)) continue;
    const length = load<u32>(entry);
    longest = max(longest, length);
    if (length <= u32(INLINE_BYTES)) continue;
    const from = load<u64>(entry, 8);
    if (from - last <= MAX_GAP && from + length <= furthest) {
      last = from + length;
      store<u64>(run, last, 8);
    } else {
      if (run === next || !joins(run, row, from, from + length)) run = runFor(runs, next, row, from, from + length);
      if (run === next) next += RUN_BYTES;
      last = load<u64>(run, 8);
      furthest = load<u64>(run) + MAX_RUN;
    }
    store<u32>(entry, run, 4);
  }
  longestString = longest;
  return i32(next - runs) / RUN_BYTES;
}

// @inline
export function bytes(column: Column, row: i32, at: usize): usize {
  const entry = column.values + row * 16;
  const length = load<u32>(entry);
  if (length <= u32(INLINE_BYTES)) {
    v128.store(at, v128.load(entry, 4));
    return at + length;
  }
  const run = load<u32>(entry, 4);
  return copy(at, load<u32>(run, RUN_COPY) + load<u32>(entry, 8) - load<u32>(run), length);
}

export function paddedText(column: Column, row: i32, start: usize): usize {
  const end = bytes(column, row, start);
  let missing = column.modifier;
  for (let at = start; at < end && missing > 0; at++) missing -= i32((load<u8>(at) & 0xc0) !== 0x80);
  memory.fill(end, 0x20, missing);
  return end + missing;
}

/** The text after a version byte. */
export function jsonbBinary(column: Column, row: i32, at: usize): usize {
  store<u8>(at, 1);
  return bytes(column, row, at + 1);
}

/** `\x` as a little-endian half word. */
const HEX_PREFIX = 0x785c;

export function byteaHex(column: Column, row: i32, at: usize): usize {
  const length = bytes(column, row, at) - at;
  for (let index = length; index > 0; index--) store<u16>(at + index * 2, hexPair(load<u8>(at + index - 1)));
  store<u16>(at, HEX_PREFIX);
  return at + 2 + length * 2;
}
