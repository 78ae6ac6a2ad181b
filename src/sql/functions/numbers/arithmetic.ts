/** Exact addition, multiplication and remainder of numerics. */
import type { DecimalShape } from "../../../types/model.js";
import type { Expr } from "../../expr.js";
import { pipeline } from "../entries.js";
import type { Call } from "../table.js";
import { DIVISION_BY_ZERO, TOO_SMALL } from "./errors.js";
import { fold, inText } from "./evaluate.js";
import { signOf } from "./exact.js";
import { narrowProduct, wideProduct } from "./narrow-product.js";
import type { Operation } from "./operations.js";
import {
  asDecimal,
  castDecimal,
  type Decimal,
  decimalExpr,
  declaredSize,
  integerDigits,
  isRounded,
  KEPT_DIGITS,
  MAX_WIDTH,
  NARROW_WIDTH,
  numericConstant,
  ROOMY_SCALE,
  shapeOf,
  UNCONSTRAINED,
} from "./shape.js";

/** The result in a DECIMAL, or undefined where none would do. */
type InDecimal = (a: Decimal, b: Decimal, overflowsToText: boolean) => Expr | undefined;

/** A declared precision past 38 digits, or a constant past any bigint, says that the client needs a long result. */
function expectsManyDigits({ type, constant, call }: Expr): boolean {
  const isLarge =
    typeof constant === "string" && type.decimal !== undefined && integerDigits(type.decimal) > NARROW_WIDTH + 1;
  const isInherited = call !== undefined && ["+", "-", "*"].includes(call.name) && call.args.some(expectsManyDigits);
  return isLarge || isInherited || (declaredSize(type)?.precision ?? 0) > MAX_WIDTH;
}

function binary(operation: Operation, x: Expr, y: Expr, inDecimal: InDecimal): Expr {
  const [a, b] = [asDecimal(x), asDecimal(y)];
  const overflowsToText = [x, y].some(expectsManyDigits);
  return fold(operation, [x, y]) ?? (a && b && inDecimal(a, b, overflowsToText)) ?? inText(operation, [x, y]);
}

/** The shape of a result, which stays a quotient if an operand was one. */
function resultShape(digits: number, scale: number, a: Decimal, b: Decimal): DecimalShape {
  const floating = a.shape.floating || b.shape.floating;
  const quotient = a.shape.quotient ?? b.shape.quotient;
  return { ...shapeOf(digits, scale, floating), ...(quotient !== undefined && { quotient }) };
}

/** The scale for a sum or remainder. Undefined where an exact operand is too fine to share a DECIMAL. */
function sharedScale(a: Decimal, b: Decimal, digits: number): number | undefined {
  const finest = Math.max(a.shape.scale, b.shape.scale);
  if (digits + finest <= MAX_WIDTH + 1 || finest <= ROOMY_SCALE) return finest;
  return [a, b].every(({ shape }) => shape.scale <= ROOMY_SCALE || isRounded(shape)) ? ROOMY_SCALE : undefined;
}

export function sum(operator: "+" | "-", call: Call): Expr {
  const [x, y] = [call.arg(0), call.arg(1)];
  return binary(operator === "+" ? "add" : "subtract", x, y, (a, b, overflowsToText) => {
    const digits = Math.max(integerDigits(a.shape), integerDigits(b.shape)) + 1;
    const scale = sharedScale(a, b, digits);
    if (scale === undefined || (overflowsToText && digits + scale > MAX_WIDTH)) return undefined;
    const shape = resultShape(digits, scale, a, b);
    const isExact = digits + scale <= MAX_WIDTH && scale === Math.max(a.shape.scale, b.shape.scale);
    if (shape.width <= NARROW_WIDTH || (isExact && call.staysNarrow()))
      return decimalExpr(`(${a.sql} ${operator} ${b.sql})`, shape);
    // DuckDB would keep narrow operands in 64 bits, and overflow.
    const wide = `${castDecimal(a.sql, shape)} ${operator} ${castDecimal(b.sql, shape)}`;
    return decimalExpr(castDecimal(wide, shape), shape);
  });
}

/** Multiplies whole and fractional parts apart, so that only the product of the two fractions is rounded. */
function roundedProduct(a: Decimal, b: Decimal): Expr {
  const scale = Math.min(Math.max(a.shape.scale, b.shape.scale, UNCONSTRAINED.scale), UNCONSTRAINED.scale + 2);
  const shape = resultShape(MAX_WIDTH, scale, a, b);
  const operand = (x: Decimal) => castDecimal(x.sql, shapeOf(MAX_WIDTH, Math.min(x.shape.scale, scale)));
  const fraction = (name: string) => castDecimal(`v.${name} - v.${name}0`, shapeOf(1, UNCONSTRAINED.scale));
  const parts = { a: "v.a", b: "v.b", a0: "trunc(v.a)", b0: "trunc(v.b)" };
  const terms = {
    coarse: `${castDecimal("v.a0 * v.b", shape)} + ${castDecimal("(v.a - v.a0) * v.b0", shape)}`,
    fine: `${fraction("a")} * ${fraction("b")}`,
  };
  const total = `v.coarse + ${castDecimal("v.fine", shape)}`;
  const least = `0.${"1".padStart(scale - KEPT_DIGITS + 1, "0")}`;
  const vanishes = `v.coarse = 0 AND abs(v.fine) < ${least} AND v.fine <> round(v.fine, ${scale})`;
  const checked = shape.quotient === undefined ? `CASE WHEN ${vanishes} THEN ${TOO_SMALL} ELSE ${total} END` : total;
  const sql = pipeline([{ a: operand(a), b: operand(b) }, parts, terms], checked);
  return decimalExpr(sql, { ...shape, floating: true });
}

export function product(x: Expr, y: Expr, call?: Call): Expr {
  return binary("multiply", x, y, (a, b, overflowsToText) => {
    const width = a.shape.width + b.shape.width;
    const scale = a.shape.scale + b.shape.scale;
    if (width > MAX_WIDTH && overflowsToText) return undefined;
    if (width > MAX_WIDTH && scale > ROOMY_SCALE) {
      return isRounded(a.shape) || isRounded(b.shape) ? roundedProduct(a, b) : undefined;
    }
    const shape = resultShape(width - scale, scale, a, b);
    if (width <= NARROW_WIDTH || call?.staysNarrow()) return decimalExpr(`(${a.sql} * ${b.sql})`, shape);
    const forms = narrowProduct([x, y]);
    if (!forms) return decimalExpr(castDecimal(wideProduct([a, b]), shape), shape);
    const [narrow, wide] = [castDecimal(forms.narrow, shape), castDecimal(forms.wide, shape)];
    return decimalExpr(`(CASE WHEN ${forms.fits} THEN ${narrow} ELSE ${wide} END)`, shape);
  });
}

export function remainder(call: Call): Expr {
  const divisor = numericConstant(call.arg(1));
  return binary("mod", call.arg(0), call.arg(1), (a, b) => {
    const digits = Math.max(integerDigits(a.shape), integerDigits(b.shape));
    const scale = sharedScale(a, b, digits);
    if (scale === undefined) return undefined;
    const shape = resultShape(digits, scale, a, b);
    // With operands of two types, DuckDB may answer in a double.
    const plain = `${castDecimal("$1", shape)} % ${castDecimal("$2", shape)}`;
    const safe = divisor !== undefined && signOf(divisor) !== 0;
    const checked = `CASE WHEN $2 = 0 AND $1 IS NOT NULL THEN ${DIVISION_BY_ZERO} ELSE ${plain} END`;
    return decimalExpr(`(${call.template(safe ? plain : checked)})`, shape);
  });
}
