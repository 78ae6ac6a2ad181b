/** These write the default styles and the binary format, and leave infinities and years outside 1 to 9999 to the caller. */
import { Column, findPeriod, storeBigEndian, writeRare } from "./column";
import { MINUS, pair, quad, writeFraction, writeWhole } from "./digits";
import { storeBigEndian64 } from "./numbers";

export const COLON: u32 = 0x3a;
export const PLUS: u32 = 0x2b;
export const SPACE: u32 = 0x20;
export const MICROS_PER_DAY: i64 = 86400000000;
/** Days from 1970-01-01 to 0000-03-01, 0001-01-01, 2000-01-01 and 9999-12-31. */
export const MARCH_EPOCH = -719468;
const FIRST_DAY = -719162;
export const POSTGRES_EPOCH = 10957;
const LAST_DAY = 2932896;

function isPlainDay(days: i32): bool {
  return u32(days - FIRST_DAY) <= u32(LAST_DAY - FIRST_DAY);
}

/** It stays so in every time zone, whose offsets are under a week. */
function isPlainMoment(micros: i64): bool {
  return u64(micros - (FIRST_DAY + 7) * MICROS_PER_DAY) < u64((LAST_DAY - FIRST_DAY - 14) * MICROS_PER_DAY);
}

/** `-MM-DD` for each day of a year that starts in March, and `HH:MM:` for each minute of a day, its end included. */
const MONTH_DAYS = memory.data(366 * 8, 8);
const MINUTES = memory.data(1441 * 8, 8);
for (let day: u32 = 0; day < 366; day++) {
  const month = (5 * day + 2) / 153;
  store<u32>(day * 8, MINUS | (pair(((month + 2) % 12) + 1) << 8) | (MINUS << 24), MONTH_DAYS);
  store<u16>(day * 8 + 4, pair(day - (153 * month + 2) / 5 + 1), MONTH_DAYS);
}
for (let minute: u32 = 0; minute <= 1440; minute++) {
  store<u32>(minute * 8, pair(minute / 60) | (COLON << 16), MINUTES);
  store<u32>(minute * 8 + 3, pair(minute % 60) | (COLON << 16), MINUTES);
}

/** By Neri and Schneider's calendar algorithm, on years that start in March. */
// @inline
function writeDate(at: usize, marchDays: u32): usize {
  const century = (4 * marchDays + 3) / 146097;
  const ofCentury = (4 * marchDays + 3 - century * 146097) | 3;
  const yearOfCentury = ofCentury / 1461;
  const dayOfYear = (ofCentury - yearOfCentury * 1461) >> 2;
  store<u32>(at, quad(century * 100 + yearOfCentury + u32(dayOfYear >= 306)));
  store<u64>(at, load<u64>(dayOfYear * 8, MONTH_DAYS), 4);
  return at + 10;
}

// @inline
function writeClock(at: usize, seconds: u32): usize {
  const minutes = seconds / 60;
  store<u64>(at, load<u64>(minutes * 8, MINUTES));
  store<u16>(at, pair(seconds - minutes * 60), 6);
  return at + 8;
}

// @inline
function writeTime(start: usize, micros: u64): usize {
  const seconds = micros / 1000000;
  const at = writeClock(start, u32(seconds));
  const fraction = u32(micros - seconds * 1000000);
  return fraction === 0 ? at : writeFraction(at, fraction, 6, true);
}

// @inline
function writeTimestamp(at: usize, micros: i64): usize {
  const sinceMarch = u64(micros - MARCH_EPOCH * MICROS_PER_DAY);
  const days = sinceMarch / u64(MICROS_PER_DAY);
  store<u8>(writeDate(at, u32(days)), SPACE);
  return writeTime(at + 11, sinceMarch - days * MICROS_PER_DAY);
}

// @inline
export function dateText(column: Column, row: i32, at: usize): usize {
  const days = load<i32>(column.values + row * 4);
  return isPlainDay(days) ? writeDate(at, days - MARCH_EPOCH) : writeRare(column, row, at);
}

