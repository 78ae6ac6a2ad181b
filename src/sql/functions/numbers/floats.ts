/** The operators and functions of real and double precision. Where DuckDB gives Infinity or NaN, PostgreSQL often raises. */
import { SqlState } from "../../../errors.js";
import { T } from "../../../types/index.js";
import { raise } from "../../expr.js";
import { alike, forEach, guarded, numberConstant } from "../entries.js";
import { type Call, type FunctionTable, scalar } from "../table.js";
import { DIVISION_BY_ZERO, OVERFLOW, outOfRange, UNDERFLOW } from "./errors.js";

const OUT_OF_RANGE = outOfRange("input is");

type Operator = "+" | "-" | "*" | "/";

/** Whether an operand is a constant that keeps any finite value finite. */
function cannotOverflow(operator: Operator, [a, b]: readonly (number | undefined)[]): boolean {
  if (operator === "/") return b !== undefined && Math.abs(b) >= 1;
  // A sum overflows only if both terms reach half a unit in the last place of the largest real.
  const limit = operator === "*" ? 1 : 1e30;
  return [a, b].some((value) => value !== undefined && Math.abs(value) <= limit);
}

function arithmetic(operator: Operator): (call: Call) => string {
  const result = `$1 ${operator} $2`;
  return (call) => {
    const constants = call.args.map(numberConstant);
    const [a, b] = constants;
    const ordinary = (value: number | undefined) =>
      value !== undefined && Math.abs(value) < 1e15 && Math.abs(value) > 1e-15;
    // Without an error in it, DuckDB folds the expression and can prune row groups by it.
    if (ordinary(a) && ordinary(b)) return call.template(result);
    const checks = [
      operator === "/" && !b && `WHEN $2 = 0 AND NOT isnan($1) THEN ${DIVISION_BY_ZERO}`,
      !cannotOverflow(operator, constants) &&
        `WHEN isinf(${result}) AND isfinite($1) AND isfinite($2) THEN ${OVERFLOW}`,
      (operator === "*" || operator === "/") &&
        !(ordinary(a) || ordinary(b)) &&
        `WHEN ${result} = 0 AND $1 <> 0 AND $2 <> 0 AND isfinite($2) THEN ${UNDERFLOW}`,
    ].filter((check) => check !== false);
    return call.template(checks.length === 0 ? result : `CASE ${checks.join(" ")} ELSE ${result} END`);
  };
}

function operators(operator: Operator): FunctionTable {
  return {
    ...alike([`${operator}(float4, float4) float4`, `${operator}(float8, float8) float8`], arithmetic(operator)),
    ...alike([`${operator}(float4, float8) float8`, `${operator}(float8, float4) float8`], (call) =>
      call.invoke(operator, ...call.args.map((arg) => call.cast(arg, T.float8))),
    ),
  };
}

function logarithm(name: string): string {
  const invalid = (what: string) => raise(SqlState.invalidArgumentForLogarithm, `cannot take logarithm of ${what}`);
  return `CASE WHEN $1 = 0 THEN ${invalid("zero")} WHEN $1 < 0 THEN ${invalid("a negative number")} ELSE ${name}($1) END`;
}

const invalidPower = (message: string) => raise(SqlState.invalidArgumentForPowerFunction, message);

const POWER = `CASE WHEN $1 = 0 AND $2 < 0 THEN ${invalidPower("zero raised to a negative power is undefined")}
  WHEN $1 < 0 AND floor($2) <> $2 THEN ${invalidPower("a negative number raised to a non-integer power yields a complex result")}
  WHEN NOT (isfinite($1) AND isfinite($2)) THEN pow($1, $2)
  WHEN isinf(pow($1, $2)) THEN ${OVERFLOW} WHEN pow($1, $2) = 0 AND $1 <> 0 THEN ${UNDERFLOW} ELSE pow($1, $2) END`;

const invalidBucket = (message: string) => raise(SqlState.invalidArgumentForWidthBucketFunction, message);

