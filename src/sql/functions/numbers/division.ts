/** The quotient of two numerics, and the shape that holds it. */
import type { Expr } from "../../expr.js";
import { product } from "./arithmetic.js";
import { fold, inText } from "./evaluate.js";
import { compare, divideTo, multiply, ONE, orderOf, rescale, SIGNIFICANT_DIGITS, trimScale } from "./exact.js";
import { longDivision, type Operands, roundedDivision } from "./long-division.js";
import {
  asDecimal,
  type Decimal,
  decimalExpr,
  integerDigits,
  MAX_WIDTH,
  numericConstant,
  numericLiteral,
  ROOMY_SCALE,
  UNCONSTRAINED,
} from "./shape.js";

/** PostgreSQL gives a quotient from 0.0001 to 1 this many places. */
const QUOTIENT_SCALE = 20;

interface Division extends Operands {
  /** The least scale that the quotient is printed with. */
  readonly quotient: number;
  /** Where dividing is the same as multiplying by this. */
  readonly reciprocal: Expr | undefined;
}

/** Of a constant such as 100 or 0.25, where PostgreSQL keeps every place of a quotient that has at most `digits`. */
function exactReciprocal({ shape }: Decimal, divisor: Expr, digits: number): Expr | undefined {
  const constant = numericConstant(divisor);
  if (typeof constant !== "object" || constant.units === 0n || shape.floating) return undefined;
  const fewestPlaces = SIGNIFICANT_DIGITS - 4 * Math.max(Math.floor((digits - 1) / 4), 0);
  const reciprocal = trimScale(divideTo(ONE, constant, Math.max(fewestPlaces - shape.scale, 0)));
  // One more place shows that the quotient was not cut short, so it is printed with PostgreSQL's trailing zeros.
  return compare(multiply(reciprocal, constant), ONE) === 0
    ? numericLiteral(rescale(reciprocal, reciprocal.scale + 1))
    : undefined;
}

/** Undefined where an operand needs more than a DECIMAL. */
function planDivision(a: Expr, b: Expr, knownDigits?: number): Division | undefined {
  const [dividend, divisor] = [asDecimal(a), asDecimal(b)];
  if (!dividend || !divisor || dividend.shape.scale > ROOMY_SCALE) return undefined;
  const constant = numericConstant(b);
  const digits =
    knownDigits ?? (typeof constant === "object" ? integerDigits(dividend.shape) - orderOf(constant) + 1 : 0);
  // Give up the last places where that makes room for any bigint.
  const room = MAX_WIDTH - digits >= UNCONSTRAINED.scale ? MAX_WIDTH - digits : QUOTIENT_SCALE;
  return {
    dividend,
    divisor,
    scale: Math.max(Math.min(room, QUOTIENT_SCALE), dividend.shape.scale),
    quotient: Math.max(...[dividend, divisor].map(({ shape }) => (shape.floating ? 0 : shape.scale))),
    mayVanish: dividend.shape.quotient !== undefined,
    reciprocal: exactReciprocal(dividend, b, digits),
  };
}

/** `digits` is the most that the quotient can have before its point, where the caller knows. */
export function divide(a: Expr, b: Expr, digits?: number): Expr {
  const division = planDivision(a, b, digits);
  if (!division) return inText("divide", [a, b]);
  const folded = fold("divide", [a, b]);
  if (folded) return folded;
  const { scale, quotient, reciprocal } = division;
  const multiplied = reciprocal && asDecimal(product(a, reciprocal));
  if (multiplied) return decimalExpr(multiplied.sql, { ...multiplied.shape, floating: true, quotient });
  return decimalExpr(longDivision(division), { width: MAX_WIDTH, scale, floating: true, quotient });
}

/** `round(a / b, places)` in one go. Undefined where that would gain nothing. */
export function divideRounded(a: Expr, b: Expr, places: number): Expr | undefined {
  const division = planDivision(a, b);
  if (!division || division.reciprocal || places < 0 || places > division.scale) return undefined;
  const sql = roundedDivision(division, places);
  return decimalExpr(sql, { width: MAX_WIDTH, scale: places, floating: false });
}
