/** Between the floats and numeric. */
import { SqlState } from "../../../errors.js";
import { quoteText } from "../../../quote.js";
import { T } from "../../../types/index.js";
import { type Expr, raise } from "../../expr.js";
import { numberConstant, pipeline } from "../entries.js";
import type { Cast } from "../table.js";
import { TOO_SMALL } from "./errors.js";
import { parseNumeric, toDouble, trimScale } from "./exact.js";
import {
  asDecimal,
  type Decimal,
  fromUnits,
  integerDigits,
  KEPT_DIGITS,
  numericConstant,
  numericLiteral,
} from "./shape.js";

/** The digits that each float always holds. PostgreSQL keeps this many when it casts one to numeric. */
export const FLOATS = [
  { name: "float4", type: T.float4, digits: 6 },
  { name: "float8", type: T.float8, digits: 15 },
] as const;

export type Float = (typeof FLOATS)[number];

/**
 * DuckDB's own cast would show the binary fraction: 0.1 with a tail of digits. Unless the client asked for rounding
 * to that scale, a value that would lose most of its digits is an error.
 */
export function floatAsDecimal(sql: string, { digits }: Float, scale: number, isAskedFor = true): string {
  const special = raise(SqlState.featureNotSupported, "NaN and infinity cannot be cast to numeric here");
  const text = `CASE WHEN NOT isfinite(v.x) THEN ${special} ELSE printf('%.${digits - 1}e', v.x) END`;
  const parts = {
    units: "CAST(replace(split_part(v.text, 'e', 1), '.', '') AS BIGINT)",
    shift: `CAST(split_part(v.text, 'e', 2) AS INTEGER) + ${scale - digits + 1}`,
  };
  // Two factors, because a double holds no power of ten past 1e22 exactly.
  const grown =
    "v.units * CAST(power(10, v.shift // 2) AS HUGEINT) * CAST(power(10, v.shift - v.shift // 2) AS HUGEINT)";
  const shrunk = "v.units / power(10, -v.shift)";
  const vanishes = `WHEN abs(${shrunk}) < 1e${KEPT_DIGITS - 1} AND round(${shrunk}) <> ${shrunk} THEN ${TOO_SMALL}`;
  const units = `CASE WHEN v.shift >= 0 THEN ${grown} ${isAskedFor ? "" : vanishes} ELSE CAST(round(${shrunk}) AS BIGINT) END`;
  return fromUnits(pipeline([{ x: sql }, { text }, parts], units), scale);
}

export function floatConstant(value: Expr, float: Float): Expr | undefined {
  if (value.constant && /nan|inf/i.test(value.constant)) return numericLiteral(parseNumeric(value.constant));
  const number = numberConstant(value);
  if (number === undefined) return undefined;
  const rounded = parseNumeric(
    (float.name === "float4" ? Math.fround(number) : number).toExponential(float.digits - 1),
  );
  return numericLiteral(typeof rounded === "number" ? rounded : trimScale(rounded));
}

/** DuckDB's cast rounds correctly only while the digits fit the float; through text it always does. */
function decimalAsFloat({ shape }: Decimal, { digits }: Float): string {
  const [direct, throughText] = ["CAST($1 AS $type)", "CAST(CAST($1 AS VARCHAR) AS $type)"];
  if (shape.width <= digits) return direct;
  if (shape.scale >= digits || integerDigits(shape) === 0) return throughText;
  return `CASE WHEN abs($1) < ${10 ** (digits - shape.scale)} THEN ${direct} ELSE ${throughText} END`;
}

export function toFloat(float: Float): (conversion: Cast) => Expr | string {
  return (conversion) => {
    const { value, target } = conversion;
    const constant = numericConstant(value);
    const decimal = asDecimal(value);
    if (!decimal) return conversion.cast({ sql: value.sql, type: T.text }, target);
    if (constant === undefined) {
      const finite = conversion.template(decimalAsFloat(decimal, float));
      const [unit, time] = value.call?.name === "extract" ? value.call.args : [];
      if (!unit || !time || time.volatile || !["date", "timestamp", "timestamptz"].includes(time.type.pg.name))
        return finite;
      // A field of an infinite time can be infinite, and the DECIMAL on the way to a float cannot.
      const field = conversion.cast(conversion.invoke("date_part", unit, time), target);
      return `CASE WHEN isinf(${time.sql}) THEN ${field.sql} ELSE ${finite} END`;
    }
    const text = String(toDouble(constant));
    return { sql: `CAST(${quoteText(text)} AS ${target.duckdb})`, type: target, constant: text };
  };
}
