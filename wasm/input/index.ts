/** The inner loop of COPY FROM: from lines and fields to the memory of vectors. src/copy/input/ calls it. */
import { FieldKind } from "../../src/types/rows/kinds";
import { FIELD_BYTES, Field, fieldAt, readRare } from "./field";
import { isAscii, storeString } from "./strings";
import {
  bigEndian,
  binaryDate,
  binaryTimestamp,
  boolean,
  date,
  decimal,
  float8,
  integer,
  timestamp,
  uuid,
} from "./values";

export { joinStrings, pointStrings, storeString } from "./strings";

export const fieldBytes = FIELD_BYTES;

/** Where `readPlainRows` stopped. */
export let nextByte: usize = 0;

export function describeField(
  fields: usize,
  index: i32,
  kind: i32,
  size: i32,
  limit: i32,
  scale: i32,
  mindsNull: bool,
  values: usize,
  validity: usize,
): void {
  const field = fieldAt(fields, index);
  field.kind = kind;
  field.size = size;
  field.limit = limit;
  field.scale = scale;
  field.mindsNull = mindsNull;
  field.values = values;
  field.validity = validity;
}

export function readNull(fields: usize, index: i32, row: i32): void {
  const field = fieldAt(fields, index);
  const byte = field.validity + (row >> 3);
  store<u8>(byte, i32(load<u8>(byte)) & ~(1 << (row & 7)));
  for (let at = 0; at < field.size; at++) store<u8>(field.values + row * field.size + at, 0);
}

function string(field: Field, start: usize, end: usize, to: usize): bool {
  if (i32(end - start) > field.limit) return false;
  storeString(to, start, end);
  return true;
}

function withoutBlanks(start: usize, end: usize): usize {
  let at = end;
  while (at > start && load<u8>(at - 1) === 0x20) at--;
  return at;
}

/** False if the field needs its type's input function. */
export function readField(fields: usize, index: i32, row: i32, start: usize, end: usize): bool {
  const field = fieldAt(fields, index);
  const to = field.values + row * field.size;
  switch (field.kind) {
    case FieldKind.String:
      return string(field, start, end, to);
    case FieldKind.PaddedString:
      return string(field, start, withoutBlanks(start, end), to);
    case FieldKind.Bool:
      return boolean(start, end, to);
    case FieldKind.Integer:
      return integer(field, start, end, to);
    case FieldKind.Decimal:
      return decimal(field, start, end, to);
    case FieldKind.Float8:
      return float8(start, end, to);
    case FieldKind.Date:
      return date(start, end, to);
    case FieldKind.Timestamp:
    case FieldKind.Timestamptz:
      return timestamp(field, start, end, to, field.kind === FieldKind.Timestamptz);
    case FieldKind.Uuid:
      return uuid(start, end, to);
    case FieldKind.BinaryString:
      return isAscii(start, end) && string(field, start, end, to);
    case FieldKind.BigEndian:
      return bigEndian(field, start, end, to);
    case FieldKind.BinaryDate:
      return binaryDate(field, start, end, to);
    case FieldKind.BinaryTimestamp:
      return binaryTimestamp(field, start, end, to);
    default:
      return false;
  }
}

const NEWLINE: u8 = 0x0a;
const RETURN: u8 = 0x0d;
const BACKSLASH: u8 = 0x5c;
/** `\N` as a little-endian half word. */
const USUAL_NULL: u16 = 0x4e5c;

let delimiter: u8 = 0;
/** In the text format both are the backslash. */
let quote: u8 = 0;
let escapeMark: u8 = 0;
let csv = false;
let nullText: usize = 0;
let nullLength: usize = 0;

export function describeLines(
  isCsv: bool,
  delimiterByte: u8,
  quoteByte: u8,
  escapeByte: u8,
  nullAt: usize,
  nullBytes: usize,
): void {
  csv = isCsv;
  delimiter = delimiterByte;
  quote = csv ? quoteByte : BACKSLASH;
  escapeMark = csv ? escapeByte : BACKSLASH;
  nullText = nullAt;
  nullLength = nullBytes;
}

/** The next of those two bytes, or of a line's end. The input ends in a newline. */
function scan(start: usize, first: u8, second: u8): usize {
  let at = start - 16;
  let found = 0;
  do {
    at += 16;
    const block = v128.load(at);
    const ends = v128.or(i8x16.eq(block, i8x16.splat(NEWLINE)), i8x16.eq(block, i8x16.splat(RETURN)));
    found = i8x16.bitmask(
      v128.or(ends, v128.or(i8x16.eq(block, i8x16.splat(first)), i8x16.eq(block, i8x16.splat(second)))),
    );
  } while (found === 0);
  return at + ctz(found);
}

/** Notes each field's start (0 for NULL) and end in `places`, and gives the end of the last. 0 unless the line is plain. */
function splitPlain(fields: usize, count: i32, line: usize, places: usize): usize {
  if (csv && load<u8>(line) === BACKSLASH) return 0;
  let at = line;
  for (let index = 0; index < count; index++) {
    if (index > 0 && load<u8>(at++) !== delimiter) return 0;
    const quoted = csv && load<u8>(at) === quote;
    const start = at + usize(quoted);
    const isUsualNull =
      !csv && nullLength === 2 && load<u16>(start) === USUAL_NULL && load<u16>(nullText) === USUAL_NULL;
    const end = isUsualNull ? start + 2 : scan(start, quote, quoted ? escapeMark : delimiter);
    if (quoted && load<u8>(end) !== quote) return 0;
    const likeNull = end - start === nullLength && memory.compare(start, nullText, nullLength) === 0;
    if (likeNull && fieldAt(fields, index).mindsNull) return 0;
    store<usize>(places + index * 8, likeNull && !quoted ? 0 : start);
    store<usize>(places + index * 8, end, 4);
    at = end + usize(quoted);
  }
  return at;
}

/**
 * Reads lines into rows `first` up to `last`, and gives the next row. It stops at a line that is not plain: one with an
 * escape, a quoted line break, the wrong count of fields or another ending. `places` is room for 8 bytes a field.
 */
export function readPlainRows(
  fields: usize,
  count: i32,
  first: i32,
  last: i32,
  start: usize,
  end: usize,
  crlf: bool,
  places: usize,
): i32 {
  let row = first;
  for (nextByte = start; row < last && nextByte < end; row++) {
    const lineEnd = splitPlain(fields, count, nextByte, places);
    if (lineEnd === 0 || (crlf && load<u8>(lineEnd) !== RETURN) || load<u8>(lineEnd + usize(crlf)) !== NEWLINE) break;
    for (let index = 0; index < count; index++) {
      const from = load<usize>(places + index * 8);
      const to = load<usize>(places + index * 8, 4);
      if (from === 0) readNull(fields, index, row);
      else if (!readField(fields, index, row, from, to)) readRare(index, row, from, to);
    }
    nextByte = lineEnd + usize(crlf) + 1;
  }
  return row;
}
