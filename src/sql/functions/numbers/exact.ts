/** PostgreSQL's numeric, without a limit of 38 digits. It serves constants and the values that no DECIMAL holds. */
import { PgError, SqlState } from "../../../errors.js";
import { formatScaled } from "../../../types/numeric-text.js";

/** `units / 10^scale`. The scale is the one that PostgreSQL displays, and is never negative. */
export interface Finite {
  readonly units: bigint;
  readonly scale: number;
}

/** A JavaScript number stands for NaN or an infinity, and follows the same rules. */
export type Numeric = Finite | number;

export type Rounding = "nearest" | "toZero" | "up" | "down";

export const SIGNIFICANT_DIGITS = 16;
const MAX_RESULT_SCALE = 1000;
export const MAX_INTEGER_DIGITS = 131_072;
const MAX_SCALE = 16_383;

const SMALL_POWERS = Array.from({ length: 100 }, (_, exponent) => 10n ** BigInt(exponent));

export const ZERO = whole(0);
export const ONE = whole(1);

export function whole(value: number | bigint): Finite {
  return { units: BigInt(value), scale: 0 };
}

export function tenTo(exponent: number): bigint {
  return SMALL_POWERS[exponent] ?? 10n ** BigInt(exponent);
}

export function magnitude(value: bigint): bigint {
  return value < 0n ? -value : value;
}

export function divisionByZero(): PgError {
  return new PgError(SqlState.divisionByZero, "division by zero");
}

export function formatOverflow(): PgError {
  return new PgError(SqlState.numericValueOutOfRange, "value overflows numeric format");
}

/** Reads text that an input function has already accepted. */
export function parseNumeric(text: string): Numeric {
  const match = /^\s*([+-]?\d*)\.?(\d*)(?:e\s*([+-]?\d+))?\s*$/i.exec(text);
  if (!match) return /nan/i.test(text) ? Number.NaN : text.includes("-") ? -Infinity : Infinity;
  const [, integer = "", fraction = "", exponent = "0"] = match;
  return scaled(BigInt(integer + fraction), fraction.length - Number(exponent));
}

/** `units / 10^scale` for a scale of either sign. */
export function scaled(units: bigint, scale: number): Finite {
  return scale >= 0 || units === 0n ? { units, scale: Math.max(scale, 0) } : { units: units * tenTo(-scale), scale: 0 };
}

export function formatNumeric(value: Numeric): string {
  if (typeof value === "number") return String(value);
  const text = formatScaled(value.units, value.scale);
  if (text.length > MAX_INTEGER_DIGITS && orderOf(value) > MAX_INTEGER_DIGITS) throw formatOverflow();
  return text;
}

export function toDouble(value: Numeric): number {
  return typeof value === "number" ? value : Number(`${value.units}e${-value.scale}`);
}

/** -1, 0 or 1 for a finite value; NaN and the infinities stand for themselves. */
export function signOf(value: Numeric): number {
  if (typeof value === "number") return value;
  return value.units < 0n ? -1 : Number(value.units > 0n);
}

/** The power of ten just above the value: 3 for 123.4, -1 for 0.05. */
export function orderOf(value: Finite): number {
  return String(magnitude(value.units)).length - value.scale;
}

export function isWhole(value: Finite): boolean {
  return value.units % tenTo(value.scale) === 0n;
}

function roundedQuotient(dividend: bigint, divisor: bigint, rounding: Rounding): bigint {
  const quotient = dividend / divisor;
  const remainder = dividend % divisor;
  if (remainder === 0n) return quotient;
  const negative = dividend < 0n !== divisor < 0n;
  const away =
    rounding === "nearest" ? 2n * magnitude(remainder) >= magnitude(divisor) : rounding === (negative ? "down" : "up");
  return away ? quotient + (negative ? -1n : 1n) : quotient;
}

/** The quotient to a number of places, which may be negative. */
export function divideTo(a: Finite, b: Finite, places: number, rounding: Rounding = "nearest"): Finite {
  if (b.units === 0n) throw divisionByZero();
  const shift = places + b.scale - a.scale;
  const dividend = a.units * tenTo(Math.max(shift, 0));
  return scaled(roundedQuotient(dividend, b.units * tenTo(Math.max(-shift, 0)), rounding), places);
}

export function rescale(value: Finite, places: number, rounding: Rounding = "nearest"): Finite {
  return divideTo(value, ONE, places, rounding);
}

export function round(value: Numeric, places: number, rounding: Rounding = "nearest"): Numeric {
  if (typeof value === "number") return value;
  return rescale(value, Math.min(Math.max(places, -MAX_INTEGER_DIGITS - 1), MAX_SCALE), rounding);
}

