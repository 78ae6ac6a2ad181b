/** Every exact operation by name. Stored SQL passes these names to the scripts below, so they never change. */

import { DuckDBDecimalValue, DuckDBListValue } from "@duckdb/node-api";
import { PgError, SqlState } from "../../../errors.js";
import { arrayOf, T } from "../../../types/index.js";
import type { Datum } from "../../../types/model.js";
import { pureScript } from "../compose.js";
import * as exact from "./exact.js";
import { type Finite, type Numeric, ONE, ZERO } from "./exact.js";
import * as powers from "./powers.js";
import { KEPT_DIGITS, MAX_WIDTH, UNCONSTRAINED } from "./shape.js";

const MAX_FACTORIAL = 32_177;
/** Euclid's algorithm is quadratic, and would hold the event loop on longer values. */
const MAX_GCD_DIGITS = 5000;
const GCD_LIMIT = exact.tenTo(MAX_GCD_DIGITS);

function finiteOnly(operation: (a: Finite, b: Finite) => Numeric): (a: Numeric, b: Numeric) => Numeric {
  return (a, b) => (typeof a === "number" || typeof b === "number" ? Number.NaN : operation(a, b));
}

function gcd(a: bigint, b: bigint): bigint {
  if (exact.magnitude(a) >= GCD_LIMIT && exact.magnitude(b) >= GCD_LIMIT) {
    throw new PgError(
      SqlState.programLimitExceeded,
      `gcd and lcm need one argument of at most ${MAX_GCD_DIGITS} digits`,
    );
  }
  let [x, y] = [a, b];
  while (y !== 0n) [x, y] = [y, x % y];
  return exact.magnitude(x);
}

function productOfRange(from: number, to: number): bigint {
  if (from >= to) return from === to ? BigInt(from) : 1n;
  const middle = (from + to) >> 1;
  return productOfRange(from, middle) * productOfRange(middle + 1, to);
}

function factorial(value: Numeric): Numeric {
  const count = exact.toDouble(value);
  if (count < 0) throw new PgError(SqlState.numericValueOutOfRange, "factorial of a negative number is undefined");
  if (count > MAX_FACTORIAL) throw exact.formatOverflow();
  return exact.whole(productOfRange(1, count));
}

function widthBucket(value: Numeric, from: Numeric, to: Numeric, count: Numeric): Numeric {
  const invalid = (message: string) => new PgError(SqlState.invalidArgumentForWidthBucketFunction, message);
  if (exact.signOf(count) <= 0) throw invalid("count must be greater than zero");
  if ([value, from, to].some(Number.isNaN)) throw invalid("operand, lower bound, and upper bound cannot be NaN");
  if (typeof from === "number" || typeof to === "number") throw invalid("lower and upper bounds must be finite");
  const direction = exact.compare(to, from);
  if (direction === 0) throw invalid("lower bound cannot equal upper bound");
  if (exact.compare(value, from) * direction < 0) return ZERO;
  if (exact.compare(value, to) * direction >= 0) return exact.add(count, ONE);
  const position = exact.multiply(exact.subtract(value, from), count);
  return exact.add(exact.divideWhole(position, exact.subtract(to, from)), ONE);
}

/** From the count, the sum and the sum of squares. `lost` is 1 for a sample and 0 for a population. */
function variance(count: Numeric, sum: Numeric, squares: Numeric, lost: Numeric): Numeric {
  const spread = exact.subtract(exact.multiply(count, squares), exact.multiply(sum, sum));
  if (exact.signOf(spread) <= 0) return ZERO;
  return exact.divide(spread, exact.multiply(count, exact.subtract(count, lost)));
}

function deviation(count: Numeric, sum: Numeric, squares: Numeric, lost: Numeric): Numeric {
  const value = variance(count, sum, squares, lost);
  return typeof value === "number" ? value : powers.rootTo(value, value.scale);
}

function toInteger(value: Numeric, bits: Numeric): Numeric {
  const size = exact.toDouble(bits);
  const name = { 16: "smallint", 32: "integer" }[size] ?? "bigint";
  if (typeof value === "number") {
    const what = Number.isNaN(value) ? "NaN" : "infinity";
    throw new PgError(SqlState.featureNotSupported, `cannot convert ${what} to ${name}`);
  }
  const rounded = exact.rescale(value, 0);
  if (BigInt.asIntN(size, rounded.units) === rounded.units) return rounded;
  throw new PgError(SqlState.numericValueOutOfRange, `${name} out of range`);
}

