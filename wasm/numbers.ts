import { Column, storeBigEndian } from "./column";
import {
  hexPair,
  MINUS,
  placePoint,
  powerOfTen,
  quad,
  trimFraction,
  writeFraction,
  writeUpToEight,
  writeWhole,
} from "./digits";

/** The magnitude and sign of the integer last read. */
let low: u64 = 0;
let high: u64 = 0;
let negative = false;

function readInteger(column: Column, row: i32): void {
  const wide = column.size === 16;
  const first = wide ? load<i64>(column.values + row * 16) : loadNarrow(column, row);
  const second = wide ? load<i64>(column.values + row * 16, 8) : first >> 63;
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

function loadNarrow(column: Column, row: i32): i64 {
  const size = column.size;
  const unused = 64 - i64(size) * 8;
  return (load<i64>(column.values + row * size) << unused) >> unused;
}

// @inline
export function integerText(column: Column, row: i32, at: usize): usize {
  const value = loadNarrow(column, row);
  store<u8>(at, MINUS);
  return writeWhole(at + usize(value < 0), u64(abs(value)));
}

// @inline
export function decimalText(column: Column, row: i32, at: usize): usize {
  const value = loadNarrow(column, row);
  const scale = column.modifier;
  const unit = powerOfTen(scale);
  const whole = u64(abs(value)) / unit;
  const fraction = u32(u64(abs(value)) - whole * unit);
  store<u8>(at, MINUS);
  return writeFraction(writeWhole(at + usize(value < 0), whole), fraction, scale, column.floating);
}

/** Any integer or decimal. */
export function exactText(column: Column, row: i32, at: usize): usize {
  readInteger(column, row);
  store<u8>(at, MINUS);
  const start = at + usize(negative);
  const digitsEnd = high === 0 ? writeWhole(start, low) : writeWide(start);
  if (column.modifier === 0) return digitsEnd;
  const end = placePoint(start, digitsEnd, column.modifier);
  return column.floating ? trimFraction(end) : end;
}

export const NUMERIC_NEGATIVE = 0x4000;

// @inline
function shortNumeric(at: usize, value: i64, fractionGroups: i32, scale: i32): usize {
  const magnitude = u64(abs(value));
  const upper = u32(magnitude / 100000000);
  const groups = (u64(twoGroups(upper)) << 32) | twoGroups(u32(magnitude - u64(upper) * 100000000));
  const leading = clz(groups) >> 4;
  const count = 4 - leading - (ctz(groups) >> 4);
  const weight = (3 - leading - fractionGroups) & 0xffff;
  const header = (count << 48) | (weight << 32) | (u64(value < 0 ? NUMERIC_NEGATIVE : 0) << 16) | scale;
  storeBigEndian64(storeBigEndian64(at, header), groups << (leading * 16));
  return at + 8 + usize(count) * 2;
}

function twoGroups(value: u32): u32 {
  return value + (value / 10000) * (0x10000 - 10000);
}

/** Counts of groups, the first group's weight, the sign and the scale; then the groups. */
// @inline
export function numericBinary(column: Column, row: i32, start: usize): usize {
  let scale = column.modifier;
  const fractionGroups = (scale + 3) >> 2;
  const factor = powerOfTen(-scale & 3);
  const value = loadNarrow(column, row);
  // Four groups hold it.
  if (column.size <= 8 && !column.floating && value !== 0 && u64(abs(value)) < 10000000000000)
    return shortNumeric(start, value * factor, fractionGroups, scale);
  readInteger(column, row);
  const count = split(factor);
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

/** The last `size` of these, as lanes, put that many bytes in the other order. */
const REVERSED = memory.data<u8>([7, 6, 5, 4, 3, 2, 1, 0]);

function storeReversed(at: usize, value: v128, size: i32): usize {
  v128.store64_lane(at, i8x16.swizzle(value, v128.load(8 - size, REVERSED)), 0);
  return at + size;
}

export function storeBigEndian64(at: usize, value: u64): usize {
  return storeReversed(at, i64x2.splat(value), 8);
}

/** A value whose binary format is its bytes in the other order. */
// @inline
export function bigEndian(column: Column, row: i32, at: usize): usize {
  return storeReversed(at, v128.load(column.values + row * column.size), column.size);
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