export function timeText(column: Column, row: i32, at: usize): usize {
  return writeTime(at, load<u64>(column.values + row * 8));
}

// @inline
export function timestampText(column: Column, row: i32, at: usize): usize {
  const micros = load<i64>(column.values + row * 8);
  return isPlainMoment(micros) ? writeTimestamp(at, micros) : writeRare(column, row, at);
}

export function timestamptzText(column: Column, row: i32, start: usize): usize {
  const micros = load<i64>(column.values + row * 8);
  if (!isPlainMoment(micros)) return writeRare(column, row, start);
  const seconds = f64((micros < 0 ? micros - 999999 : micros) / 1000000);
  if (seconds < column.periodStart || seconds >= column.periodEnd) findPeriod(column, seconds);
  const size = u32(abs(column.offset));
  if (size >= 86400) return writeRare(column, row, start);
  const at = writeTimestamp(start, micros + i64(column.offset) * 1000000);
  store<u8>(at, column.offset < 0 ? MINUS : PLUS);
  return writeClock(at + 1, size) - (size % 3600 === 0 ? 6 : size % 60 === 0 ? 3 : 0);
}

// @inline
export function dateBinary(column: Column, row: i32, at: usize): usize {
  const days = load<i32>(column.values + row * 4);
  if (!isPlainDay(days)) return writeRare(column, row, at);
  storeBigEndian(at, days - POSTGRES_EPOCH);
  return at + 4;
}

// @inline
export function timestampBinary(column: Column, row: i32, at: usize): usize {
  const micros = load<i64>(column.values + row * 8);
  return isPlainMoment(micros)
    ? storeBigEndian64(at, micros - POSTGRES_EPOCH * MICROS_PER_DAY)
    : writeRare(column, row, at);
}

const MICROS_PER_HOUR: u64 = 3600000000;
/** ` year`, ` mon` and ` day` as little-endian words. */
const YEAR = (u64(0x72) << 32) | 0x61657920;
const MON: u64 = 0x6e6f6d20;
const DAY: u64 = 0x79616420;

/** Whether the part of an interval last written was negative. The next one then has a sign in any case. */
let afterNegative = false;

function writeSign(at: usize, negative: bool): usize {
  store<u8>(at, negative ? MINUS : PLUS);
  const end = at + usize(negative || afterNegative);
  afterNegative = negative;
  return end;
}

/** `3 days `, or nothing for none. */
function writePart(start: usize, count: i64, unit: u64, unitLength: usize): usize {
  if (count === 0) return start;
  const at = writeWhole(writeSign(start, count < 0), abs(count));
  store<u64>(at, unit | (u64(0x73) << (u64(unitLength) * 8)));
  const end = at + unitLength + usize(count !== 1);
  store<u8>(end, SPACE);
  return end + 1;
}

/** In the `postgres` style. A vector holds months, days and microseconds. */
export function intervalText(column: Column, row: i32, start: usize): usize {
  const from = column.values + row * 16;
  const months = load<i32>(from);
  const micros = load<i64>(from, 8);
  afterNegative = false;
  let at = writePart(start, months / 12, YEAR, 5);
  at = writePart(at, months % 12, MON, 4);
  at = writePart(at, load<i32>(from, 4), DAY, 4);
  if (micros === 0 && at > start) return at - 1;
  at = writeSign(at, micros < 0);
  const hours = u64(abs(micros)) / MICROS_PER_HOUR;
  // The hours can have any number of digits. The last two take the place of a time's.
  if (hours >= 100) at = writeWhole(at, hours / 100);
  const end = writeTime(at, u64(abs(micros)) - hours * MICROS_PER_HOUR);
  store<u16>(at, pair(u32(hours % 100)));
  return end;
}

export function intervalBinary(column: Column, row: i32, at: usize): usize {
  const from = column.values + row * 16;
  return storeBigEndian64(storeBigEndian64(at, load<u64>(from, 8)), load<u64>(from));
}
