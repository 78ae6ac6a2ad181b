import { Column, storeBigEndian, writeRare } from "./column";
import { hexPair, MINUS, placePoint, quad, trimFraction, writeUpToEight, writeWhole } from "./digits";

/** The magnitude and sign of the integer last read. */
let low: u64 = 0;
let high: u64 = 0;
let negative = false;

function readInteger(column: Column, row: i32): void {
  const size = column.size;
  const from = column.values + row * size;
  const first = size >= 8 ? load<i64>(from) : size === 4 ? i64(load<i32>(from)) : i64(load<i16>(from));
  const second = size === 16 ? load<i64>(from, 8) : first >> 63;
  negative = second < 0;
  low = negative ? -first : first;
  high = negative ? ~second + i64(first === 0) : second;
}

/** Where `split` leaves the magnitude in base 10000, lowest group first. */
const GROUPS = memory.data(48, 4);

function group(index: i32): u32 {
  return load<u32>(index * 4, GROUPS);
}

/** Splits the magnitude times `factor` (at most 1000), and gives the count of groups. */
function split(factor: u32): i32 {
  let count = 0;
  for (let carry: u32 = 0; (low | high | carry) !== 0; count++) {
    let remainder: u64;
    if (high === 0) {
      const quotient = low / 10000;
      remainder = low - quotient * 10000;
      low = quotient;
    } else {
      const upper = ((high % 10000) << 32) | (low >> 32);
      const lower = ((upper % 10000) << 32) | (low & 0xffffffff);
      high /= 10000;
      low = ((upper / 10000) << 32) | (lower / 10000);
      remainder = lower % 10000;
    }
    const scaled = u32(remainder) * factor + carry;
    carry = scaled / 10000;
    store<u32>(count * 4, scaled - carry * 10000, GROUPS);
  }
  return count;
}

function writeWide(start: usize): usize {
  const count = split(1);
  let at = writeUpToEight(start, group(count - 1));
  for (let index = count - 2; index >= 0; index--, at += 4) store<u32>(at, quad(group(index)));
  return at;
}

/** Signed integers and decimals. */
export function exactText(column: Column, row: i32, at: usize): usize {
  readInteger(column, row);
  store<u8>(at, MINUS);
  const start = at + usize(negative);
  const digitsEnd = high === 0 ? writeWhole(start, low) : writeWide(start);
  if (column.modifier === 0) return digitsEnd;
  const end = placePoint(start, digitsEnd, column.modifier);
  return column.floating ? trimFraction(end) : end;
}

const NUMERIC_NEGATIVE = 0x4000;

/** Counts of groups, the first group's weight, the sign and the scale; then the groups. */
export function numericBinary(column: Column, row: i32, start: usize): usize {
  readInteger(column, row);
  let scale = column.modifier;
  const fractionGroups = (scale + 3) >> 2;
  const padding = -scale & 3;
  const count = split((padding & 1 ? 10 : 1) * (padding & 2 ? 100 : 1));
  let lowest = 0;
  while (lowest < count && group(lowest) === 0) lowest++;
  if (column.floating) {
    scale = count === 0 ? 0 : max(fractionGroups - lowest, 0) * 4;
    for (let last = group(lowest); scale > 0 && last % 10 === 0; last /= 10) scale--;
  }
  storeBigEndian(start, ((count - lowest) << 16) | ((count === 0 ? 0 : count - 1 - fractionGroups) & 0xffff));
  storeBigEndian(start + 4, ((negative ? NUMERIC_NEGATIVE : 0) << 16) | scale);
  let at = start + 8;
  for (let index = count - 1; index >= lowest; index--, at += 2) storeBigEndian(at, group(index) << 16);
  return at;
}

/** Most doubles that people store have a few decimal places. At most 15 digits that read back are the shortest text. */
export function float8Text(column: Column, row: i32, at: usize): usize {
  const value = load<f64>(column.values + row * 8);
  const units = nearest(abs(value) * 1e4);
  if (!(units / 1e4 === abs(value) && units > 0 && units < 1e15)) return writeRare(column, row, at);
  store<u8>(at, MINUS);
  const start = at + usize(value < 0);
  return trimFraction(placePoint(start, writeWhole(start, u64(units)), 4));
}

function swapped(value: u64): u64 {
  return i64x2.extract_lane(
    i8x16.swizzle(i64x2.splat(value), i8x16(7, 6, 5, 4, 3, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0)),
    0,
  );
}

export function storeBigEndian64(at: usize, value: u64): usize {
  store<u64>(at, swapped(value));
  return at + 8;
}

/** A value whose binary format is its bytes in the other order. */
export function bigEndian(column: Column, row: i32, at: usize): usize {
  const size = column.size;
  storeBigEndian64(at, load<u64>(column.values + row * size) << (64 - u64(size) * 8));
  return at + size;
}

/** DuckDB holds a UUID as a little-endian integer with its top bit flipped. */
export function uuidBinary(column: Column, row: i32, at: usize): usize {
  const from = column.values + row * 16;
  return storeBigEndian64(storeBigEndian64(at, load<u64>(from, 8) ^ (u64(1) << 63)), load<u64>(from));
}

const UUID_BYTES = memory.data(16);

export function uuidText(column: Column, row: i32, start: usize): usize {
  uuidBinary(column, row, UUID_BYTES);
  let at = start;
  for (let index = 0; index < 16; index++, at += 2) {
    if (index >= 4 && index <= 10 && index % 2 === 0) store<u8>(at++, MINUS);
    store<u16>(at, hexPair(load<u8>(index, UUID_BYTES)));
  }
  return at;
}
