/** Variance, deviation, correlation and regression. */
import { T } from "../../../types/index.js";
import type { Expr } from "../../expr.js";
import { alike, forEach, integerLiteral } from "../entries.js";
import { product } from "../numbers/arithmetic.js";
import { inScript } from "../numbers/evaluate.js";
import { asDecimal } from "../numbers/shape.js";
import { aggregate, type Call, type FunctionTable } from "../table.js";
import { EXACT_TYPES, exactSum, reduceAsText } from "./general.js";

/** `lost` is the degree of freedom that a sample loses. */
const SPREADS = [
  { names: ["var_samp", "variance"], operation: "variance", lost: 1 },
  { names: ["var_pop"], operation: "variance", lost: 0 },
  { names: ["stddev_samp", "stddev"], operation: "deviation", lost: 1 },
  { names: ["stddev_pop"], operation: "deviation", lost: 0 },
] as const;

type Spread = (typeof SPREADS)[number];

/** DuckDB sums exactly, and a script finishes each group. */
function exactSpread({ operation, lost }: Spread): (call: Call) => Expr {
  return (call) => {
    const value = call.cast(call.arg(0), T.numeric);
    const square = product(value, value);
    // DISTINCT on the squares would merge x and -x.
    const squares = call.distinct || !asDecimal(square) ? reduceAsText(call, "squares") : exactSum(call, square);
    const count = { sql: call.template(`CASE WHEN @count($1) > ${lost} THEN @count($1) END`), type: T.int8 };
    const args = [count, exactSum(call), squares, integerLiteral(lost)];
    return inScript(operation, args, asDecimal(value) !== undefined);
  };
}

/** DuckDB raises an error on NaN or an infinity, where PostgreSQL's result is NaN. */
function floatSpread({ names: [name], lost }: Spread): string {
  const special = `@count($1) > ${lost} AND @count($1) > @count(CASE WHEN isfinite($1) THEN $1 END)`;
  return `CASE WHEN ${special} THEN CAST('NaN' AS DOUBLE) ELSE @${name}(CASE WHEN isfinite($1) THEN $1 END) END`;
}

const PLAIN_PAIRS = ["covar_pop", "covar_samp", "regr_avgx", "regr_avgy", "regr_sxx", "regr_sxy", "regr_syy"];

/** Where a variable is constant DuckDB gives NaN, and PostgreSQL NULL. */
const PAIRS: Readonly<Record<string, string>> = {
  ...forEach(PLAIN_PAIRS, (name) => ({ [name]: `@${name}($1, $2)` })),
  ...forEach(["regr_slope", "regr_intercept", "regr_r2"], (name) => ({
    [name]: `CASE WHEN @regr_sxx($1, $2) <> 0 THEN @${name}($1, $2) END`,
  })),
  corr: "CASE WHEN @regr_sxx($1, $2) <> 0 AND @regr_syy($1, $2) <> 0 THEN @corr($1, $2) END",
};

export const statisticalAggregates: FunctionTable = {
  ...forEach(SPREADS, (spread) =>
    forEach(spread.names, (name) => ({
      ...alike(
        EXACT_TYPES.map((type) => `${name}(${type}) numeric`),
        aggregate(exactSpread(spread)),
      ),
      ...alike([`${name}(float4) float8`, `${name}(float8) float8`], aggregate(floatSpread(spread))),
    })),
  ),
  ...forEach(Object.entries(PAIRS), ([name, template]) => ({
    [`${name}(float8, float8) float8`]: aggregate(template),
  })),
  "regr_count(float8, float8) int8": aggregate("CAST(@regr_count($1, $2) AS BIGINT)"),
};
