/** Numbers as ASCII, four digits at a time. */

export const TWO_TO_32 = 2 ** 32;
export const MINUS = 0x2d;
export const POINT = 0x2e;
export const ZERO = 0x30;

/** The four digits of each number below 10000, as a little-endian word. */
const QUADS = Int32Array.from({ length: 10_000 }, (_, n) => {
  return 0x3030_3030 | (n / 1000) | (((n / 100) % 10) << 8) | (((n / 10) % 10) << 16) | ((n % 10) << 24);
});

export const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

export function quad(value: number): number {
  return QUADS[value] ?? 0;
}

/** The two digits of a number below 100, as a little-endian half word. */
export function pair(value: number): number {
  return (QUADS[value] ?? 0) >>> 16;
}

function writeLeading(out: DataView, at: number, value: number): number {
  const length = value < 100 ? (value < 10 ? 1 : 2) : value < 1000 ? 3 : 4;
  out.setInt32(at, (QUADS[value] ?? 0) >> (32 - 8 * length), true);
  return at + length;
}

function writeUpToEight(out: DataView, at: number, value: number): number {
  if (value < 10_000) return writeLeading(out, at, value);
  const high = (value / 10_000) | 0;
  const end = writeLeading(out, at, high);
  out.setInt32(end, QUADS[value - high * 10_000] ?? 0, true);
  return end + 4;
}

/** A whole number from 0 to 2 ** 53. */
export function writeWhole(out: DataView, at: number, value: number): number {
  if (value < 1e8) return writeUpToEight(out, at, value | 0);
  const high = Math.floor(value / 1e8);
  const low = (value - high * 1e8) | 0;
  const end = writeUpToEight(out, at, high | 0);
  const middle = (low / 10_000) | 0;
  out.setInt32(end, QUADS[middle] ?? 0, true);
  out.setInt32(end + 4, QUADS[low - middle * 10_000] ?? 0, true);
  return end + 8;
}

export function writeSigned(out: DataView, at: number, value: number): number {
  if (value >= 0) return writeWhole(out, at, value);
  out.setUint8(at, MINUS);
  return writeWhole(out, at + 1, -value);
}

/** `units` of the last place, for a scale from 1 to 15. */
export function writeScaled(out: DataView, at: number, units: number, scale: number): number {
  const power = POWERS_OF_TEN[scale] ?? 1;
  const size = Math.abs(units);
  const whole = Math.floor(size / power);
  out.setUint8(at, MINUS);
  const point = writeWhole(out, units < 0 ? at + 1 : at, whole);
  // The added power keeps the fraction's leading zeros, and its 1 makes room for the point.
  const end = writeWhole(out, point, size - whole * power + power);
  out.setUint8(point, POINT);
  return end;
}

/** Drops the zeros that end a fraction, and then a bare point. */
export function trimFraction(out: DataView, end: number): number {
  let last = end - 1;
  while (out.getUint8(last) === ZERO) last--;
  return out.getUint8(last) === POINT ? last : last + 1;
}

/** The bytes in which DuckDB holds a DECIMAL of that many digits. */
export function decimalSize(width: number): number {
  return 2 ** (1 + [4, 9, 18, 38].findIndex((digits) => width <= digits));
}

/** Up to here a double holds an integer, and the floor of its quotients, exactly. */
const EXACT_HIGH_WORD = 2 ** 20;

/** The two's complement integer in `count` words from `index`, or NaN if it needs more than 52 bits. */
export function smallInteger(words: Int32Array, index: number, count: number): number {
  const low = words[index] ?? 0;
  if (count === 1) return low;
  const high = words[index + 1] ?? 0;
  const extended = count === 2 || (words[index + 2] === high >> 31 && words[index + 3] === high >> 31);
  return extended && high < EXACT_HIGH_WORD && high >= -EXACT_HIGH_WORD ? high * TWO_TO_32 + (low >>> 0) : Number.NaN;
}

/** Where the splitting functions leave a magnitude in base 10000, lowest group first. */
export const groups = new Int32Array(12);
const limbs = new Uint32Array(4);

/** Splits a whole number below 2 ** 53, and gives the count of groups. */
export function splitSmall(value: number): number {
  let count = 0;
  for (let rest = value; rest > 0; count++) {
    const high = Math.floor(rest / 10_000);
    groups[count] = rest - high * 10_000;
    rest = high;
  }
  return count;
}

/** Splits the magnitude of a two's complement integer of `count` words, times `factor` (at most 1000). */
export function splitWide(words: Int32Array, index: number, count: number, factor: number): number {
  const negative = (words[index + count - 1] ?? 0) < 0;
  for (let limb = 0, carry = 1; limb < count; limb++) {
    const word = words[index + limb] ?? 0;
    limbs[limb] = negative ? ~word + carry : word;
    if (word !== 0) carry = 0;
  }
  let length = 0;
  let carry = 0;
  for (let top = count - 1; ; length++) {
    while (top >= 0 && limbs[top] === 0) top--;
    if (top < 0 && carry === 0) return length;
    let remainder = 0;
    for (let limb = top; limb >= 0; limb--) {
      const dividend = remainder * TWO_TO_32 + (limbs[limb] ?? 0);
      const quotient = Math.floor(dividend / 10_000);
      limbs[limb] = quotient;
      remainder = dividend - quotient * 10_000;
    }
    const scaled = (remainder * factor + carry) | 0;
    carry = (scaled / 10_000) | 0;
    groups[length] = scaled - carry * 10_000;
  }
}

/** How many groups a fraction takes, and what to multiply by so that the point falls between two groups. */
export function groupedScale(scale: number): { fractionGroups: number; factor: number } {
  const fractionGroups = Math.ceil(scale / 4);
  return { fractionGroups, factor: 10 ** (fractionGroups * 4 - scale) };
}

/** An integer of any width, with `scale` of its digits after a point. */
export function writeWide(
  out: DataView,
  start: number,
  words: Int32Array,
  index: number,
  count: number,
  scale: number,
): number {
  const { fractionGroups, factor } = groupedScale(scale);
  const length = splitWide(words, index, count, factor);
  out.setUint8(start, MINUS);
  const first = (words[index + count - 1] ?? 0) < 0 ? start + 1 : start;
  let at = writeLeading(out, first, length > fractionGroups ? (groups[length - 1] ?? 0) : 0);
  for (let group = Math.max(length - 2, fractionGroups - 1); group >= 0; group--, at += 4) {
    if (group === fractionGroups - 1) out.setUint8(at++, POINT);
    out.setInt32(at, QUADS[group < length ? (groups[group] ?? 0) : 0] ?? 0, true);
  }
  return at - (fractionGroups * 4 - scale);
}

/** The two hexadecimal digits of each byte, as a little-endian half word. */
export const HEX_PAIRS = Uint16Array.from({ length: 256 }, (_, byte) =>
  Buffer.from(byte.toString(16).padStart(2, "0")).readUInt16LE(),
);
