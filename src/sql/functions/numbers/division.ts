/** Decimal division in SQL. DuckDB's own goes through a double. */
import { SqlState } from "../../../errors.js";
import { type Expr, raise } from "../../expr.js";
import { withValues } from "../text/helper.js";
import { fold, inText } from "./evaluate.js";
import { orderOf, SIGNIFICANT_DIGITS } from "./exact.js";
import {
  asDecimal,
  castDecimal,
  type Decimal,
  decimalExpr,
  integerDigits,
  KEPT_DIGITS,
  MAX_WIDTH,
  numericConstant,
  ROOMY_SCALE,
  UNCONSTRAINED,
} from "./shape.js";

export const DIVISION_BY_ZERO = raise(SqlState.divisionByZero, "division by zero");
export const TOO_SMALL = raise(SqlState.numericValueOutOfRange, "numeric result is too close to zero to be held");
const TOO_LONG = raise(SqlState.numericValueOutOfRange, "numeric field overflow");

/** PostgreSQL gives a quotient from 0.0001 to 1 this many places. */
const QUOTIENT_SCALE = 20;
/** A double holds the powers of ten up to this one exactly. */
const MAX_EXACT_POWER = 22;

function tenTo(exponent: string): string {
  return `CAST(power(10, ${exponent}) AS HUGEINT)`;
}

function operandText({ sql, shape }: Decimal): string {
  const text = `CAST(${sql} AS VARCHAR)`;
  return shape.floating && shape.scale > 0 ? `rtrim(${text}, '0')` : text;
}

/** Pieces of SQL about an operand, from its text. */
function describe(text: string, { shape }: Decimal): { digits: string; scale: string; rank: string } {
  const size = `greatest(abs(CAST(${text} || 'e0' AS DOUBLE)), 1e-40)`;
  const weight = `floor(log10(${size}) / 4)`;
  return {
    digits: `ltrim(replace(${text}, '.', ''), '-0')`,
    scale: shape.floating ? `length(split_part(${text}, '.', 2))` : String(shape.scale),
    // The position and the value of the first base-10000 digit, as one number.
    rank: `(${weight} * 10000 + floor(${size} / power(10000, ${weight}) + 1e-9))`,
  };
}

/**
 * Rounds each quotient to the places that `quotientScale` chooses, but to no more than `scale`. The digits are
 * divided as 128-bit integers in two steps, because the dividend with all its zeros may not fit in one.
 */
function longDivision(dividend: Decimal, divisor: Decimal, scale: number): string {
  const [a, b] = [describe("v.a", dividend), describe("v.b", divisor)];
  const wanted = `${SIGNIFICANT_DIGITS + 4} - 4 * CAST(ceil((${a.rank} - ${b.rank}) / 10000) AS INTEGER)`;
  const zeros = "v.places + v.shift";
  const late = `greatest(least(${zeros}, ${MAX_EXACT_POWER}, ${MAX_WIDTH - 1} - length(v.b)), 0)`;
  const early = `v.a || repeat('0', ${zeros} - ${late})`;
  const units = `v.a // v.b * v.late + (v.a % v.b * v.late + (v.b >> 1)) // v.b`;
  // What is left of a difference between rounded values is noise, which may vanish.
  const vanishes = `v.units < 1e${KEPT_DIGITS - 1} AND v.a * v.late % v.b <> 0`;
  const result =
    dividend.shape.quotient === undefined ? `CASE WHEN ${vanishes} THEN ${TOO_SMALL} ELSE v.units END` : "v.units";
  const steps: Record<string, string>[] = [
    { a: operandText(dividend), b: operandText(divisor) },
    {
      a: a.digits,
      b: b.digits,
      sign: "CASE WHEN starts_with(v.a, '-') = starts_with(v.b, '-') THEN 1 ELSE -1 END",
      places: `least(greatest(${wanted}, ${a.scale}, ${b.scale}), ${scale})`,
      shift: `${b.scale} - ${a.scale}`,
    },
    {
      a: `CASE WHEN length(${early}) > ${MAX_WIDTH} THEN ${TOO_LONG} ELSE CAST('0' || ${early} AS HUGEINT) END`,
      b: `CASE WHEN v.b = '' AND v.a IS NOT NULL THEN ${DIVISION_BY_ZERO} ELSE CAST('0' || v.b AS HUGEINT) END`,
      late: tenTo(late),
      factor: `v.sign * ${tenTo(`${scale} - v.places`)}`,
    },
    { a: "v.a", b: "v.b", late: "v.late", factor: "v.factor", units },
  ];
  const total = steps.reduceRight((body, values) => withValues(values, body), `${result} * v.factor`);
  const unit = castDecimal(`'0.${"1".padStart(scale, "0")}'`, { width: scale + 1, scale });
  return `(${castDecimal(total, { width: MAX_WIDTH, scale: 0 })} * ${unit})`;
}

/** `digits` is the most that the quotient can have before its point, where the caller knows. */
export function divide(a: Expr, b: Expr, digits?: number): Expr {
  const [dividend, divisor] = [asDecimal(a), asDecimal(b)];
  if (!dividend || !divisor || dividend.shape.scale > ROOMY_SCALE) return inText("divide", [a, b]);
  const folded = fold("divide", [a, b]);
  if (folded) return folded;
  const constant = numericConstant(b);
  const bound = digits ?? (typeof constant === "object" ? integerDigits(dividend.shape) - orderOf(constant) + 1 : 0);
  // Give up the last places where that makes room for any bigint.
  const room = MAX_WIDTH - bound >= UNCONSTRAINED.scale ? MAX_WIDTH - bound : QUOTIENT_SCALE;
  const scale = Math.max(Math.min(room, QUOTIENT_SCALE), dividend.shape.scale);
  const quotient = Math.max(...[dividend, divisor].map(({ shape }) => (shape.floating ? 0 : shape.scale)));
  return decimalExpr(longDivision(dividend, divisor, scale), { width: MAX_WIDTH, scale, floating: true, quotient });
}
