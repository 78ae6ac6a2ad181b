/** Numbers as ASCII, four digits at a time. Every writer takes an address and gives the end of what it wrote. */
import { SHORT_SCALE } from "../src/types/rows/kinds";

export const MINUS: u32 = 0x2d;
export const POINT: u32 = 0x2e;

const DIGIT_BITS: u64 = (u64(0x0f0f0f0f) << 32) | 0x0f0f0f0f;
const QUADS = memory.data(40000, 4);
for (let n: u32 = 0; n < 10000; n++) {
  store<u32>(
    QUADS + n * 4,
    0x30303030 | (n / 1000) | (((n / 100) % 10) << 8) | (((n / 10) % 10) << 16) | ((n % 10) << 24),
  );
}

/** The four digits of a number below 10000, as a little-endian word. */
export function quad(value: u32): u32 {
  return load<u32>(value * 4, QUADS);
}

export function pair(value: u32): u32 {
  return load<u16>(value * 4, QUADS + 2);
}

/** A number below 100,000,000 as eight digits. */
function octet(value: u32): u64 {
  const high = value / 10000;
  return u64(quad(high)) | (u64(quad(value - high * 10000)) << 32);
}

// @inline
export function writeUpToEight(at: usize, value: u32): usize {
  const digits = octet(value);
  // The leading zeros are the low bytes; the last digit stays even if it is one.
  const skipped = ctz<u64>((digits & DIGIT_BITS) | (u64(1) << 56)) & 56;
  store<u64>(at, digits >> skipped);
  return at + 8 - usize(skipped >> 3);
}

// @inline
export function writeWhole(at: usize, value: u64): usize {
  return value < 100000000 ? writeUpToEight(at, u32(value)) : writeLong(at, value);
}

function writeLong(at: usize, value: u64): usize {
  const high = value / 100000000;
  const end = writeWhole(at, high);
  store<u64>(end, octet(u32(value - high * 100000000)));
  return end + 8;
}

const POWERS = memory.data<u32>([1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000]);

export function powerOfTen(exponent: i32): u32 {
  return load<u32>(exponent * 4, POWERS);
}

/** A point and `scale` digits. With `trimmed`, not the zeros that end them, nor then a bare point. */
// @inline
export function writeFraction(at: usize, fraction: u32, scale: i32, trimmed: bool): usize {
  const digits = octet(fraction) >> (u64(SHORT_SCALE - scale) * 8);
  store<u8>(at, POINT);
  store<u64>(at, digits, 1);
  if (!trimmed) return at + 1 + scale;
  return fraction === 0 ? at : at + 9 - usize(clz<u64>(digits & DIGIT_BITS) >> 3);
}

/** Turns the digits from `start` to `end` into a number with `scale` of them after a point. */
export function placePoint(start: usize, end: usize, scale: usize): usize {
  const count = end - start;
  if (count <= scale) {
    memory.copy(start + 2 + scale - count, start, count);
    memory.fill(start, 0x30, 2 + scale - count);
    store<u8>(start + 1, POINT);
    return start + 2 + scale;
  }
  const point = end - scale;
  if (scale > 16) memory.copy(point + 1, point, scale);
  else v128.store(point + 1, v128.load(point));
  store<u8>(point, POINT);
  return end + 1;
}

/** Drops the zeros that end a fraction, and then a bare point. */
export function trimFraction(end: usize): usize {
  let last = end - 1;
  while (load<u8>(last) === 0x30) last--;
  return load<u8>(last) === POINT ? last : last + 1;
}

/** The two hexadecimal digits of a byte, as a little-endian half word. */
export function hexPair(byte: u32): u32 {
  const nibbles = (byte >> 4) | ((byte & 15) << 8);
  return nibbles + 0x3030 + (((nibbles + 0x0606) >> 4) & 0x0101) * 39;
}
