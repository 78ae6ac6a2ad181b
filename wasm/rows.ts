/**
 * Rows are written a block at a time and, within it, a column at a time, so that each kind of value has a tight loop of
 * its own. A row grows in a slot that has room for the longest; then the slots are closed up.
 */
import { BLOCK_BYTES, Kind, SLACK } from "../src/types/rows/kinds";
import { writeCell, writeKind } from "./cells";
import { Column, columnAt, copy, isNull, storeBigEndian } from "./column";
import { hasSpecialMark, quoteInPlace } from "./quoting";
import { bytes } from "./strings";

/** Their bits of validity fit in a word, wherever in a byte they begin. */
const BLOCK_ROWS = 56;
/** For each row of the block: where its next cell goes, and where its last one began. */
const CURSORS = memory.data(BLOCK_ROWS * 4, 16);
const CELL_STARTS = memory.data(BLOCK_ROWS * 4, 16);

const NEWLINE = 0x0a;
/** `\.` as a little-endian half word. Alone on a line it would end the data. */
const END_MARKER = 0x2e5c;
/** In place of a delimiter: each cell follows its length. */
const COUNTED = -1;
const ANY_KIND = -1;

let tag: u8 = 0;
let delimiter = COUNTED;
let rules: usize = 0;
let nullText: usize = 0;
let nullLength: usize = 0;
let csv = false;

/** Where `writeRows` or `writeValues` stopped. */
export let nextRow = 0;

/** DataRow, or a row of binary COPY: a count, then each cell's length and bytes. */
export function frameCounted(messageType: u8): void {
  tag = messageType;
  delimiter = COUNTED;
}

/** CopyData with a line of the text or CSV format. */
export function frameDelimited(quoting: usize, between: u8, nullAt: usize, nullBytes: usize, isCsv: bool): void {
  tag = 0x64;
  delimiter = between;
  rules = quoting;
  nullText = nullAt;
  nullLength = nullBytes;
  csv = isCsv;
}

/** A bit for each row of the block whose value is not NULL. */
function presentRows(column: Column, first: i32, all: u64): u64 {
  return column.validity === 0 ? all : (load<u64>(column.validity + (first >> 3)) >> u64(first & 7)) & all;
}

function appendNulls(rows: u64): void {
  for (let left = rows; left !== 0; left &= left - 1) {
    const start = load<usize>(usize(ctz(left)) * 4, CURSORS);
    store<i32>(start, -1);
    const end = delimiter === COUNTED ? start + 4 : delimit(copy(start, nullText, nullLength), delimiter);
    store<usize>(usize(ctz(left)) * 4, end, CURSORS);
  }
}

// @inline
function appendEach(kind: i32, after: i32, column: Column, first: i32, rows: u64): void {
  const lengthBytes: usize = after === COUNTED ? 4 : 0;
  for (let left = rows; left !== 0; left &= left - 1) {
    const index = i32(ctz(left));
    const from = load<usize>(index * 4, CURSORS) + lengthBytes;
    const end =
      kind === ANY_KIND ? writeCell(column, first + index, from) : writeKind(kind, column, first + index, from);
    if (after !== COUNTED) store<u8>(end, after);
    else if (kind === ANY_KIND || kind === Kind.Bytes) storeBigEndian(from - 4, i32(end - from));
    // The others' lengths take one byte.
    else store<usize>(from - 4, (end - from) << 24);
    store<usize>(index * 4, end + usize(after !== COUNTED), CURSORS);
  }
}

function delimit(at: usize, byte: i32): usize {
  store<u8>(at, byte);
  return at + 1;
}

/** The commonest kinds get a copy of the loop each, in which the kind is a constant. The last copy serves all others. */
function loopFor(kind: i32): (column: Column, first: i32, rows: u64) => void {
  switch (kind) {
    case Kind.Bytes:
      return (column, first, rows) => appendEach(Kind.Bytes, delimiter, column, first, rows);
    case Kind.IntegerText:
      return (column, first, rows) => appendEach(Kind.IntegerText, delimiter, column, first, rows);
    case Kind.DecimalText:
      return (column, first, rows) => appendEach(Kind.DecimalText, delimiter, column, first, rows);
    case Kind.DateText:
      return (column, first, rows) => appendEach(Kind.DateText, delimiter, column, first, rows);
    case Kind.TimestampText:
      return (column, first, rows) => appendEach(Kind.TimestampText, delimiter, column, first, rows);
    case Kind.BigEndian:
      return (column, first, rows) => appendEach(Kind.BigEndian, COUNTED, column, first, rows);
    case Kind.NumericBinary:
      return (column, first, rows) => appendEach(Kind.NumericBinary, COUNTED, column, first, rows);
    case Kind.DateBinary:
      return (column, first, rows) => appendEach(Kind.DateBinary, COUNTED, column, first, rows);
    case Kind.TimestampBinary:
      return (column, first, rows) => appendEach(Kind.TimestampBinary, COUNTED, column, first, rows);
    default:
      return (column, first, rows) => appendEach(ANY_KIND, delimiter, column, first, rows);
  }
}

