import { PgError, SqlState } from "../errors.js";
import { invalidSyntax, trimSpace } from "./codecs/codec.js";

/** Any numeric can be held as its output form: `-12.50`, `NaN`, `Infinity`. This works on that form. */

const MAX_WHOLE_DIGITS = 131_072;
const MAX_SCALE = 16_383;
const DECIMAL = /^([-+]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e[ \t-\r]*([-+]?\d+))?$/i;
const ALREADY_NORMAL = /^(?:0|-?[1-9]\d{0,99})(?:\.\d{1,99})?$/;

/** numeric's input function followed by its output function. */
export function normalizeNumeric(text: string): string {
  if (ALREADY_NORMAL.test(text)) return text;
  const trimmed = trimSpace(text);
  if (/^nan$/i.test(trimmed)) return "NaN";
  if (/^[-+]?inf(inity)?$/i.test(trimmed)) return trimmed.startsWith("-") ? "-Infinity" : "Infinity";
  const match = DECIMAL.exec(trimmed);
  if (!match) throw invalidSyntax("numeric", text);
  const [, sign, whole = "", fraction = "", exponent = "0"] = match;
  const digits = (whole + fraction).replace(/^0+/, "");
  const scale = fraction.length - Number(exponent);
  if (scale > MAX_SCALE || (digits === "" ? -scale >= 2 ** 30 : digits.length - scale > MAX_WHOLE_DIGITS)) {
    throw new PgError(SqlState.numericValueOutOfRange, "value overflows numeric format");
  }
  if (digits === "") return placePoint("0", Math.max(scale, 0));
  return (sign === "-" ? "-" : "") + (scale < 0 ? digits + "0".repeat(-scale) : placePoint(digits, scale));
}

function placePoint(digits: string, scale: number): string {
  if (scale === 0) return digits;
  const padded = digits.padStart(scale + 1, "0");
  return `${padded.slice(0, -scale)}.${padded.slice(-scale)}`;
}

/** `1250n` at scale 2 is `12.50`. */
export function formatScaled(value: bigint, scale: number): string {
  return value < 0n ? `-${placePoint(String(-value), scale)}` : placePoint(String(value), scale);
}

export function trimScale(text: string): string {
  return text.includes(".") ? text.replace(/\.0*$|(?<!0)0+$/, "") : text;
}
