/** Roots, logarithms and powers of exact numerics, each to the scale that PostgreSQL 15 chooses. */
import { PgError, SqlState } from "../../../errors.js";
import {
  absolute,
  compare,
  divideTo,
  type Finite,
  formatOverflow,
  isWhole,
  leadingGroup,
  MAX_INTEGER_DIGITS,
  magnitude,
  type Numeric,
  ONE,
  orderOf,
  rescale,
  resultScale,
  signOf,
  tenTo,
  toDouble,
  whole,
  ZERO,
} from "./exact.js";

/** Carried beyond the result's scale, so that its last digit is rounded correctly. */
const GUARD_DIGITS = 16;
/** PostgreSQL refuses to raise e to more than this. */
const MAX_EXPONENT = 6000;
/** Logarithms of longer values would hold the event loop. */
const MAX_WORKING_DIGITS = 5000;

function wholeRoot(value: bigint): bigint {
  if (value < 2n) return value;
  const estimate = Math.sqrt(Number(value)) * (1 + 1e-15);
  let root = Number.isFinite(estimate) ? BigInt(Math.ceil(estimate)) : 1n << BigInt(value.toString(16).length * 2);
  for (let next = (root + value / root) >> 1n; next < root; next = (root + value / root) >> 1n) root = next;
  return root;
}

export function rootTo(value: Finite, places: number): Finite {
  const scale = places + 1;
  return rescale({ units: wholeRoot(rescale(value, 2 * scale, "toZero").units), scale }, places);
}

export function squareRoot(value: Numeric): Numeric {
  if (signOf(value) < 0) {
    throw new PgError(SqlState.invalidArgumentForPowerFunction, "cannot take square root of a negative number");
  }
  if (typeof value === "number") return value;
  return rootTo(value, resultScale(2 * leadingGroup(value).weight + 1, value));
}

/** The series for 2 atanh((x - 1) / (x + 1)), after square roots have brought x close to 1. */
function logarithmNearOne(value: bigint, one: bigint): bigint {
  let x = value;
  let factor = 2n;
  for (; magnitude(x - one) * 20n > one; factor *= 2n) x = wholeRoot(x * one);
  const ratio = ((x - one) * one) / (x + one);
  const square = (ratio * ratio) / one;
  let sum = 0n;
  for (let term = ratio, n = 1n; term !== 0n; term = (term * square) / one, n += 2n) sum += term / n;
  return sum * factor;
}

function logarithmTo(value: Finite, places: number): Finite {
  const scale = places + GUARD_DIGITS;
  if (scale > MAX_WORKING_DIGITS) throw formatOverflow();
  const one = tenTo(scale);
  const exponent = Math.abs(orderOf(value)) > 3 ? orderOf(value) : 0;
  const mantissa = rescale({ units: value.units, scale: value.scale + exponent }, scale).units;
  const tens = exponent === 0 ? 0n : BigInt(exponent) * logarithmNearOne(10n * one, one);
  return { units: logarithmNearOne(mantissa, one) + tens, scale };
}

function exponentialTo(value: Finite, places: number): Finite {
  const size = toDouble(value);
  const halvings = Math.max(Math.ceil(Math.log2(Math.abs(size) + 1)) + 6, 0);
  const scale = places + GUARD_DIGITS + Math.max(Math.ceil(size * Math.LOG10E), 0);
  const one = tenTo(scale);
  const x = rescale(value, scale).units / 2n ** BigInt(halvings);
  let sum = 0n;
  for (let term = one, n = 1n; term !== 0n; term = (term * x) / one / n, n++) sum += term;
  for (let i = 0; i < halvings; i++) sum = (sum * sum) / one;
  return rescale({ units: sum, scale }, places);
}

/** About log10 of the value's logarithm, as `estimate_ln_dweight` in PostgreSQL's numeric.c. */
function logarithmOrder(value: Finite): number {
  const size = toDouble(value);
  if (size >= 0.9 && size <= 1.1) {
    const distance = { units: value.units - tenTo(value.scale), scale: value.scale };
    return distance.units === 0n ? 0 : orderOf(distance) - 1;
  }
  return Math.trunc(Math.log10(Math.abs(roughLogarithm(value))));
}

function roughLogarithm(value: Finite): number {
  const order = orderOf(value);
  return Math.log(Math.abs(toDouble({ units: value.units, scale: value.scale + order }))) + order * Math.LN10;
}

function checkLogarithm(value: Numeric): void {
  if (signOf(value) > 0 || Number.isNaN(value)) return;
  const what = signOf(value) === 0 ? "zero" : "a negative number";
  throw new PgError(SqlState.invalidArgumentForLogarithm, `cannot take logarithm of ${what}`);
}

