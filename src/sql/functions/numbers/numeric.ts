/** The operators and functions of numeric. */
import { T } from "../../../types/index.js";
import type { Expr } from "../../expr.js";
import { alike, integerLiteral, numberConstant } from "../entries.js";
import type { Call, FunctionTable } from "../table.js";
import { product, remainder, sum } from "./arithmetic.js";
import { divide, divideRounded } from "./division.js";
import { fold, inScript, inText } from "./evaluate.js";
import { SIGNIFICANT_DIGITS } from "./exact.js";
import { FLOATS, floatAsDecimal } from "./float-conversion.js";
import type { Operation } from "./operations.js";
import { scaleOf } from "./scales.js";
import {
  asDecimal,
  castDecimal,
  type Decimal,
  decimalExpr,
  integerDigits,
  MAX_WIDTH,
  numericText,
  ROOMY_SCALE,
  shapeOf,
} from "./shape.js";

function unary(operation: Operation, inDecimal: (value: Decimal) => Expr): (call: Call) => Expr {
  return ({ args }) => {
    const [value] = args.map(asDecimal);
    return fold(operation, args) ?? (value ? inDecimal(value) : inText(operation, args));
  };
}

function toWhole(name: "ceil" | "floor"): (call: Call) => Expr {
  return unary(name, ({ sql, shape }) => decimalExpr(`${name}(${sql})`, shapeOf(shape.width, 0)));
}

/** Rounds a quotient, or a float that was cast to numeric, as it is computed. A wide DECIMAL is slow to round. */
function roundAtSource({ call }: Expr, places: number): Expr | undefined {
  const [first, second] = call?.args ?? [];
  if (!first) return undefined;
  if (call?.name === "/" && second) return divideRounded(first, second, places);
  const float = FLOATS.find(({ name }) => name === call?.name);
  if (!float || places < 0 || places > ROOMY_SCALE) return undefined;
  return decimalExpr(floatAsDecimal(first.sql, float, places), shapeOf(MAX_WIDTH, places));
}

export function toPlaces(name: "round" | "trunc", value: Expr, placesArg: Expr): Expr {
  const args = [value, placesArg];
  const decimal = asDecimal(value);
  const places = numberConstant(placesArg);
  if (!decimal || places === undefined || value.constant !== undefined) return inScript(name, args);
  const atSource = name === "round" ? roundAtSource(value, places) : undefined;
  if (atSource) return atSource;
  const digits = integerDigits(decimal.shape) + Number(name === "round" && places < decimal.shape.scale);
  if (places < -MAX_WIDTH || (places > ROOMY_SCALE && digits + places > MAX_WIDTH)) return inText(name, args);
  const shape = shapeOf(digits, Math.max(places, 0));
  // A cast rounds half away from zero, as PostgreSQL does.
  const byCast = places >= (name === "round" ? 0 : decimal.shape.scale);
  return decimalExpr(castDecimal(byCast ? decimal.sql : `${name}(${decimal.sql}, ${places})`, shape), shape);
}

/** Squares and cubes are products, where PostgreSQL's 16 places do not round them. */
function power(call: Call): Expr {
  const base = call.arg(0);
  const shape = base.type.decimal;
  const exponent = numberConstant(call.arg(1));
  const repeatable = shape !== undefined && base.constant === undefined && !base.volatile;
  if (!repeatable || (exponent !== 2 && exponent !== 3)) return inScript("power", call.args);
  if (!shape.floating && shape.scale * exponent > SIGNIFICANT_DIGITS) return inScript("power", call.args);
  const square = product(base, base);
  const result = exponent === 2 ? square : product(square, base);
  const fits = integerDigits(shape) * exponent + SIGNIFICANT_DIGITS <= MAX_WIDTH;
  return fits && !shape.floating ? toPlaces("round", result, integerLiteral(SIGNIFICANT_DIGITS)) : result;
}

function scripted(operation: Operation): (call: Call) => Expr {
  return ({ args }) => inScript(operation, args);
}

const trimScale = unary("trim", ({ sql, shape: { width, scale } }) =>
  decimalExpr(sql, { width, scale, floating: true }),
);

export const numericFunctions: FunctionTable = {
  "+(numeric) numeric": (call) => call.arg(0),
  "-(numeric) numeric": unary("negate", ({ sql, shape }) => decimalExpr(`(- ${sql})`, shape)),
  ...alike(
    ["@(numeric) numeric", "abs(numeric) numeric"],
    unary("abs", ({ sql, shape }) => decimalExpr(`abs(${sql})`, shape)),
  ),
  "+(numeric, numeric) numeric": (call) => sum("+", call),
  "-(numeric, numeric) numeric": (call) => sum("-", call),
  "*(numeric, numeric) numeric": (call) => product(call.arg(0), call.arg(1), call),
  "/(numeric, numeric) numeric": (call) => divide(call.arg(0), call.arg(1)),
  ...alike(["%(numeric, numeric) numeric", "mod(numeric, numeric) numeric"], remainder),
  ...alike(["^(numeric, numeric) numeric", "power(numeric, numeric) numeric", "pow(numeric, numeric) numeric"], power),
  "div(numeric, numeric) numeric": scripted("div"),
  "sign(numeric) numeric": unary("sign", ({ sql }) =>
    decimalExpr(castDecimal(`sign(${sql})`, shapeOf(1, 0)), shapeOf(1, 0)),
  ),
  ...alike(["ceil(numeric) numeric", "ceiling(numeric) numeric"], toWhole("ceil")),
  "floor(numeric) numeric": toWhole("floor"),
  "round(numeric) numeric": (call) => toPlaces("round", call.arg(0), integerLiteral(0)),
  "round(numeric, int4) numeric": (call) => toPlaces("round", call.arg(0), call.arg(1)),
  "trunc(numeric) numeric": (call) => toPlaces("trunc", call.arg(0), integerLiteral(0)),
  "trunc(numeric, int4) numeric": (call) => toPlaces("trunc", call.arg(0), call.arg(1)),
  "scale(numeric) int4": (call) => scaleOf(call.cast(call.arg(0), T.text).sql),
  "min_scale(numeric) int4": (call) => scaleOf(numericText(trimScale(call))),
  "trim_scale(numeric) numeric": trimScale,
  "gcd(numeric, numeric) numeric": scripted("gcd"),
  "lcm(numeric, numeric) numeric": scripted("lcm"),
  "sqrt(numeric) numeric": scripted("sqrt"),
  "exp(numeric) numeric": scripted("exp"),
  "ln(numeric) numeric": scripted("ln"),
  ...alike(["log(numeric) numeric", "log10(numeric) numeric"], (call) =>
    inScript("log", [integerLiteral(10), call.arg(0)]),
  ),
  "log(numeric, numeric) numeric": scripted("log"),
  "factorial(int8) numeric": ({ args }) => inText("factorial", args),
  "width_bucket(numeric, numeric, numeric, int4) int4": (call) => call.cast(inText("bucket", call.args), T.int4),
};
