/** Functions and operators that look for elements. */

import { PgError, SqlState } from "../../../errors.js";
import { arrayOf, T } from "../../../types/index.js";
import { type Expr, raise } from "../../expr.js";
import { filterList, mapList } from "../compose.js";
import type { Call, FunctionTable } from "../table.js";
import { depthOf, flattened, lowerBound } from "./shape.js";

/** What a value is compared by, as an element of the first argument. */
function keyOf(call: Call, sql: string): string {
  return call.equatable({ sql, type: call.arg(0).type.element ?? T.text }).sql;
}

/** What the elements are compared by, in one list. */
function keysOf(call: Call, array: Expr): string {
  return call.equatable({ sql: flattened(array), type: arrayOf(array.type.element ?? T.text) }).sql;
}

/** Whether an element is the second argument. A NULL matches a NULL. */
function isWanted(call: Call, element: string): string {
  return `(${keyOf(call, element)} IS NOT DISTINCT FROM ${keyOf(call, call.arg(1).sql)})`;
}

function oneDimensional(array: Expr, action = "searching for elements in"): Expr {
  if (depthOf(array) === 1) return array;
  throw new PgError(SqlState.featureNotSupported, `${action} multidimensional arrays is not supported`);
}

/** In PostgreSQL no array contains a NULL, where DuckDB skips the NULLs that it is asked for. */
function contains(call: Call, whole: Expr, part: Expr): string {
  const wanted = flattened(part);
  return `CASE WHEN ${whole.sql} IS NOT NULL
    THEN list_has_all(${keysOf(call, whole)}, ${keysOf(call, part)}) AND list_count(${wanted}) = len(${wanted}) END`;
}

function position(call: Call): string {
  const [array, from] = [oneDimensional(call.arg(0)), call.args[2]?.sql];
  const find = (keys: string): string =>
    `list_position(${keys}, ${keyOf(call, call.arg(1).sql)}) + ${lowerBound(array) - 1}`;
  if (!from) return find(keysOf(call, array));
  const skipped = `greatest(CAST(${from} AS BIGINT) - ${lowerBound(array)}, 0)`;
  const missing = raise(SqlState.nullValueNotAllowed, "initial position must not be null");
  return `CASE WHEN ${from} IS NULL AND ${array.sql} IS NOT NULL THEN ${missing}
    ELSE CAST(${find(`${keysOf(call, array)}[${skipped} + 1:]`)} + ${skipped} AS INTEGER) END`;
}

function positions(call: Call): string {
  const array = oneDimensional(call.arg(0));
  const lower = lowerBound(array);
  const subscripts = `range(${lower}, len(${array.sql}) + ${lower})`;
  return `CAST(list_where(${subscripts}, ${mapList(call, array.sql, (element) => isWanted(call, element))}) AS INTEGER[])`;
}

function remove(call: Call): string {
  const { sql } = oneDimensional(call.arg(0), "removing elements from");
  return filterList(call, sql, (element) => `NOT ${isWanted(call, element)}`);
}

function replace(call: Call): string {
  const within = (sql: string, depth: number): string =>
    depth === 0
      ? `CASE WHEN ${isWanted(call, sql)} THEN ${call.arg(2).sql} ELSE ${sql} END`
      : mapList(call, sql, (item) => within(item, depth - 1));
  return within(call.arg(0).sql, depthOf(call.arg(0)));
}

function bucket(call: Call): string {
  const [value, thresholds] = [call.arg(0).sql, call.arg(1).sql];
  if (depthOf(call.arg(1)) > 1) {
    throw new PgError(SqlState.arraySubscriptError, "thresholds must be one-dimensional array");
  }
  const type = call.arg(1).type.element ?? T.text;
  const key = (sql: string): string => call.sortable({ sql, type }).sql;
  const passed = filterList(call, thresholds, (threshold) => `${key(threshold)} <= ${key(value)}`);
  return `CASE WHEN ${value} IS NULL THEN NULL WHEN list_count(${thresholds}) < len(${thresholds})
    THEN ${raise(SqlState.nullValueNotAllowed, "thresholds array must not contain NULLs")}
    ELSE CAST(len(${passed}) AS INTEGER) END`;
}

export const searchingFunctions: FunctionTable = {
  "@>(anyarray, anyarray) bool": (call) => contains(call, call.arg(0), call.arg(1)),
  "<@(anyarray, anyarray) bool": (call) => contains(call, call.arg(1), call.arg(0)),
  "&&(anyarray, anyarray) bool": (call) => `list_has_any(${keysOf(call, call.arg(0))}, ${keysOf(call, call.arg(1))})`,
  "array_position(anycompatiblearray, anycompatible) int4": position,
  "array_position(anycompatiblearray, anycompatible, int4) int4": position,
  "array_positions(anycompatiblearray, anycompatible) int4[]": positions,
  "array_remove(anycompatiblearray, anycompatible) anycompatiblearray": remove,
  "array_replace(anycompatiblearray, anycompatible, anycompatible) anycompatiblearray": replace,
  "width_bucket(anycompatible, anycompatiblearray) int4": bucket,
};
