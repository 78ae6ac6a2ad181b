import { roundHalfEven } from "./datetime/calendar.js";

/** An IEEE 754 format. */
export interface FloatFormat {
  readonly mantissaBits: number;
  /** The exponent of its smallest value's only bit. */
  readonly leastExponent: number;
  /** Decimal digits that always survive a round trip. Larger values print with an exponent. */
  readonly digits: number;
}

export const FLOAT4: FloatFormat = { mantissaBits: 24, leastExponent: -149, digits: 6 };
export const FLOAT8: FloatFormat = { mantissaBits: 53, leastExponent: -1074, digits: 15 };

/** Significant digits, and the power of ten of the first. */
type Digits = readonly [digits: string, exponent: number];

/** PostgreSQL's float output: the shortest text that reads back the same, unless `extraDigits` is 0 or less. */
export function formatFloat(value: number, format: FloatFormat, extraDigits: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? "-0" : "0";
  const size = Math.abs(value);
  if (extraDigits > 0 && format === FLOAT8 && size >= 1e-4 && size < 1e15) return String(value);
  const precision = extraDigits > 0 ? format.digits : Math.max(format.digits + extraDigits, 1);
  const digits = extraDigits > 0 ? shortest(size, format) : rounded(size, precision);
  return (value < 0 ? "-" : "") + layOut(digits, precision);
}

function layOut([allDigits, exponent]: Digits, precision: number): string {
  const digits = allDigits.replace(/0+$/, "");
  const pointAfter = (count: number) =>
    digits.length > count ? `${digits.slice(0, count)}.${digits.slice(count)}` : digits.padEnd(count, "0");
  if (exponent < -4 || exponent >= precision) {
    return `${pointAfter(1)}e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
  }
  return exponent < 0 ? `0.${"0".repeat(-exponent - 1)}${digits}` : pointAfter(exponent + 1);
}

function digitsOf(exponential: string): Digits {
  const [mantissa = "", exponent] = exponential.split("e");
  return [mantissa.replace(".", ""), Number(exponent)];
}

/** C's printf rounds an exact half to even, and JavaScript rounds it up. */
function rounded(size: number, precision: number): Digits {
  const [exact, exponent] = digitsOf(size.toExponential(100));
  const evenThenHalf = /^[02468]50*$/.test(exact.slice(precision - 1));
  return evenThenHalf ? [exact.slice(0, precision), exponent] : digitsOf(size.toExponential(precision - 1));
}

/**
 * JavaScript takes a decimal that lies exactly halfway to the next double (1e23) and PostgreSQL does not.
 * That can only happen where floats are more than 1 apart.
 */
function shortest(size: number, format: FloatFormat): Digits {
  if (format === FLOAT8 && size < 2 ** FLOAT8.mantissaBits) return digitsOf(size.toExponential());
  return (format === FLOAT4 && shortestFloat4(size)) || shortestExact(size, format);
}

const scratch = new DataView(new ArrayBuffer(8));

/** The value as `mantissa * 2 ** exponent`, where the mantissa's last bit is the format's. */
export function decompose(size: number, format: FloatFormat): { mantissa: number; exponent: number } {
  scratch.setFloat64(0, size);
  const exponent = Math.max((scratch.getUint16(0) >> 4) - 1022 - format.mantissaBits, format.leastExponent);
  return { mantissa: size / 2 ** exponent, exponent };
}

/** A real times a power of ten up to this one is exact in a double. */
const EXACT_PLACES = 12;

function shortestFloat4(size: number): Digits | undefined {
  const { mantissa, exponent } = decompose(size, FLOAT4);
  if (exponent > 0 || mantissa === 2 ** (FLOAT4.mantissaBits - 1)) return undefined;
  const halfGap = 2 ** (exponent - 1);
  for (let places = 0, power = 1; places <= EXACT_PLACES; places++, power *= 10) {
    const nearest = roundHalfEven(size * power);
    if (Math.abs(nearest - size * power) < halfGap * power)
      return [String(nearest), String(nearest).length - 1 - places];
  }
  return undefined;
}

/** Of the decimals with the fewest digits strictly between the value's two midpoints, the nearest. */
function shortestExact(size: number, format: FloatFormat): Digits {
  const { mantissa, exponent } = decompose(size, format);
  const closerBelow = mantissa === 2 ** (format.mantissaBits - 1) && exponent > format.leastExponent;
  for (let power = Math.floor(Math.log10(size)) + 1; ; power--) {
    // Both sides are scaled to integers: `quarter` is a quarter of the gap to the next float, `step` is 10 ** power.
    const quarter = (10n ** BigInt(Math.max(-power, 0))) << BigInt(Math.max(exponent - 2, 0));
    const step = (10n ** BigInt(Math.max(power, 0))) << BigInt(Math.max(2 - exponent, 0));
    const value = BigInt(mantissa) * 4n * quarter;
    const floor = value / step;
    const below = value - floor * step;
    const floorFits = below < quarter * (closerBelow ? 1n : 2n);
    const ceilingFits = step - below < quarter * 2n;
    if (!floorFits && !ceilingFits) continue;
    const ceilingNearer = below * 2n > step || (below * 2n === step && floor % 2n === 1n);
    const digits = String(ceilingFits && (ceilingNearer || !floorFits) ? floor + 1n : floor);
    return [digits, power + digits.length - 1];
  }
}