export const operations = {
  add: exact.add,
  subtract: exact.subtract,
  multiply: exact.multiply,
  divide: exact.divide,
  div: exact.divideWhole,
  mod: exact.modulo,
  negate: exact.negate,
  abs: exact.absolute,
  sign: (x) => (Number.isNaN(x) ? x : exact.whole(Math.sign(exact.signOf(x)))),
  round: (x, places) => exact.round(x, exact.toDouble(places)),
  trunc: (x, places) => exact.round(x, exact.toDouble(places), "toZero"),
  ceil: (x) => exact.round(x, 0, "up"),
  floor: (x) => exact.round(x, 0, "down"),
  trim: (x) => (typeof x === "number" ? x : exact.trimScale(x)),
  gcd: finiteOnly((a, b) => exact.aligned(a, b, gcd)),
  lcm: finiteOnly((a, b) => exact.aligned(a, b, (x, y) => (x === 0n ? x : exact.magnitude((x / gcd(x, y)) * y)))),
  sqrt: powers.squareRoot,
  exp: powers.exponential,
  ln: powers.naturalLogarithm,
  log: powers.logarithm,
  power: powers.power,
  factorial,
  bucket: widthBucket,
  variance,
  deviation,
  integer: toInteger,
  declared: (x, precision, scale) => exact.fitDeclared(x, exact.toDouble(precision), exact.toDouble(scale)),
  held: (x, width, scale) => hold(x, exact.toDouble(width), exact.toDouble(scale), Infinity),
} satisfies Record<string, (...args: Numeric[]) => Numeric>;

export type Operation = keyof typeof operations;

/** The aggregates, over all the values of a group. */
const reductions = {
  sum: (values) => values.reduce(exact.add),
  squares: (values) => values.map((value) => exact.multiply(value, value)).reduce(exact.add),
  min: (values) => values.reduce((a, b) => (exact.compare(a, b) < 0 ? a : b)),
  max: (values) => values.reduce((a, b) => (exact.compare(a, b) > 0 ? a : b)),
} satisfies Record<string, (values: Numeric[]) => Numeric>;

export type Reduction = keyof typeof reductions;

/** The value in a DECIMAL of that shape. It may be rounded only if `keptDigits` significant digits are left. */
export function hold(value: Numeric, width: number, scale: number, keptDigits: number): Finite {
  if (typeof value === "number") {
    throw new PgError(SqlState.featureNotSupported, `numeric ${value} cannot be stored, compared or sorted`, {
      hint: "Use double precision.",
    });
  }
  const held = exact.rescale(value, scale);
  const digits = String(exact.magnitude(held.units)).length;
  if (digits <= width && (digits >= keptDigits || exact.compare(held, value) === 0)) return held;
  throw new PgError(SqlState.numericValueOutOfRange, "numeric field overflow", {
    detail: `This numeric has room for ${width - scale} digits before the decimal point and ${scale} after it.`,
    hint: `Round the value, or declare a precision and scale of up to ${MAX_WIDTH} digits that hold it.`,
  });
}

function lookUp<Entry>(table: Readonly<Record<string, Entry>>, name: Datum | undefined): Entry {
  const entry = Object.hasOwn(table, String(name)) ? table[String(name)] : undefined;
  if (entry === undefined) throw new PgError(SqlState.undefinedFunction, `unknown numeric operation "${name}"`);
  return entry;
}

function apply([name, list]: readonly Datum[]): Numeric | null {
  if (!(list instanceof DuckDBListValue) || list.items.includes(null)) return null;
  const operation = lookUp<(...args: Numeric[]) => Numeric>(operations, name);
  return operation(...list.items.map((item) => exact.parseNumeric(String(item))));
}

export const operationScripts = [
  pureScript("duckgres_numeric", [T.text, arrayOf(T.text)], T.text, (args) => {
    const result = apply(args);
    return result === null ? null : exact.formatNumeric(result);
  }),
  pureScript("duckgres_numeric_decimal", [T.text, arrayOf(T.text)], T.numeric, (args) => {
    const result = apply(args);
    const { width, scale } = UNCONSTRAINED;
    return result === null ? null : new DuckDBDecimalValue(hold(result, width, scale, KEPT_DIGITS).units, width, scale);
  }),
  pureScript("duckgres_numeric_reduce", [T.text, T.text], T.text, ([name, values]) =>
    exact.formatNumeric(lookUp(reductions, name)(String(values).split(",").map(exact.parseNumeric))),
  ),
];
