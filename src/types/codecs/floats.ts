import { PgError, SqlState } from "../../errors.js";
import { decompose, FLOAT4, FLOAT8, formatFloat } from "../float-text.js";
import type { ValueType } from "../model.js";
import { type Codec, castLiteral, invalidSyntax, trimSpace } from "./codec.js";

const DECIMAL = /^[-+]?(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([-+]?\d+))?/i;
const HEXADECIMAL = /^([-+]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?(?:p([-+]?\d+))?/i;

/** What C's `strtod` takes. `narrow` rounds to the type. */
function parseFloatText(
  text: string,
  typeName: string,
  narrow: (value: number, decimal?: RegExpExecArray) => number,
): number {
  const trimmed = trimSpace(text);
  if (/^[-+]?nan$/i.test(trimmed)) return Number.NaN;
  if (/^[-+]?inf(inity)?$/i.test(trimmed)) return trimmed.startsWith("-") ? -Infinity : Infinity;
  const hexadecimal = HEXADECIMAL.exec(trimmed);
  const match = hexadecimal ?? DECIMAL.exec(trimmed);
  if (!match) throw invalidSyntax(typeName, text);
  const value = hexadecimal ? narrow(hexadecimalValue(hexadecimal)) : narrow(Number(match[0]), match);
  if (!Number.isFinite(value) || (value === 0 && /^[-+0.x]*[1-9]/i.test(match[0]))) {
    const shown = typeName === "real" ? text : match[0];
    throw new PgError(SqlState.numericValueOutOfRange, `"${shown}" is out of range for type ${typeName}`);
  }
  if (match[0].length < trimmed.length) throw invalidSyntax(typeName, text);
  return value;
}

function hexadecimalValue([, sign, whole = "", fraction = "", exponent = "0"]: RegExpExecArray): number {
  return (sign === "-" ? -1 : 1) * Number(`0x${whole}${fraction}`) * 2 ** (Number(exponent) - 4 * fraction.length);
}

/** Rounding twice goes wrong when the double lies exactly between two reals and the decimal does not. */
function nearestReal(value: number, decimal?: RegExpExecArray): number {
  const real = Math.fround(value);
  const other = value + (value - real);
  if (!decimal || real === value || !Number.isFinite(real) || Math.fround(other) !== other) return real;
  const [, whole = "", fraction = "", written = "0"] = decimal;
  const power = Number(written) - fraction.length;
  const { mantissa, exponent } = decompose(Math.abs(value), FLOAT8);
  const exact = (BigInt(whole + fraction) * 10n ** BigInt(Math.max(power, 0))) << BigInt(Math.max(-exponent, 0));
  const midpoint = (BigInt(mantissa) * 10n ** BigInt(Math.max(-power, 0))) << BigInt(Math.max(exponent, 0));
  if (exact === midpoint) return real;
  return exact > midpoint === Math.abs(other) > Math.abs(real) ? other : real;
}

function literal(value: number, type: ValueType): string {
  return castLiteral(Object.is(value, -0) ? "-0" : String(value), type);
}

export const float4: Codec<number> = {
  parse: (text) => parseFloatText(text, "real", nearestReal),
  format: (value, _type, settings) => formatFloat(value, FLOAT4, settings.extraFloatDigits),
  receive: (reader) => reader.bytes(4).readFloatBE(),
  send: (value) => Buffer.from(Float32Array.of(value).buffer).swap32(),
  literal,
};

export const float8: Codec<number> = {
  parse: (text) => parseFloatText(text, "double precision", (value) => value),
  format: (value, _type, settings) => formatFloat(value, FLOAT8, settings.extraFloatDigits),
  receive: (reader) => reader.bytes(8).readDoubleBE(),
  send: (value) => Buffer.from(Float64Array.of(value).buffer).swap64(),
  literal,
};
