/** Compares and sorts the numerics that are held as text. */
import { T } from "../../../types/index.js";
import type { Expr } from "../../expr.js";
import { COMPARISONS } from "../comparison.js";
import { pureScript } from "../compose.js";
import { forEach } from "../entries.js";
import type { Call, FunctionTable } from "../table.js";
import { magnitude, type Numeric, orderOf, parseNumeric } from "./exact.js";
import { asDecimal, numericConstant, numericText } from "./shape.js";

/** Makes every order of magnitude a positive number of six digits. */
const ORDER_BIAS = 500_000;

/** Text that sorts as the value does: its class, its order of magnitude, then its digits. */
function sortKey(value: Numeric): string {
  if (typeof value === "number") return Number.isNaN(value) ? "F" : value > 0 ? "E" : "A";
  if (value.units === 0n) return "C";
  const digits = String(magnitude(value.units));
  const key = `${ORDER_BIAS + orderOf(value)}${digits.slice(0, [...digits].findLastIndex((digit) => digit !== "0") + 1)}`;
  return value.units > 0n ? `D${key}` : `B${key.replace(/\d/g, (digit) => String(9 - Number(digit)))}~`;
}

export const sortKeyScript = pureScript("duckgres_numeric_key", [T.text], T.text, ([text]) =>
  sortKey(parseNumeric(String(text))),
);

export function numericSortKey(value: Expr): Expr {
  return { sql: `duckgres_numeric_key(${numericText(value)})`, type: T.text };
}

function compare(operator: string): (call: Call) => string {
  return ({ args }) => {
    const withSpecial = args.every((arg) => asDecimal(arg) || typeof numericConstant(arg) === "number");
    // A double orders NaN and the infinities as numeric does.
    const operand = (arg: Expr) => (withSpecial ? `CAST(${arg.sql} AS DOUBLE)` : numericSortKey(arg).sql);
    return (args.every(asDecimal) ? args.map(({ sql }) => sql) : args.map(operand)).join(` ${operator} `);
  };
}

export const orderingFunctions: FunctionTable = forEach(COMPARISONS, (operator) => ({
  [`${operator}(numeric, numeric) bool`]: compare(operator),
}));
