/** The usual spellings of fixed-size values. Each reader gives false for any other, and for every error. */
import { MINUS, POINT } from "../digits";
import { COLON, MARCH_EPOCH, MICROS_PER_DAY, PLUS, POSTGRES_EPOCH, SPACE } from "../times";
import { Field, localOffset } from "./field";

/** 64 bits hold this many digits, and a double this many exactly. */
const MAX_DIGITS = 18;
const EXACT_DIGITS = 15;

/** Of the last `readNumber`: its digits as one number, how many there were, and how many stood after the point. */
let units: u64 = 0;
let digitCount = 0;
let places = 0;
let negative = false;

function readNumber(start: usize, end: usize): bool {
  negative = start < end && load<u8>(start) === MINUS;
  const first = start + usize(negative);
  let value: u64 = 0;
  let point: usize = 0;
  for (let at = first; at < end; at++) {
    const digit = u32(load<u8>(at)) - 0x30;
    if (digit <= 9) value = value * 10 + digit;
    else if (load<u8>(at) === POINT && point === 0) point = at;
    else return false;
  }
  units = value;
  digitCount = i32(end - first) - i32(point !== 0);
  places = point === 0 ? -1 : i32(end - point - 1);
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

export function decimal(field: Field, start: usize, end: usize, to: usize): bool {
  if (!readNumber(start, end)) return false;
  const zeros = field.scale - max(places, 0);
  if (zeros < 0 || digitCount + zeros > field.limit) return false;
  let low = units;
  let high: u64 = 0;
  for (let done = 0; done < zeros; done++) {
    high = high * 10 + (((low >> 32) * 10 + (((low & 0xffffffff) * 10) >> 32)) >> 32);
    low *= 10;
  }
  return storeSigned(to, field.size, low, high);
}

/** The quotient of two exact numbers is correctly rounded. */
export function float8(start: usize, end: usize, to: usize): bool {
  if (!readNumber(start, end) || digitCount > EXACT_DIGITS) return false;
  let power: f64 = negative ? -1 : 1;
  for (let done = 0; done < places; done++) power *= 10;
  store<f64>(to, f64(units) / power);
  return true;
}

/** `true` and `fals` as little-endian words. */
const TRUE = 0x65757274;
const FALS = 0x736c6166;

export function boolean(start: usize, end: usize, to: usize): bool {
  const length = end - start;
  const word = load<i32>(start);
  const isTrue = length === 1 ? u8(word) === u8(TRUE) : length === 4 && word === TRUE;
  store<u8>(to, isTrue);
  return (
    isTrue || (length === 1 ? u8(word) === u8(FALS) : length === 5 && word === FALS && load<u8>(start, 4) === 0x65)
  );
}

/** Larger than any two digits, and than any day that is read here. */
const INVALID = 1 << 24;

function twoDigits(at: usize): i32 {
  const tens = u32(load<u8>(at)) - 0x30;
  const ones = u32(load<u8>(at, 1)) - 0x30;
  return tens <= 9 && ones <= 9 ? tens * 10 + ones : INVALID;
}

/** `2024-02-29`, which every DateStyle reads as year, month and day. */
function isoDays(at: usize): i32 {
  const century = twoDigits(at);
  const ofCentury = twoDigits(at + 2);
  const month = twoDigits(at + 5);
  const day = twoDigits(at + 8);
  if (century > 99 || ofCentury > 99 || month > 12 || load<u8>(at, 4) !== MINUS || load<u8>(at, 7) !== MINUS)
    return INVALID;
  const isLeap = ((ofCentury === 0 ? century : ofCentury) & 3) === 0;
  const length = month === 2 ? 28 + i32(isLeap) : 30 + ((month + (month >> 3)) & 1);
  if (century + ofCentury === 0 || month === 0 || day === 0 || day > length) return INVALID;
  const marchYear = u32(century * 100 + ofCentury - i32(month <= 2));
  const dayOfYear = u32(153 * (month > 2 ? month - 3 : month + 9) + 2) / 5 + day - 1;
  return i32(marchYear * 365 + marchYear / 4 - marchYear / 100 + marchYear / 400 + dayOfYear) + MARCH_EPOCH;
}

export function date(start: usize, end: usize, to: usize): bool {
  const days = end - start === 10 ? isoDays(start) : INVALID;
  store<i32>(to, days);
  return days !== INVALID;
}

/** `Z`, `+05` or `-03:30`, as seconds east. */
function isoOffset(start: usize, end: usize): i32 {
  const sign = load<u8>(start);
  if (end - start === 1 && sign === 0x5a) return 0;
  const hours = twoDigits(start + 1);
  const minutes =
    end - start === 3 ? 0 : end - start === 6 && load<u8>(start, 3) === COLON ? twoDigits(start + 4) : INVALID;
  if ((sign !== PLUS && sign !== MINUS) || hours > 15 || minutes > 59) return INVALID;
  return (sign === PLUS ? 60 : -60) * (hours * 60 + minutes);
}

/** `2024-02-29 23:59:59.25+01`, or with a T. */
export function timestamp(field: Field, start: usize, end: usize, to: usize, zoned: bool): bool {
  if (end - start < 19) return false;
  const days = isoDays(start);
  const hour = twoDigits(start + 11);
  const minute = twoDigits(start + 14);
  const second = twoDigits(start + 17);
  const marks =
    (load<u8>(start, 10) === SPACE || load<u8>(start, 10) === 0x54) &&
    load<u8>(start, 13) === COLON &&
    load<u8>(start, 16) === COLON;
  if (!marks || days === INVALID || hour > 23 || minute > 59 || second > 59) return false;
  let at = start + 19;
  let fraction: u32 = 0;
  if (at < end && load<u8>(at) === POINT) {
    const first = ++at;
    for (; at < end && u32(load<u8>(at)) - 0x30 <= 9; at++) fraction = fraction * 10 + load<u8>(at) - 0x30;
    if (at === first || i32(at - first) > field.limit) return false;
    for (let count = at - first; count < 6; count++) fraction *= 10;
  }
  const local = i64(days) * 86400 + hour * 3600 + minute * 60 + second;
  const offset = at < end ? isoOffset(at, end) : zoned ? localOffset(f64(local)) : 0;
  store<i64>(to, (local - (zoned ? offset : 0)) * 1000000 + fraction);
  return offset !== INVALID;
}

function hexDigit(at: usize): i32 {
  const byte = i32(load<u8>(at));
  if (u32(byte - 0x30) <= 9) return byte - 0x30;
  return u32((byte | 0x20) - 0x61) <= 5 ? (byte | 0x20) - 0x57 : -1;
}

/** DuckDB holds a UUID as a little-endian integer with its top bit flipped. */
export function uuid(start: usize, end: usize, to: usize): bool {
  if (end - start !== 36) return false;
  for (let index = 0, at = start; index < 16; index++, at += 2) {
    if (index >= 4 && index <= 10 && index % 2 === 0 && load<u8>(at++) !== MINUS) return false;
    const byte = (hexDigit(at) << 4) | hexDigit(at + 1);
    if (byte < 0) return false;
    store<u8>(to + 15 - index, index === 0 ? byte ^ 0x80 : byte);
  }
  return true;
}

export function bigEndian(field: Field, start: usize, end: usize, to: usize): bool {
  if (i32(end - start) !== field.size) return false;
  for (let index = 0; index < field.size; index++) store<u8>(to + index, load<u8>(end - 1 - index));
  return true;
}

/** The binary formats count from 2000. Infinities and values near the limits are left to the caller. */
export function binaryDate(field: Field, start: usize, end: usize, to: usize): bool {
  if (!bigEndian(field, start, end, to)) return false;
  const days = load<i32>(to);
  store<i32>(to, days + POSTGRES_EPOCH);
  return days > -(1 << 20) && days < 1 << 20;
}

export function binaryTimestamp(field: Field, start: usize, end: usize, to: usize): bool {
  if (field.limit < 6 || !bigEndian(field, start, end, to)) return false;
  const micros = load<i64>(to);
  store<i64>(to, micros + POSTGRES_EPOCH * MICROS_PER_DAY);
  return micros > -(i64(1) << 56) && micros < i64(1) << 56;
}
