/** How a numeric expression is held: in a DECIMAL of some shape, or as text where no DECIMAL would do. */
import { quoteText } from "../../../quote.js";
import { decimalOf, heldAsText, MAX_DECIMAL_WIDTH, modifiersOf, T } from "../../../types/index.js";
import type { DecimalShape, ValueType } from "../../../types/model.js";
import { formatScaled } from "../../../types/numeric-text.js";
import type { Expr } from "../../expr.js";
import { pipeline } from "../entries.js";
import { formatNumeric, magnitude, type Numeric, parseNumeric, SIGNIFICANT_DIGITS } from "./exact.js";

export const MAX_WIDTH = MAX_DECIMAL_WIDTH;
/** DuckDB computes in 64 bits up to this width, about ten times as fast as beyond it. */
export const NARROW_WIDTH = 18;
export const UNCONSTRAINED: DecimalShape = { width: MAX_WIDTH, scale: 18, floating: true };
/** A larger scale would leave an unbounded value too few digits before the point. */
export const ROOMY_SCALE = 22;
/** A result that has to be rounded to fit is an error unless it keeps this many significant digits. */
export const KEPT_DIGITS = 9;

export const TEXT_NUMERIC = heldAsText(T.numeric);
/** A numeric on its way into text or JSON. Unlike `TEXT_NUMERIC`, it stays text inside an array. */
export const SPELLED_NUMERIC: ValueType = { ...TEXT_NUMERIC, native: false };

/** The digits of DuckDB's integer types, of which the widest reach a client as numeric. */
const INTEGER_DIGITS: Readonly<Record<string, number>> = {
  SMALLINT: 5,
  INTEGER: 10,
  BIGINT: 19,
  UBIGINT: 20,
  HUGEINT: MAX_WIDTH,
  UHUGEINT: MAX_WIDTH,
};

/** A numeric or an integer in a DECIMAL. */
export interface Decimal {
  readonly sql: string;
  readonly shape: DecimalShape;
}

export function shapeOf(integerDigits: number, scale: number, floating = false): DecimalShape {
  return { width: Math.max(Math.min(integerDigits + scale, MAX_WIDTH), 1), scale, floating };
}

export function integerDigits(shape: DecimalShape): number {
  return shape.width - shape.scale;
}

/** Its last places may be the result of rounding, so more rounding there loses nothing that was exact. */
export function isRounded(shape: DecimalShape): boolean {
  return shape.floating || shape.quotient !== undefined;
}

export function castDecimal(sql: string, { width, scale }: Pick<DecimalShape, "width" | "scale">): string {
  return `CAST(${sql} AS DECIMAL(${width},${scale}))`;
}

/** A DECIMAL of full width from a whole number of its last places. */
export function fromUnits(units: string, scale: number): string {
  const whole = castDecimal(units, shapeOf(MAX_WIDTH, 0));
  return scale === 0 ? whole : `(${whole} * ${castDecimal(quoteText(formatScaled(1n, scale)), shapeOf(0, scale))})`;
}

export function decimalExpr(sql: string, shape: DecimalShape): Expr {
  return { sql, type: decimalOf(shape) };
}

/** Undefined for a numeric that is held as text. */
export function shapeOfType(type: ValueType): DecimalShape | undefined {
  const digits = INTEGER_DIGITS[type.duckdb];
  return type.decimal ?? (digits === undefined ? undefined : shapeOf(digits, 0));
}

export function asDecimal({ sql, type }: Expr): Decimal | undefined {
  const shape = shapeOfType(type);
  return shape && { sql: type.decimal ? sql : castDecimal(sql, shape), shape };
}

export function declaredSize(type: ValueType): { precision: number; scale: number } | undefined {
  const [precision, scale = 0] = modifiersOf(type);
  return precision === undefined ? undefined : { precision, scale };
}

export function numericConstant({ constant }: Expr): Numeric | undefined {
  return typeof constant === "string" ? parseNumeric(constant) : undefined;
}

export function numericLiteral(value: Numeric, isQuotient = false): Expr {
  const constant = formatNumeric(value);
  const width = typeof value === "number" ? Infinity : Math.max(String(magnitude(value.units)).length, value.scale);
  if (typeof value === "number" || width > MAX_WIDTH) return { sql: quoteText(constant), type: TEXT_NUMERIC, constant };
  const shape = { width, scale: value.scale, floating: false, ...(isQuotient && { quotient: value.scale }) };
  return { ...decimalExpr(castDecimal(quoteText(constant), shape), shape), constant };
}

/** The value as PostgreSQL prints it. */
export function numericText(value: Expr): string {
  const constant = numericConstant(value);
  if (constant !== undefined) return quoteText(formatNumeric(constant));
  const shape = value.type.decimal;
  if (shape === undefined || shape.scale === 0) return `CAST(${value.sql} AS VARCHAR)`;
  // DuckDB leaves out the zero before the point when the type has no digit there.
  const text =
    integerDigits(shape) > 0 ? `CAST(${value.sql} AS VARCHAR)` : `replace(CAST(${value.sql} AS VARCHAR), '.', '0.')`;
  if (!shape.floating) return text;
  return shape.quotient === undefined ? `rtrim(rtrim(${text}, '0'), '.')` : quotientText(text, shape.quotient);
}

/** A quotient has the places that give it 16 significant digits, counted in groups of four. */
function quotientText(text: string, leastScale: number): string {
  const parts = { whole: "split_part(v.text, '.', 1)", fraction: "rtrim(split_part(v.text, '.', 2), '0')" };
  const isSmall = "ltrim(v.whole, '-') = '0' OR (ltrim(v.whole, '-') = '1' AND v.fraction = '')";
  const weight = `CASE WHEN ${isSmall} THEN -1 ELSE (length(ltrim(v.whole, '-')) - 1) // 4 END`;
  const places = `CAST(greatest(length(v.fraction), ${leastScale}, ${SIGNIFICANT_DIGITS} - 4 * ${weight}) AS INTEGER)`;
  const result = `CASE WHEN v.whole <> '' THEN rtrim(v.whole || '.' || rpad(v.fraction, ${places}, '0'), '.') END`;
  return pipeline([{ text }, parts], result);
}

/** The type in which numerics and integers of these types meet: in a comparison, a CASE or a UNION. */
export function commonNumeric(types: readonly ValueType[]): ValueType {
  const shapes = types.map((type) => shapeOfType(type) ?? UNCONSTRAINED);
  const digits = Math.max(...shapes.map(integerDigits));
  const finest = Math.max(...shapes.map(({ scale }) => scale));
  const floating = shapes.some((shape) => shape.floating || shape.scale !== finest);
  const roundable = shapes.every((shape) => shape.scale <= ROOMY_SCALE || isRounded(shape));
  const scale = digits + finest > MAX_WIDTH && roundable ? Math.min(finest, ROOMY_SCALE) : finest;
  return decimalOf(shapeOf(digits, scale, floating));
}