const WIDTH_BUCKET = guarded(
  4,
  [
    ["$4 <= 0", invalidBucket("count must be greater than zero")],
    ["isnan($1) OR isnan($2) OR isnan($3)", invalidBucket("operand, lower bound, and upper bound cannot be NaN")],
    ["isinf($2) OR isinf($3)", invalidBucket("lower and upper bounds must be finite")],
    ["$2 = $3", invalidBucket("lower bound cannot equal upper bound")],
  ],
  `CASE WHEN $1 <> $2 AND ($1 < $2) = ($2 < $3) THEN 0 WHEN $1 = $3 OR ($1 > $3) = ($2 < $3) THEN $4 + 1
    ELSE CAST(floor($4 * ($1 - $2) / ($3 - $2)) AS INTEGER) + 1 END`,
);

const ofFinite = (sql: string) => `CASE WHEN isinf($1) THEN ${OUT_OF_RANGE} ELSE ${sql} END`;
const ofUnit = (sql: string) => `CASE WHEN abs($1) > 1 AND NOT isnan($1) THEN ${OUT_OF_RANGE} ELSE ${sql} END`;

const ofDouble: Readonly<Record<string, string>> = {
  ...forEach(["ceil", "floor", "trunc", "cbrt", "radians", "atan", "sinh", "cosh", "tanh", "asinh"], (name) => ({
    [name]: `${name}($1)`,
  })),
  ...forEach(["sin", "cos", "tan"], (name) => ({ [name]: ofFinite(`${name}($1)`) })),
  ...forEach(["asin", "acos", "atanh"], (name) => ({ [name]: ofUnit(`${name}($1)`) })),
  ...forEach(["sqrt", "|/"], (name) => ({
    [name]: `CASE WHEN $1 < 0 THEN ${invalidPower("cannot take square root of a negative number")} ELSE sqrt($1) END`,
  })),
  "||/": "cbrt($1)",
  ceiling: "ceil($1)",
  degrees: "$1 / 0.0174532925199432957692e0",
  // A tie goes to the even neighbour.
  round: "CASE WHEN abs($1 - trunc($1)) = 0.5 THEN 2 * round($1 / 2) ELSE round($1) END",
  sign: "CAST(sign($1) AS DOUBLE)",
  exp: `CASE WHEN isfinite($1) AND isinf(exp($1)) THEN ${OVERFLOW} WHEN isfinite($1) AND exp($1) = 0 THEN ${UNDERFLOW} ELSE exp($1) END`,
  ln: logarithm("ln"),
  log: logarithm("log10"),
  log10: logarithm("log10"),
  cot: ofFinite("1 / tan($1)"),
  acosh: `CASE WHEN $1 < 1 THEN ${OUT_OF_RANGE} ELSE acosh($1) END`,
};

export const floatFunctions: FunctionTable = {
  ...forEach(["float4", "float8"], (type) => ({
    [`+(${type}) ${type}`]: "$1",
    [`-(${type}) ${type}`]: "- $1",
    ...alike([`@(${type}) ${type}`, `abs(${type}) ${type}`], "abs($1)"),
  })),
  ...forEach<Operator, FunctionTable[string]>(["+", "-", "*", "/"], operators),
  ...forEach(Object.entries(ofDouble), ([name, template]) => ({ [`${name}(float8) float8`]: template })),
  ...alike(["^(float8, float8) float8", "power(float8, float8) float8", "pow(float8, float8) float8"], POWER),
  "atan2(float8, float8) float8": "atan2($1, $2)",
  "pi() float8": "pi()",
  "width_bucket(float8, float8, float8, int4) int4": WIDTH_BUCKET,
  "random() float8": scalar("random()", { volatile: true }),
  "setseed(float8) void": scalar(
    `CASE WHEN abs($1) > 1 THEN ${raise(SqlState.invalidParameterValue, "setseed parameter is out of allowed range [-1,1]")}
      ELSE coalesce(CAST(setseed($1) AS VARCHAR), '') END`,
    { volatile: true },
  ),
};
