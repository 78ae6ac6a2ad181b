/** Counts, sums, averages, extremes, and the aggregates of booleans, bits and strings. */
import { quoteText } from "../../../quote.js";
import { T } from "../../../types/index.js";
import type { Expr } from "../../expr.js";
import { alike, forEach } from "../entries.js";
import { divide } from "../numbers/division.js";
import { narrowProduct } from "../numbers/narrow-product.js";
import type { Reduction } from "../numbers/operations.js";
import {
  asDecimal,
  castDecimal,
  decimalExpr,
  integerDigits,
  MAX_WIDTH,
  numericText,
  shapeOf,
  TEXT_NUMERIC,
} from "../numbers/shape.js";
import { aggregate, type Call, type FunctionTable } from "../table.js";

export const EXACT_TYPES = ["int2", "int4", "int8", "numeric"];

const ORDERED_TYPES = [
  ...["int2", "int4", "int8", "float4", "float8", "money", "oid", "text", "bpchar", "anyarray", "anyenum"],
  ...["date", "time", "timetz", "timestamp", "timestamptz", "interval", "inet", "tid", "pg_lsn"],
];

/** Aggregates in a script, for numerics that no DECIMAL holds. */
export function reduceAsText(call: Call, reduction: Reduction): Expr {
  const values = call.aggregate("string_agg", numericText(call.arg(0)), "','");
  return { sql: `duckgres_numeric_reduce(${quoteText(reduction)}, ${values})`, type: TEXT_NUMERIC };
}

export function exactSum(call: Call, value: Expr = call.arg(0)): Expr {
  const decimal = asDecimal(value);
  if (!decimal) return reduceAsText(call, "sum");
  const shape = { ...decimal.shape, width: MAX_WIDTH };
  const forms = call.distinct ? undefined : narrowProduct([value]);
  if (!forms || call.staysNarrow()) return decimalExpr(castDecimal(call.aggregate("sum", value.sql), shape), shape);
  // Widening each product for the sum would cost several times as much as the sum.
  const narrow = call.aggregate("sum", `CASE WHEN ${forms.fits} THEN ${forms.narrow} END`);
  const wide = call.aggregate("sum", `CASE WHEN NOT ${forms.fits} THEN ${forms.wide} END`);
  return decimalExpr(`coalesce(${narrow} + ${wide}, ${narrow}, ${wide})`, shape);
}

function exactCount(call: Call): Expr {
  const shape = shapeOf(19, 0);
  return decimalExpr(castDecimal(call.template("nullif(@count($1), 0)"), shape), shape);
}

function exactAverage(call: Call): Expr {
  const shape = asDecimal(call.arg(0))?.shape;
  return divide(exactSum(call), exactCount(call), shape && integerDigits(shape));
}

function extreme(name: "min" | "max"): (call: Call) => Expr {
  return (call) => {
    const { sql, type } = call.arg(0);
    if (type.pg.oid === T.numeric.pg.oid && !asDecimal(call.arg(0))) return reduceAsText(call, name);
    const key = call.sortable(call.arg(0)).sql;
    return { sql: key === sql ? call.aggregate(name, sql) : call.aggregate(`arg_${name}`, sql, key), type };
  };
}

/** DuckDB needs a constant separator. Otherwise each value takes its own along, and the first is cut off. */
function joinStrings(call: Call): string {
  if (typeof call.arg(1).constant === "string") return call.template("@string_agg($1, $2)");
  const pairs = call.template(
    "list_filter(@list({item: $1, gap: coalesce($2, '')}), lambda pair: pair['item'] IS NOT NULL)",
  );
  const pieces = `list_transform(${pairs}, lambda pair, place: CASE WHEN place = 1 THEN pair['item'] ELSE pair['gap'] || pair['item'] END)`;
  return `list_aggregate(${pieces}, 'string_agg', '')`;
}

function joinBytes(call: Call): string {
  const args = call.args.map(({ sql }) => ({ sql: `hex(${sql})`, type: T.text }));
  const template = (text: string) => call.template(text, args);
  return `unhex(${joinStrings({ ...call, template, arg: (index) => args[index] ?? call.arg(index) })})`;
}

export const generalAggregates: FunctionTable = {
  "count() int8": aggregate("@count(*)"),
  "count(any) int8": aggregate("@count($1)"),
  ...alike(["sum(int2) int8", "sum(int4) int8"], aggregate("CAST(@sum($1) AS BIGINT)")),
  ...alike(
    ["sum(int8) numeric", "sum(numeric) numeric"],
    aggregate((call) => exactSum(call)),
  ),
  "sum(float4) float4": aggregate("CAST(@sum($1) AS FLOAT)"),
  "sum(float8) float8": aggregate("@sum($1)"),
  ...forEach(EXACT_TYPES, (type) => ({ [`avg(${type}) numeric`]: aggregate(exactAverage) })),
  ...alike(["avg(float4) float8", "avg(float8) float8"], aggregate("@avg($1)")),
  ...forEach([...ORDERED_TYPES, "numeric"], (type) => ({
    [`min(${type}) ${type}`]: aggregate(extreme("min")),
    [`max(${type}) ${type}`]: aggregate(extreme("max")),
  })),
  ...alike(["bool_and(bool) bool", "every(bool) bool"], aggregate("@bool_and($1)")),
  "bool_or(bool) bool": aggregate("@bool_or($1)"),
  ...forEach(["bit_and", "bit_or", "bit_xor"], (name) =>
    forEach(["int2", "int4", "int8", "bit"], (type) => ({ [`${name}(${type}) ${type}`]: aggregate(`@${name}($1)`) })),
  ),
  "string_agg(text, text) text": aggregate(joinStrings),
  "string_agg(bytea, bytea) bytea": aggregate(joinBytes),
};
