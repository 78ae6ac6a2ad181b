/**
 * In AssemblyScript, the inner loop of COPY FROM (input/), and that of results and COPY TO: from copies of DuckDB's vectors to the bytes of messages.
 * src/types/rows/ fills the memory, and makes sure that every row has room. `npm run kernel` compiles it.
 */
import { writeCell, writeCounted } from "./cells";
import { Column, columnAt, copy, isNull, storeBigEndian } from "./column";
import { hasSpecialMark, quoteInPlace } from "./quoting";

export * from "./input/index";
export { findRuns, longestString } from "./strings";

export const firstFreeByte: usize = __heap_base;
export const columnBytes: usize = offsetof<Column>();

/** Where the last of the `write` functions stopped. */
export let nextRow = 0;

export function describeColumn(
  column: Column,
  kind: i32,
  values: usize,
  validity: usize,
  size: i32,
  modifier: i32,
  floating: bool,
  child: usize,
): void {
  column.kind = kind;
  column.values = values;
  column.validity = validity;
  column.size = size;
  column.modifier = modifier;
  column.floating = floating;
  column.child = child;
  setPeriod(column, 0, 0, 0);
}

export function setPeriod(column: Column, start: f64, end: f64, offset: i32): void {
  column.periodStart = start;
  column.periodEnd = end;
  column.offset = offset;
}

export function setQuoting(column: Column, forced: bool, scanned: bool): void {
  column.forced = forced;
  column.scanned = scanned;
}

// Each of these writes rows from `first` at `start`, until `end` or the row that passes `limit`, and gives the end of
// the bytes. `columns` is where the addresses of `count` columns lie.

/** DataRow, or a row of binary COPY: a count, then each cell's length and bytes. */
export function writeCountedRows(
  columns: usize,
  count: i32,
  first: i32,
  end: i32,
  start: usize,
  limit: usize,
  tag: u8,
): usize {
  let at = start;
  let row = first;
  for (; row < end && at <= limit; row++) {
    const message = at;
    store<u8>(message, tag);
    storeBigEndian(message + 5, count << 16);
    at += 7;
    for (let index = 0; index < count; index++) at = writeCounted(columnAt(load<usize>(columns + index * 4)), row, at);
    storeBigEndian(message + 1, i32(at - message - 1));
  }
  nextRow = row;
  return at;
}

const COPY_DATA = 0x64;
const NEWLINE = 0x0a;
/** `\.` as a little-endian half word. Alone on a line it would end the data. */
const END_MARKER = 0x2e5c;

/** CopyData with a line of the text or CSV format. */
export function writeDelimitedRows(
  columns: usize,
  count: i32,
  first: i32,
  end: i32,
  start: usize,
  limit: usize,
  rules: usize,
  delimiter: u8,
  nullText: usize,
  nullLength: usize,
  csv: bool,
): usize {
  let at = start;
  let row = first;
  for (; row < end && at <= limit; row++) {
    const message = at;
    at += 5;
    for (let index = 0; index < count; index++) {
      const column = columnAt(load<usize>(columns + index * 4));
      const from = at;
      if (isNull(column.validity, row)) at = copy(from, nullText, nullLength);
      else {
        at = writeCell(column, row, from);
        const quoted =
          column.forced ||
          (column.scanned && hasSpecialMark(rules, from, at)) ||
          (csv && at - from === nullLength && memory.compare(from, nullText, nullLength) === 0) ||
          (csv && count === 1 && at - from === 2 && load<u16>(from) === END_MARKER);
        if (quoted) at = quoteInPlace(rules, from, at);
      }
      store<u8>(at++, delimiter);
    }
    if (count === 0) at++;
    store<u8>(at - 1, NEWLINE);
    store<u8>(message, COPY_DATA);
    storeBigEndian(message + 1, i32(at - message - 1));
  }
  nextRow = row;
  return at;
}

/** One column's values end to end. `lengths` gets each one's length, from that of `first`. */
export function writeValues(columns: usize, first: i32, end: i32, start: usize, limit: usize, lengths: usize): usize {
  const column = columnAt(load<usize>(columns));
  let at = start;
  let row = first;
  for (; row < end && at <= limit; row++) {
    const from = at;
    if (!isNull(column.validity, row)) at = writeCell(column, row, from);
    store<usize>(lengths + (row - first) * 4, at - from);
  }
  nextRow = row;
  return at;
}