export function trimScale(value: Finite): Finite {
  const zeros = value.units === 0n ? value.scale : trailingZeros(String(value.units));
  return rescale(value, Math.max(value.scale - zeros, 0));
}

function trailingZeros(digits: string): number {
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return digits.length - end;
}

export function negate(value: Numeric): Numeric {
  return typeof value === "number" ? -value : { units: -value.units, scale: value.scale };
}

export function absolute(value: Numeric): Numeric {
  return signOf(value) < 0 ? negate(value) : value;
}

/** Applies an operation on whole numbers to two values at their common scale. */
export function aligned(a: Finite, b: Finite, operation: (a: bigint, b: bigint) => bigint): Finite {
  const scale = Math.max(a.scale, b.scale);
  return { units: operation(a.units * tenTo(scale - a.scale), b.units * tenTo(scale - b.scale)), scale };
}

export function add(a: Numeric, b: Numeric): Numeric {
  if (typeof a === "number" || typeof b === "number") return signOf(a) + signOf(b);
  return aligned(a, b, (x, y) => x + y);
}

export function subtract(a: Numeric, b: Numeric): Numeric {
  return add(a, negate(b));
}

/** Negative, zero or positive. NaN is equal to itself and above all else. */
export function compare(a: Numeric, b: Numeric): number {
  if (Number.isNaN(a) || Number.isNaN(b)) return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
  return a === b ? 0 : signOf(subtract(a, b));
}

export function multiply(a: Numeric, b: Numeric): Numeric {
  if (typeof a === "number" || typeof b === "number") return signOf(a) * signOf(b);
  const product = { units: a.units * b.units, scale: a.scale + b.scale };
  return product.scale > MAX_SCALE ? rescale(product, MAX_SCALE) : product;
}

/** PostgreSQL stores digits in base 10000. This is the position of the first one, and its value. */
export function leadingGroup(value: Finite): { weight: number; digit: bigint } {
  if (value.units === 0n) return { weight: 0, digit: 0n };
  const weight = Math.floor((orderOf(value) - 1) / 4);
  return { weight, digit: magnitude(divideTo(value, scaled(1n, -4 * weight), 0, "toZero").units) };
}

/** The scale that gives a result of about that size 16 significant digits, and no fewer places than its inputs. */
export function resultScale(order: number, ...inputs: Finite[]): number {
  return Math.min(Math.max(SIGNIFICANT_DIGITS - order, 0, ...inputs.map(({ scale }) => scale)), MAX_RESULT_SCALE);
}

/** As `select_div_scale` in PostgreSQL's numeric.c. */
export function quotientScale(a: Finite, b: Finite): number {
  const [x, y] = [leadingGroup(a), leadingGroup(b)];
  return resultScale(4 * (x.weight - y.weight - Number(x.digit <= y.digit)), a, b);
}

function divideSpecial(a: Numeric, b: Numeric): Numeric {
  if (signOf(b) === 0 && !Number.isNaN(a)) throw divisionByZero();
  const quotient = signOf(a) / signOf(b);
  return quotient === 0 ? ZERO : quotient;
}

export function divide(a: Numeric, b: Numeric): Numeric {
  if (typeof a === "number" || typeof b === "number") return divideSpecial(a, b);
  return divideTo(a, b, quotientScale(a, b));
}

export function divideWhole(a: Numeric, b: Numeric): Numeric {
  if (typeof a === "number" || typeof b === "number") return divideSpecial(a, b);
  return divideTo(a, b, 0, "toZero");
}

export function modulo(a: Numeric, b: Numeric): Numeric {
  if (Number.isNaN(a) || Number.isNaN(b)) return Number.NaN;
  if (signOf(b) === 0) throw divisionByZero();
  if (typeof a === "number") return Number.NaN;
  return typeof b === "number" ? a : aligned(a, b, (x, y) => x % y);
}

/** Rounds to a declared `numeric(precision, scale)`, with PostgreSQL's error where the value is too large. */
export function fitDeclared(value: Numeric, precision: number, scale: number): Numeric {
  const rounded = round(value, scale);
  const digits = precision - scale;
  if (typeof rounded === "number" ? Number.isNaN(rounded) : rounded.units === 0n || orderOf(rounded) <= digits) {
    return rounded;
  }
  const limit =
    typeof rounded === "number"
      ? "cannot hold an infinite value"
      : `must round to an absolute value less than ${digits === 0 ? "1" : `10^${digits}`}`;
  throw new PgError(SqlState.numericValueOutOfRange, "numeric field overflow", {
    detail: `A field with precision ${precision}, scale ${scale} ${limit}.`,
  });
}
