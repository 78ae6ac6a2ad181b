/** These write the ISO style and the binary format, and leave infinities and years outside 1 to 9999 to the caller. */
import { Column, findPeriod, storeBigEndian, writeRare } from "./column";
import { MINUS, POINT, pair, quad, trimFraction } from "./digits";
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
  return days >= FIRST_DAY && days <= LAST_DAY;
}

/** It stays so in every time zone, whose offsets are under a week. */
function isPlainMoment(micros: i64): bool {
  return micros > (FIRST_DAY + 7) * MICROS_PER_DAY && micros < (LAST_DAY - 7) * MICROS_PER_DAY;
}

/** By Neri and Schneider's calendar algorithm, on years that start in March. */
function writeDate(at: usize, marchDays: u32): usize {
  const century = (4 * marchDays + 3) / 146097;
  const ofCentury = (4 * marchDays + 3 - century * 146097) | 3;
  const yearOfCentury = ofCentury / 1461;
  const dayOfYear = (ofCentury - yearOfCentury * 1461) >> 2;
  const monthAndDay = 2141 * dayOfYear + 197913;
  const nextYear = u32(dayOfYear >= 306);
  store<u32>(at, quad(century * 100 + yearOfCentury + nextYear));
  store<u32>(at, MINUS | (pair((monthAndDay >> 16) - nextYear * 12) << 8) | (MINUS << 24), 4);
  store<u16>(at, pair((monthAndDay & 0xffff) / 2141 + 1), 8);
  return at + 10;
}

function writeClock(at: usize, seconds: u32): usize {
  const minutes = seconds / 60;
  const hours = minutes / 60;
  store<u32>(at, pair(hours) | (COLON << 16));
  store<u32>(at, pair(minutes - hours * 60) | (COLON << 16), 3);
  store<u16>(at, pair(seconds - minutes * 60), 6);
  return at + 8;
}

function writeTime(start: usize, micros: u64): usize {
  const seconds = micros / 1000000;
  const at = writeClock(start, u32(seconds));
  const fraction = u32(micros - seconds * 1000000);
  if (fraction === 0) return at;
  const hundredths = fraction / 10000;
  store<u32>(at, POINT | (pair(hundredths) << 8));
  store<u32>(at, quad(fraction - hundredths * 10000), 3);
  return trimFraction(at + 7);
}

function writeTimestamp(at: usize, micros: i64): usize {
  const sinceMarch = u64(micros - MARCH_EPOCH * MICROS_PER_DAY);
  const days = sinceMarch / u64(MICROS_PER_DAY);
  store<u8>(writeDate(at, u32(days)), SPACE);
  return writeTime(at + 11, sinceMarch - days * MICROS_PER_DAY);
}

export function dateText(column: Column, row: i32, at: usize): usize {
  const days = load<i32>(column.values + row * 4);
  return isPlainDay(days) ? writeDate(at, days - MARCH_EPOCH) : writeRare(column, row, at);
}

export function timeText(column: Column, row: i32, at: usize): usize {
  return writeTime(at, load<u64>(column.values + row * 8));
}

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

export function dateBinary(column: Column, row: i32, at: usize): usize {
  const days = load<i32>(column.values + row * 4);
  if (!isPlainDay(days)) return writeRare(column, row, at);
  storeBigEndian(at, days - POSTGRES_EPOCH);
  return at + 4;
}

export function timestampBinary(column: Column, row: i32, at: usize): usize {
  const micros = load<i64>(column.values + row * 8);
  return isPlainMoment(micros)
    ? storeBigEndian64(at, micros - POSTGRES_EPOCH * MICROS_PER_DAY)
    : writeRare(column, row, at);
}