export function naturalLogarithm(value: Numeric): Numeric {
  checkLogarithm(value);
  if (typeof value === "number") return value;
  const places = resultScale(logarithmOrder(value), value);
  return rescale(logarithmTo(value, places), places);
}

export function logarithm(base: Numeric, value: Numeric): Numeric {
  if (Number.isNaN(base) || Number.isNaN(value)) return Number.NaN;
  checkLogarithm(base);
  checkLogarithm(value);
  if (typeof base === "number") return typeof value === "number" ? Number.NaN : ZERO;
  if (typeof value === "number") return value;
  const [baseOrder, valueOrder] = [logarithmOrder(base), logarithmOrder(value)];
  const places = resultScale(valueOrder - baseOrder, base, value);
  const working = places + Math.max(valueOrder, 0) + 2 * Math.max(-baseOrder, 0);
  return divideTo(logarithmTo(value, working), logarithmTo(base, working), places);
}

export function exponential(value: Numeric): Numeric {
  if (typeof value === "number") return value < 0 ? ZERO : value;
  const size = toDouble(value);
  if (size >= MAX_EXPONENT) throw formatOverflow();
  const places = resultScale(Math.trunc(size * Math.LOG10E), value);
  return size <= -MAX_EXPONENT ? rescale(ZERO, places) : exponentialTo(value, places);
}

function isOdd(value: Finite): boolean {
  return rescale(value, 0).units % 2n !== 0n;
}

/** The rules of C's pow(3). */
function specialPower(base: Numeric, exponent: Numeric): Numeric {
  if (compare(base, ONE) === 0 || signOf(exponent) === 0) return ONE;
  if (Number.isNaN(base) || Number.isNaN(exponent)) return Number.NaN;
  const size = Math.sign(compare(absolute(base), ONE));
  if (size === 0) return ONE;
  if (size !== Math.sign(signOf(exponent))) return ZERO;
  return base === -Infinity && typeof exponent !== "number" && isOdd(exponent) ? base : Infinity;
}

function powerByLogarithm(base: Finite, exponent: Finite, order: number, places: number): Finite {
  const positive = { units: magnitude(base.units), scale: base.scale };
  const log = logarithmTo(positive, places + Math.max(Math.ceil(order), 0) + Math.max(orderOf(exponent), 0));
  const result = exponentialTo({ units: log.units * exponent.units, scale: log.scale + exponent.scale }, places);
  return base.units < 0n && isOdd(exponent) ? { units: -result.units, scale: places } : result;
}

function wholePower(base: Finite, exponent: number): Finite {
  const places = resultScale(0, base);
  if (exponent === 0) return rescale(ONE, places);
  if (base.units === 0n) return rescale(ZERO, places);
  const order = roughLogarithm(base) * Math.LOG10E * exponent;
  if (order > MAX_INTEGER_DIGITS) throw formatOverflow();
  if (order < -places - 1) return rescale(ZERO, places);
  const count = Math.abs(exponent);
  if (String(base.units).length * count > 4 * MAX_INTEGER_DIGITS) {
    return powerByLogarithm(base, whole(exponent), order, places);
  }
  const product = { units: base.units ** BigInt(count), scale: base.scale * count };
  return exponent > 0 ? rescale(product, places) : divideTo(ONE, product, places);
}

function checkPower(base: Numeric, exponent: Numeric): void {
  if (signOf(base) === 0 && signOf(exponent) < 0) {
    throw new PgError(SqlState.invalidArgumentForPowerFunction, "zero raised to a negative power is undefined");
  }
  if (signOf(base) < 0 && typeof exponent !== "number" && !isWhole(exponent)) {
    const message = "a negative number raised to a non-integer power yields a complex result";
    throw new PgError(SqlState.invalidArgumentForPowerFunction, message);
  }
}

export function power(base: Numeric, exponent: Numeric): Numeric {
  checkPower(base, exponent);
  if (typeof base === "number" || typeof exponent === "number") return specialPower(base, exponent);
  const count = toDouble(exponent);
  if (isWhole(exponent) && (count | 0) === count) return wholePower(base, count);
  if (base.units === 0n) return rescale(ZERO, resultScale(0));
  const positive = { units: magnitude(base.units), scale: base.scale };
  const log = logarithmTo(positive, Math.max(-logarithmOrder(positive), 0));
  const size = toDouble({ units: log.units * exponent.units, scale: log.scale + exponent.scale });
  if (size >= MAX_EXPONENT) throw formatOverflow();
  const order = size * Math.LOG10E;
  const places = resultScale(Math.trunc(order), base, exponent);
  return size <= -MAX_EXPONENT ? rescale(ZERO, places) : powerByLogarithm(base, exponent, order, places);
}
