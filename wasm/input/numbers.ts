/** The usual spellings of numbers. Each reader gives false for any other, and for every error. */
import { SHORT_SCALE } from "../../src/types/rows/kinds";
import { MINUS, POINT, powerOfTen } from "../digits";
import { nearestDouble } from "../floats";
import { NUMERIC_NEGATIVE } from "../numbers";
import { Field } from "./field";

/** 64 bits hold this many digits. */
const MAX_DIGITS = 18;

/** Of the last `readNumber`: its digits as one number, how many there were, and how many stood after the point. */
let units: u64 = 0;
export let digitCount = 0;
let places = 0;
let negative = false;

/** 0x01 in every byte of a word. */
const EACH_BYTE: u64 = u64(-1) / 255;

/** Of eight characters less `0` each: the top bit of every one that was no digit, or follows one that was not ASCII. */
export function nonDigits(word: u64): u64 {
  return ((word + EACH_BYTE * 0x76) | word) & (EACH_BYTE * 0x80);
}

/** In each byte, the number that its digit makes with the next. */
export function pairs(digits: u64): u64 {
  return digits * 10 + (digits >> 8);
}

/** Appends the digits at `start` to `units`, eight at a time, and gives their end. */
// @inline
function readDigits(start: usize, end: usize): usize {
  let at = start;
  let count: i32;
  do {
    const word = load<u64>(at) ^ (EACH_BYTE * 0x30);
    count = min(i32(ctz(nonDigits(word)) >> 3), i32(end - at));
    if (count === 0) break;
    const twos = pairs(word << (64 - u64(count) * 8)) & ((u64(-1) / 0xffff) * 0xff);
    const fours = twos * 100 + (twos >> 16);
    units = units * powerOfTen(count) + (fours & 0xffff) * 10000 + ((fours >> 32) & 0xffff);
    at += count;
  } while (count === 8);
  return at;
}

/** The number that the digits at `start` make, and in `digitCount` how many they are. */
// @inline
export function readWhole(start: usize, end: usize): u64 {
  units = 0;
  digitCount = i32(readDigits(start, end) - start);
  return units;
}

// @inline
function readNumber(start: usize, end: usize): bool {
  negative = start < end && load<u8>(start) === MINUS;
  const first = start + usize(negative);
  units = 0;
  const point = readDigits(first, end);
  if (point < end && (load<u8>(point) !== POINT || readDigits(point + 1, end) < end)) return false;
  places = i32(end - point) - 1;
  digitCount = i32(point - first) + max(places, 0);
  return digitCount > 0 && digitCount <= MAX_DIGITS;
}

function storeSigned(to: usize, size: i32, low: u64, high: u64): bool {
  const value = negative ? -low : low;
  if (size === 2) store<u16>(to, value);
  else if (size === 4) store<u32>(to, value);
  else store<u64>(to, value);
  if (size === 16) store<u64>(to, negative ? ~high + u64(low === 0) : high, 8);
  return true;
}

export function integer(field: Field, start: usize, end: usize, to: usize): bool {
  return (
    readNumber(start, end) && places < 0 && units >> (field.size * 8 - 1) === 0 && storeSigned(to, field.size, units, 0)
  );
}

/** Of the number last read, which may have fewer than no `places`. */
function storeDecimal(field: Field, to: usize): bool {
  const zeros = field.scale - places;
  if (zeros < 0 || digitCount + zeros > field.limit) return false;
  let low = units;
  let high: u64 = 0;
  for (let left = zeros; left > 0; left -= SHORT_SCALE) {
    const factor = u64(powerOfTen(min(left, SHORT_SCALE)));
    high = high * factor + (((low >> 32) * factor + (((low & 0xffffffff) * factor) >> 32)) >> 32);
    low *= factor;
  }
  return storeSigned(to, field.size, low, high);
}

export function decimal(field: Field, start: usize, end: usize, to: usize): bool {
  if (!readNumber(start, end)) return false;
  places = max(places, 0);
  return storeDecimal(field, to);
}

function loadBigEndian16(at: usize): i32 {
  return i16(bswap<u16>(load<u16>(at)));
}

/** Counts of groups, the first group's weight, the sign and the scale; then the groups, of four digits each. */
export function binaryDecimal(field: Field, start: usize, end: usize, to: usize): bool {
  const count = loadBigEndian16(start);
  const sign = loadBigEndian16(start + 4);
  const scale = loadBigEndian16(start + 6);
  if (u32(count) > 4 || i32(end - start) !== 8 + count * 2 || (sign & ~NUMERIC_NEGATIVE) !== 0) return false;
  negative = sign !== 0;
  units = 0;
  for (let at = start + 8; at < end; at += 2) {
    if (u32(loadBigEndian16(at)) > 9999) return false;
    units = units * 10000 + loadBigEndian16(at);
  }
  places = units === 0 ? 0 : (count - 1 - loadBigEndian16(start + 2)) * 4;
  for (; places > 0 && units % 10 === 0; places--) units /= 10;
  digitCount = 0;
  for (let power: u64 = 1; power <= units; power *= 10) digitCount++;
  return places <= scale && u32(scale) <= 1000 && storeDecimal(field, to);
}

/** The bits of a double that a real lacks, and what they are halfway between two reals. */
const PAST_REAL: u64 = (1 << 29) - 1;
const HALFWAY: u64 = 1 << 28;

export function float(field: Field, start: usize, end: usize, to: usize): bool {
  if (!readNumber(start, end)) return false;
  const size = nearestDouble(units, max(places, 0));
  const value = negative ? -size : size;
  if (field.size === 8) store<f64>(to, value);
  else store<f32>(to, f32(value));
  // Rounding twice can go wrong there.
  return size >= 0 && (field.size === 8 || (reinterpret<u64>(size) & PAST_REAL) !== HALFWAY);
}
