/**
 * Floats of usual sizes, to and from their shortest text. Arithmetic in doubles gives an estimate, and 64-bit integers
 * that wrap around give its exact error, which is small.
 */
import { Column, writeRare } from "./column";
import { MINUS, placePoint, trimFraction, writeFraction, writeWhole } from "./digits";

/** The powers of ten up to this one are exact in a double. */
const MAX_PLACES = 22;
const TENS = memory.data((MAX_PLACES + 1) * 8, 8);
const FIVES = memory.data((MAX_PLACES + 1) * 8, 8);
for (let places = 0, power: u64 = 1; places <= MAX_PLACES; places++, power *= 5) {
  store<f64>(places * 8, f64(power) * f64(1 << places), TENS);
  store<u64>(places * 8, power, FIVES);
}

const HIDDEN_BIT = u64(1) << 52;

function mantissaOf(size: f64): u64 {
  return (reinterpret<u64>(size) & (HIDDEN_BIT - 1)) | HIDDEN_BIT;
}

/** How many of the mantissa's bits lie after the point. */
function fractionBits(size: f64): i32 {
  return 1075 - i32(reinterpret<u64>(size) >> 52);
}

/** For a float from 1e-4 to 1e15 that is no power of two. Its type has `spareBits` fewer bits than a double. */
function writeShortest(at: usize, size: f64, spareBits: i32): usize {
  const bits = fractionBits(size) - spareBits;
  // With this many places (78913 / 2 ** 18 is log10 of 2), neighbouring floats are 1 to 10 units of the last apart.
  const places = ((bits * 78913) >> 18) + 1;
  // From here on that unit is `2 ** shift`, which makes the gap between floats a whole and odd number.
  const shift = i64(bits - places);
  const gap = load<i64>(places * 8, FIVES);
  const estimate = i64(size * load<f64>(places * 8, TENS));
  const error = i64(mantissaOf(size) >> spareBits) * gap - (estimate << shift);
  const floor = estimate + (error >> shift);
  const rest = error - ((error >> shift) << shift);
  // At most one multiple of ten reads back as this float. Without one, the nearest number wins, and of two the even.
  const ten = floor - i64(u64(floor) % 10);
  const pastTen = ((floor - ten) << shift) + rest;
  let units = floor + i64(2 * rest + (floor & 1) > i64(1) << shift);
  if (2 * pastTen < gap) units = ten;
  else if (2 * ((i64(10) << shift) - pastTen) < gap) units = ten + 10;
  return trimFraction(placePoint(at, writeWhole(at, units), places));
}

export function floatText(column: Column, row: i32, at: usize): usize {
  const isReal = column.size === 4;
  const value = isReal ? f64(load<f32>(column.values + row * 4)) : load<f64>(column.values + row * 8);
  const size = abs(value);
  store<u8>(at, MINUS);
  const start = at + usize(reinterpret<i64>(value) < 0);
  if (size === 0) return writeWhole(start, 0);
  // Outside these, PostgreSQL writes an exponent.
  const limit = isReal ? 1e6 : 1e15;
  if (!(size >= 1e-4 && size < limit)) return writeRare(column, row, at);
  // Most floats that people store have a few decimal places. So few digits, if they read back, are the shortest text.
  const units = nearest(size * 1e4);
  if (units / 1e4 === size && units < limit) {
    const whole = u64(units) / 10000;
    return writeFraction(writeWhole(start, whole), u32(u64(units) - whole * 10000), 4, true);
  }
  // The float below a power of two is nearer than the one above.
  return mantissaOf(size) === HIDDEN_BIT ? writeRare(column, row, at) : writeShortest(start, size, isReal ? 29 : 0);
}

/** The double nearest to `units` (below 1e18) with `places` digits after the point. -1 where this cannot tell. */
export function nearestDouble(units: u64, places: i32): f64 {
  const estimate = f64(i64(units)) / load<f64>(places * 8, TENS);
  // The quotient of two exact numbers is correctly rounded.
  if (units <= 2 * HIDDEN_BIT || places === 0) return estimate;
  const mantissa = mantissaOf(estimate);
  const shift = i64(fractionBits(estimate) - places);
  if (shift < 0 || mantissa < HIDDEN_BIT + 4 || mantissa > 2 * HIDDEN_BIT - 4) return -1;
  const gap = load<i64>(places * 8, FIVES);
  let bits = reinterpret<u64>(estimate);
  let error = (i64(units) << shift) - i64(mantissa) * gap;
  for (; 2 * error > gap; error -= gap) bits++;
  for (; 2 * error < -gap; error += gap) bits--;
  return reinterpret<f64>(bits);
}
