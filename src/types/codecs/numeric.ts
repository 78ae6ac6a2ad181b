import { DuckDBDecimalValue } from "@duckdb/node-api";
import { MAX_DECIMAL_WIDTH, type ValueType } from "../model.js";
import { formatScaled, normalizeNumeric, trimScale } from "../numeric-text.js";
import { type BinaryReader, type Codec, castLiteral, int16Bytes, invalidBinary } from "./codec.js";

/** A DECIMAL; a HUGEINT or its kin; or the output form of a value that no DECIMAL holds. */
export type Numeric = DuckDBDecimalValue | bigint | string;

/** The binary format's sign word. */
const POSITIVE = 0;
const NEGATIVE = 0x4000;
const SPECIALS = new Map([
  ["NaN", 0xc000],
  ["Infinity", 0xd000],
  ["-Infinity", 0xf000],
]);
/** PostgreSQL sends an infinity with this scale, by accident of its storage format. */
const INFINITY_SCALE = 32;
const MAX_BINARY_SCALE = 0x3fff;
/** The binary format counts in base 10000. */
const GROUP = 4;
const QUOTIENT_DIGITS = 16;

/** The narrowest DECIMAL for a numeric in output form, or the text itself. */
function numericDatum(text: string): DuckDBDecimalValue | string {
  if (SPECIALS.has(text)) return text;
  const point = text.indexOf(".");
  const digits = point < 0 ? text : text.slice(0, point) + text.slice(point + 1);
  const sign = Number(text.startsWith("-"));
  const width = Math.max(digits.length - sign - Number(text[sign] === "0"), 1);
  return width > MAX_DECIMAL_WIDTH
    ? text
    : new DuckDBDecimalValue(BigInt(digits), width, point < 0 ? 0 : digits.length - point);
}

function format(value: Numeric, type: ValueType): string {
  if (!(value instanceof DuckDBDecimalValue)) return String(value);
  const text = formatScaled(value.value, value.scale);
  if (!type.decimal?.floating) return text;
  const { quotient } = type.decimal;
  const trimmed = trimScale(text);
  // A value that fills its last place may have been rounded there, so no zeros may follow it.
  return quotient === undefined || (trimmed === text && value.scale > 0) ? trimmed : padQuotient(trimmed, quotient);
}

/** PostgreSQL gives a quotient at least 16 significant digits, counted in whole base-10000 groups. */
function padQuotient(text: string, leastScale: number): string {
  const [whole = "", fraction = ""] = text.replace("-", "").split(".");
  const exponent = whole === "0" ? -1 - Math.max(fraction.search(/[1-9]/), 0) : whole.length - 1;
  const weight = whole === "1" && fraction === "" ? -1 : Math.floor(exponent / GROUP);
  const zeros = "0".repeat(Math.max(Math.max(leastScale, QUOTIENT_DIGITS - GROUP * weight) - fraction.length, 0));
  return fraction === "" && zeros !== "" ? `${text}.${zeros}` : text + zeros;
}

function toBinary(text: string): Buffer {
  const special = SPECIALS.get(text);
  if (special !== undefined) return int16Bytes([0, 0, special, text === "NaN" ? 0 : INFINITY_SCALE]);
  const [whole = "", fraction = ""] = text.replace("-", "").split(".");
  const wholeGroups = Math.ceil(whole.length / GROUP);
  const digits =
    whole.padStart(wholeGroups * GROUP, "0") + fraction.padEnd(Math.ceil(fraction.length / GROUP) * GROUP, "0");
  const groups = (digits.match(/\d{4}/g) ?? []).map(Number);
  const first = groups.findIndex((group) => group !== 0);
  if (first < 0) return int16Bytes([0, 0, POSITIVE, fraction.length]);
  const kept = groups.slice(first, groups.findLastIndex((group) => group !== 0) + 1);
  const sign = text.startsWith("-") ? NEGATIVE : POSITIVE;
  return int16Bytes([kept.length, wholeGroups - 1 - first, sign, fraction.length].concat(kept));
}

function fromBinary(reader: BinaryReader): string {
  const count = reader.uint16();
  const weight = reader.int16();
  const sign = reader.uint16();
  const isNumber = sign === POSITIVE || sign === NEGATIVE;
  const special = isNumber ? undefined : [...SPECIALS].find(([, word]) => word === sign)?.[0];
  if (!special && !isNumber) throw invalidBinary('invalid sign in external "numeric" value');
  const scale = reader.uint16();
  if (scale > MAX_BINARY_SCALE) throw invalidBinary('invalid scale in external "numeric" value');
  let digits = "";
  for (let index = 0; index < count; index++) {
    const group = reader.uint16();
    if (group > 9999) throw invalidBinary('invalid digit in external "numeric" value');
    digits += String(group).padStart(GROUP, "0");
  }
  if (special) return special;
  // Digits past the scale are cut off, as in PostgreSQL.
  const length = Math.max((weight + 1) * GROUP + scale, 0);
  const scaled = BigInt(digits.slice(0, length).padEnd(length, "0"));
  return formatScaled(sign === POSITIVE ? scaled : -scaled, scale);
}

export const numeric: Codec<Numeric> = {
  parse: (text) => numericDatum(normalizeNumeric(text)),
  format,
  receive: (reader) => numericDatum(fromBinary(reader)),
  send: (value, type) => toBinary(format(value, type)),
  literal: (value, type) => castLiteral(format(value, type), type),
};
