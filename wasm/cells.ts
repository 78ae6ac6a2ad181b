import { Kind } from "../src/types/rows/kinds";
import { Column, columnAt, isNull, storeBigEndian } from "./column";
import { writeWhole } from "./digits";
import { floatText } from "./floats";
import { bigEndian, decimalText, exactText, integerText, numericBinary, uuidBinary, uuidText } from "./numbers";
import { hasSpecial, quoteInPlace } from "./quoting";
import { byteaHex, bytes, jsonbBinary, paddedText } from "./strings";
import {
  dateBinary,
  dateText,
  intervalBinary,
  intervalText,
  timestampBinary,
  timestampText,
  timestamptzText,
  timeText,
} from "./times";

/** Writes the value of a row that is not NULL, and gives its end. */
export function writeCell(column: Column, row: i32, at: usize): usize {
  return writeKind(column.kind, column, row, at);
}

/** Inlined with a constant `kind`, it shrinks to that one case. */
// @inline
export function writeKind(kind: i32, column: Column, row: i32, at: usize): usize {
  switch (kind) {
    case Kind.Bytes:
      return bytes(column, row, at);
    case Kind.PaddedText:
      return paddedText(column, row, at);
    case Kind.JsonbBinary:
      return jsonbBinary(column, row, at);
    case Kind.ByteaHex:
      return byteaHex(column, row, at);
    case Kind.BoolText:
      store<u8>(at, load<u8>(column.values + row) ? 0x74 : 0x66);
      return at + 1;
    case Kind.IntegerText:
      return integerText(column, row, at);
    case Kind.DecimalText:
      return decimalText(column, row, at);
    case Kind.ExactText:
      return exactText(column, row, at);
    case Kind.UnsignedText:
      return writeWhole(at, load<u32>(column.values + row * 4));
    case Kind.FloatText:
      return floatText(column, row, at);
    case Kind.NumericBinary:
      return numericBinary(column, row, at);
    case Kind.BigEndian:
      return bigEndian(column, row, at);
    case Kind.UuidText:
      return uuidText(column, row, at);
    case Kind.UuidBinary:
      return uuidBinary(column, row, at);
    case Kind.DateText:
      return dateText(column, row, at);
    case Kind.TimeText:
      return timeText(column, row, at);
    case Kind.TimestampText:
      return timestampText(column, row, at);
    case Kind.TimestamptzText:
      return timestamptzText(column, row, at);
    case Kind.DateBinary:
      return dateBinary(column, row, at);
    case Kind.TimestampBinary:
      return timestampBinary(column, row, at);
    case Kind.IntervalText:
      return intervalText(column, row, at);
    case Kind.IntervalBinary:
      return intervalBinary(column, row, at);
    case Kind.Label:
      return bytes(columnAt(column.child), load<u8>(column.values + row), at);
    case Kind.ListText:
      return listText(column, row, at);
    case Kind.ListBinary:
      return listBinary(column, row, at);
    default:
      return unreachable();
  }
}

/** A length and that many bytes, or -1 for NULL. */
function writeCounted(column: Column, row: i32, at: usize): usize {
  if (isNull(column.validity, row)) {
    store<i32>(at, -1);
    return at + 4;
  }
  const end = writeCell(column, row, at + 4);
  storeBigEndian(at, i32(end - at - 4));
  return end;
}

/** `NULL` as a little-endian word, and the bits that tell the cases of its letters apart. */
const NULL_WORD = 0x4c4c554e;
const CASE_BITS = 0x20202020;

/** A list in a vector is the 64-bit offset and length of its elements. Here `modifier` is where the quoting rules are. */
function listText(column: Column, row: i32, start: usize): usize {
  const elements = columnAt(column.child);
  const first = load<i32>(column.values + row * 16);
  const end = first + load<i32>(column.values + row * 16, 8);
  store<u8>(start, 0x7b);
  let at = start + 1;
  for (let element = first; element < end; element++) {
    if (element > first) store<u8>(at++, 0x2c);
    const from = at;
    if (isNull(elements.validity, element)) {
      store<i32>(from, NULL_WORD);
      at += 4;
      continue;
    }
    at = writeCell(elements, element, from);
    const likeNull = at - from === 4 && (load<i32>(from) & ~CASE_BITS) === NULL_WORD;
    if (at === from || likeNull || hasSpecial(column.modifier, from, at)) at = quoteInPlace(column.modifier, from, at);
  }
  store<u8>(at, 0x7d);
  return at + 1;
}

/** Dimensions, whether any element is NULL, their type; each dimension's length and lower bound; the elements. */
function listBinary(column: Column, row: i32, start: usize): usize {
  const elements = columnAt(column.child);
  const first = load<i32>(column.values + row * 16);
  const length = load<i32>(column.values + row * 16, 8);
  storeBigEndian(start, i32(length > 0));
  storeBigEndian(start + 4, 0);
  storeBigEndian(start + 8, column.modifier);
  if (length === 0) return start + 12;
  storeBigEndian(start + 12, length);
  storeBigEndian(start + 16, 1);
  let at = start + 20;
  for (let element = first; element < first + length; element++) {
    if (isNull(elements.validity, element)) storeBigEndian(start + 4, 1);
    at = writeCounted(elements, element, at);
  }
  return at;
}
