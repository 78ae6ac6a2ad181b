/** Functions that make an array out of elements or other arrays. */

import { PgError, SqlState } from "../../../errors.js";
import { MAX_DIMENSIONS, tooManyDimensions } from "../../../types/codecs/array-literal.js";
import { arrayOf, T } from "../../../types/index.js";
import { type Expr, raise } from "../../expr.js";
import { filterList, letValue } from "../compose.js";
import { aggregate, type Call, type FunctionTable } from "../table.js";
import { depthOf, extents, flattened, isRagged } from "./shape.js";

/** PostgreSQL's MaxArraySize. */
const MAX_ELEMENTS = 134_217_727;

function oneDimensional(array: Expr): string {
  if (depthOf(array) === 1) return array.sql;
  throw new PgError(SqlState.dataException, "argument must be empty or one-dimensional array");
}

function isEmpty(array: Expr): string {
  return `coalesce(len(${flattened(array)}), 0) = 0`;
}

/** An array with one dimension less than the other joins it as an element. */
function concatenate(call: Call): Expr {
  const [left, right] = [call.arg(0), call.arg(1)];
  const depth = Math.max(depthOf(left), depthOf(right));
  const type = arrayOf(call.returns.element ?? T.text, depth);
  const incompatible = raise(SqlState.arraySubscriptError, "cannot concatenate incompatible arrays");
  const rows = (array: Expr): Expr => {
    if (depthOf(array) === depth) return array;
    const row = depthOf(array) === depth - 1 ? `[${array.sql}]` : incompatible;
    return { sql: `(CASE WHEN ${isEmpty(array)} THEN CAST([] AS ${type.duckdb}) ELSE ${row} END)`, type };
  };
  const [first, second] = [rows(left), rows(right)];
  const others = extents(second);
  const mismatches = extents(first)
    .map((extent, level) => `WHEN ${extent} <> ${others[level]} THEN ${incompatible} `)
    .slice(1);
  const joined = `list_concat(${first.sql}, ${second.sql})`;
  const sql = `CASE ${mismatches.join("")}WHEN ${left.sql} IS NOT NULL OR ${right.sql} IS NOT NULL THEN ${joined} END`;
  return { sql, type };
}

/** The result's depth must be known here, so a computed list of lengths can give one dimension only. */
function fillDepth(lengths: Expr): number {
  const depth = lengths.members?.length ?? lengths.constant?.split(",").length ?? 1;
  if (depth <= MAX_DIMENSIONS) return Math.max(depth, 1);
  throw tooManyDimensions(depth);
}

function fill(call: Call): Expr {
  const lists = call.args.slice(1);
  if (lists.some((list) => depthOf(list) > 1)) {
    throw new PgError(SqlState.arraySubscriptError, "wrong number of array subscripts");
  }
  const lengths = call.arg(1).sql;
  const lowers = call.args[2]?.sql;
  const depth = fillDepth(call.arg(1));
  const type = arrayOf(call.arg(0).type, depth);
  let filled = call.arg(0).sql;
  for (let level = depth; level > 0; level--) filled = `repeat([${filled}], ${lengths}[${level}])`;

  const checks = [
    ...lists.flatMap(({ sql }) => [
      `${sql} IS NULL THEN ${raise(SqlState.nullValueNotAllowed, "dimension array or low bound array cannot be null")}`,
      `list_count(${sql}) < len(${sql}) THEN ${raise(SqlState.nullValueNotAllowed, "dimension values cannot be null")}`,
      `len(${sql}) <> len(${lengths}) THEN ${raise(SqlState.arraySubscriptError, "wrong number of array subscripts")}`,
    ]),
    `list_min(${lengths}) < 0 OR list_product(${lengths}) > ${MAX_ELEMENTS} THEN ${raise(
      SqlState.programLimitExceeded,
      `array size exceeds the maximum allowed (${MAX_ELEMENTS})`,
    )}`,
    `coalesce(list_min(${lengths}), 0) = 0 THEN CAST([] AS ${type.duckdb})`,
    `len(${lengths}) <> ${depth} THEN ${raise(
      SqlState.featureNotSupported,
      "array_fill with a computed number of dimensions is not supported",
    )}`,
  ];
  if (lowers) {
    const unsupported = raise(SqlState.featureNotSupported, "array lower bounds other than 1 are not supported");
    checks.push(`list_distinct(${lowers}) <> [1] THEN ${unsupported}`);
  }
  return { sql: `CASE WHEN ${checks.join(" WHEN ")} ELSE ${filled} END`, type };
}

function trim(call: Call): string {
  const [array, count] = [call.arg(0).sql, call.arg(1).sql];
  const message = "number of elements to trim must be between 0 and ";
  const invalid = raise(SqlState.arraySubscriptError, message, `len(${array})`);
  return `CASE WHEN ${count} NOT BETWEEN 0 AND len(${array}) THEN ${invalid} ELSE ${array}[1:len(${array}) - ${count}] END`;
}

function accumulateArrays(call: Call): Expr {
  const { sql, type } = call.arg(0);
  const stacked = arrayOf(type.element ?? type, depthOf(call.arg(0)) + 1);
  const checked = letValue(call, call.aggregate("list", sql), (rows) => {
    const empty = filterList(call, rows, (row) => isEmpty({ sql: row, type }));
    const refuse = (what: string): string => raise(SqlState.arraySubscriptError, `cannot accumulate ${what}`);
    return `CASE WHEN list_count(${rows}) < len(${rows})
      THEN ${raise(SqlState.nullValueNotAllowed, "cannot accumulate null arrays")}
      WHEN len(${empty}) > 0 THEN ${refuse("empty arrays")}
      WHEN ${isRagged(call, { sql: rows, type: stacked })} THEN ${refuse("arrays of different dimensionality")} ELSE ${rows} END`;
  });
  return { sql: checked, type: stacked };
}

const append = ({ arg }: Call): string => `list_concat(${oneDimensional(arg(0))}, [${arg(1).sql}])`;
const prepend = ({ arg }: Call): string => `list_concat([${arg(0).sql}], ${oneDimensional(arg(1))})`;

export const buildingFunctions: FunctionTable = {
  "array_append(anycompatiblearray, anycompatible) anycompatiblearray": append,
  "||(anycompatiblearray, anycompatible) anycompatiblearray": append,
  "array_prepend(anycompatible, anycompatiblearray) anycompatiblearray": prepend,
  "||(anycompatible, anycompatiblearray) anycompatiblearray": prepend,
  "array_cat(anycompatiblearray, anycompatiblearray) anycompatiblearray": concatenate,
  "||(anycompatiblearray, anycompatiblearray) anycompatiblearray": concatenate,
  "array_fill(anyelement, int4[]) anyarray": fill,
  "array_fill(anyelement, int4[], int4[]) anyarray": fill,
  "trim_array(anyarray, int4) anyarray": trim,
  "array_agg(anynonarray) anyarray": aggregate("@list($1)"),
  "array_agg(anyarray) anyarray": aggregate(accumulateArrays),
};
