/** The usual spellings of dates and times. Each reader gives false for any other, and for every error. */
import { MINUS, POINT, powerOfTen } from "../digits";
import { COLON, MARCH_EPOCH, MICROS_PER_DAY, PLUS, POSTGRES_EPOCH, SPACE } from "../times";
import { Field, localOffset } from "./field";
import { digitCount, nonDigits, pairs, readWhole } from "./numbers";
import { bigEndian } from "./values";

/** Larger than any two digits, and than any day that is read here. */
const INVALID = 1 << 24;

function twoDigits(at: usize): i32 {
  const tens = u32(load<u8>(at)) - 0x30;
  const ones = u32(load<u8>(at, 1)) - 0x30;
  return tens <= 9 && ones <= 9 ? tens * 10 + ones : INVALID;
}

/** `0000-00-` and `00:00:00` as little-endian words, and the bytes of their marks. */
const DATE_SHAPE: u64 = (u64(0x2d30302d) << 32) | 0x30303030;
const DATE_MARKS: u64 = u64(0xff0000ff) << 32;
const CLOCK_SHAPE: u64 = (u64(0x30303a30) << 32) | 0x303a3030;
const CLOCK_MARKS: u64 = (u64(0xff00) << 32) | 0xff0000;

function byteOf(word: u64, index: u64): i32 {
  return i32((word >> (index * 8)) & 0xff);
}

/** `2024-02-29`, which every DateStyle reads as year, month and day. */
// @inline
function isoDays(at: usize): i32 {
  const digits = load<u64>(at) ^ DATE_SHAPE;
  const century = byteOf(pairs(digits), 0);
  const ofCentury = byteOf(pairs(digits), 2);
  const month = byteOf(pairs(digits), 5);
  const day = twoDigits(at + 8);
  if ((nonDigits(digits) | (digits & DATE_MARKS)) !== 0 || month > 12) return INVALID;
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

/** Of the last `readClock`. */
let clockSeconds = 0;
let clockMicros: u32 = 0;

/** `23:59:59.25`, with at most `limit` digits after the point. Gives its end, or 0. */
// @inline
function readClock(start: usize, end: usize, limit: i32): usize {
  const digits = load<u64>(start) ^ CLOCK_SHAPE;
  const hour = byteOf(pairs(digits), 0);
  const minute = byteOf(pairs(digits), 3);
  const second = byteOf(pairs(digits), 6);
  if (start + 8 > end || (nonDigits(digits) | (digits & CLOCK_MARKS)) !== 0) return 0;
  if (hour > 23 || minute > 59 || second > 59) return 0;
  clockSeconds = hour * 3600 + minute * 60 + second;
  clockMicros = 0;
  if (start + 8 === end || load<u8>(start, 8) !== POINT) return start + 8;
  const fraction = u32(readWhole(start + 9, end));
  if (digitCount === 0 || digitCount > limit) return 0;
  clockMicros = fraction * powerOfTen(6 - digitCount);
  return start + 9 + digitCount;
}

export function time(field: Field, start: usize, end: usize, to: usize): bool {
  if (readClock(start, end, field.limit) !== end) return false;
  store<i64>(to, i64(clockSeconds) * 1000000 + clockMicros);
  return true;
}

/** `2024-02-29 23:59:59.25+01`, or with a T, or the date alone. */
export function timestamp(field: Field, start: usize, end: usize, to: usize, zoned: bool): bool {
  const days = end - start < 10 ? INVALID : isoDays(start);
  let at = end;
  clockSeconds = clockMicros = 0;
  if (end - start > 10)
    at = load<u8>(start, 10) === SPACE || load<u8>(start, 10) === 0x54 ? readClock(start + 11, end, field.limit) : 0;
  if (days === INVALID || at === 0) return false;
  const local = i64(days) * 86400 + clockSeconds;
  const offset = at < end ? isoOffset(at, end) : zoned ? localOffset(f64(local)) : 0;
  store<i64>(to, (local - (zoned ? offset : 0)) * 1000000 + clockMicros);
  return offset !== INVALID;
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
