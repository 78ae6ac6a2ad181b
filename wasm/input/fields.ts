/** From one field of COPY's input to the memory of its vector. */
import { FieldKind } from "../../src/types/rows/kinds";
import { FIELD_BYTES, Field, fieldAt } from "./field";
import { binaryDecimal, decimal, float, integer } from "./numbers";
import { isText, storeString } from "./strings";
import { binaryDate, binaryTimestamp, date, time, timestamp } from "./times";
import { bigEndian, binaryBoolean, binaryUuid, boolean, uuid } from "./values";

export const fieldBytes = FIELD_BYTES;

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

// @inline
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
    case FieldKind.Float:
      return float(field, start, end, to);
    case FieldKind.Time:
      return time(field, start, end, to);
    case FieldKind.Date:
      return date(start, end, to);
    case FieldKind.Timestamp:
    case FieldKind.Timestamptz:
      return timestamp(field, start, end, to, field.kind === FieldKind.Timestamptz);
    case FieldKind.Uuid:
      return uuid(start, end, to);
    case FieldKind.BinaryString:
      return isText(start, end) && string(field, start, end, to);
    case FieldKind.BigEndian:
      return bigEndian(field, start, end, to);
    case FieldKind.BinaryBool:
      return binaryBoolean(start, end, to);
    case FieldKind.BinaryDecimal:
      return binaryDecimal(field, start, end, to);
    case FieldKind.BinaryUuid:
      return binaryUuid(field, start, end, to);
    case FieldKind.BinaryDate:
      return binaryDate(field, start, end, to);
    case FieldKind.BinaryTimestamp:
      return binaryTimestamp(field, start, end, to);
    default:
      return false;
  }
}