/** Quotes or escapes the cells that were just appended, where they need it. */
function quoteCells(column: Column, rows: u64, alone: bool): void {
  for (let left = rows; left !== 0; left &= left - 1) {
    const index = i32(ctz(left));
    const from = load<usize>(index * 4, CELL_STARTS);
    const end = load<usize>(index * 4, CURSORS) - 1;
    const quoted =
      column.forced ||
      hasSpecialMark(rules, from, end) ||
      (csv && end - from === nullLength && memory.compare(from, nullText, nullLength) === 0) ||
      (csv && alone && end - from === 2 && load<u16>(from) === END_MARKER);
    if (quoted) store<usize>(index * 4, delimit(quoteInPlace(rules, from, end), delimiter), CURSORS);
  }
}

/** Moves the block's rows together, with their messages' headers, and gives the end of the last. */
function closeUp(start: usize, slot: usize, rows: i32, columns: i32): usize {
  const counted = delimiter === COUNTED;
  const columnCount = bswap<u16>(u16(columns));
  let at = start;
  for (let index = 0, from = start; index < rows; index++, from += slot) {
    const length = load<usize>(index * 4, CURSORS) - from + usize(!counted && columns === 0);
    if (index > 0) copy(at, from, length);
    store<u8>(at, tag);
    storeBigEndian(at + 1, i32(length - 1));
    if (counted) store<u16>(at, columnCount, 5);
    else store<u8>(at + length - 1, NEWLINE);
    at += length;
  }
  return at;
}

/**
 * Writes rows from `first` at `start`, until `end` or the block that passes `limit`, and gives the end of the bytes.
 * `columns` is where the addresses of `count` columns lie. No row is longer than `bound`.
 */
export function writeRows(
  columns: usize,
  count: i32,
  bound: usize,
  first: i32,
  end: i32,
  start: usize,
  limit: usize,
): usize {
  const slot = bound + SLACK;
  const header: usize = delimiter === COUNTED ? 7 : 5;
  const blockRows = max(min(i32(BLOCK_BYTES / slot), BLOCK_ROWS), 1);
  let at = start;
  let row = first;
  while (row < end && at <= limit) {
    const rows = min(blockRows, end - row);
    const all = (u64(1) << u64(rows)) - 1;
    for (let index = 0; index < rows; index++) store<usize>(index * 4, at + index * slot + header, CURSORS);
    for (let index = 0; index < count; index++) {
      const column = columnAt(load<usize>(columns + index * 4));
      const mayQuote = delimiter !== COUNTED && (column.forced || column.scanned);
      if (mayQuote) copy(CELL_STARTS, CURSORS, rows * 4);
      const present = presentRows(column, row, all);
      appendNulls(all & ~present);
      loopFor(column.kind)(column, row, present);
      if (mayQuote) quoteCells(column, present, count === 1);
    }
    at = closeUp(at, slot, rows, count);
    row += rows;
  }
  nextRow = row;
  return at;
}

/** One column's values end to end, as in Arrow. `ends` gets where each one ends, counting `start` as `offset`. */
export function writeValues(
  column: Column,
  ends: usize,
  offset: usize,
  first: i32,
  end: i32,
  start: usize,
  limit: usize,
): usize {
  const validity = column.validity;
  const plain = column.kind === Kind.Bytes;
  let at = start;
  let row = first;
  for (let to = ends; row < end && at <= limit; row++, to += 4) {
    if (!isNull(validity, row)) at = plain ? bytes(column, row, at) : writeCell(column, row, at);
    store<usize>(to, offset + at - start);
  }
  nextRow = row;
  return at;
}
