/** Functions and operators that look for elements. */

import { PgError, SqlState } from "../../../errors.js";
import { type Expr, raise } from "../../expr.js";
import { filterList, mapList } from "../compose.js";
import type { Call, FunctionTable } from "../table.js";
import { depthOf, flattened, lowerBound } from "./shape.js";

function oneDimensional(array: Expr, action: string): string {
  if (depthOf(array) === 1) return array.sql;
  throw new PgError(SqlState.featureNotSupported, `${action} multidimensional arrays is not supported`);
}

const searched = (array: Expr): string => oneDimensional(array, "searching for elements in");

/** In PostgreSQL no array contains a NULL, where DuckDB skips the NULLs that it is asked for. */
function contains(whole: Expr, part: Expr): string {
  const wanted = flattened(part);
  return `CASE WHEN ${whole.sql} IS NOT NULL
    THEN list_has_all(${flattened(whole)}, ${wanted}) AND list_count(${wanted}) = len(${wanted}) END`;
}

function positionFrom({ arg }: Call): string {
  const start = `greatest(${arg(2).sql} + ${1 - lowerBound(arg(0))}, 1)`;
  const missing = raise(SqlState.nullValueNotAllowed, "initial position must not be null");
  return `CASE WHEN ${arg(2).sql} IS NULL AND ${arg(0).sql} IS NOT NULL THEN ${missing}
    ELSE list_position(${searched(arg(0))}[${start}:], ${arg(1).sql}) + ${start} + ${lowerBound(arg(0)) - 2} END`;
}

function positions(call: Call): string {
  const array = searched(call.arg(0));
  const matches = (index: string): string => `${array}[${index}] IS NOT DISTINCT FROM ${call.arg(1).sql}`;
  return `CAST(${filterList(call, `generate_series(1, len(${array}))`, matches)} AS INTEGER[])`;
}

function remove(call: Call): string {
  const array = oneDimensional(call.arg(0), "removing elements from");
  return filterList(call, array, (element) => `${element} IS DISTINCT FROM ${call.arg(1).sql}`);
}

function replace(call: Call): string {
  const within = (sql: string, depth: number): string =>
    depth === 0
      ? `CASE WHEN ${sql} IS NOT DISTINCT FROM ${call.arg(1).sql} THEN ${call.arg(2).sql} ELSE ${sql} END`
      : mapList(call, sql, (item) => within(item, depth - 1));
  return within(call.arg(0).sql, depthOf(call.arg(0)));
}

function bucket(call: Call): string {
  const [value, thresholds] = [call.arg(0).sql, call.arg(1).sql];
  if (depthOf(call.arg(1)) > 1) {
    throw new PgError(SqlState.arraySubscriptError, "thresholds must be one-dimensional array");
  }
  const passed = filterList(call, thresholds, (threshold) => `${threshold} <= ${value}`);
  return `CASE WHEN ${value} IS NULL THEN NULL WHEN list_count(${thresholds}) < len(${thresholds})
    THEN ${raise(SqlState.nullValueNotAllowed, "thresholds array must not contain NULLs")}
    ELSE CAST(len(${passed}) AS INTEGER) END`;
}

export const searchingFunctions: FunctionTable = {
  "@>(anyarray, anyarray) bool": ({ arg }) => contains(arg(0), arg(1)),
  "<@(anyarray, anyarray) bool": ({ arg }) => contains(arg(1), arg(0)),
  "&&(anyarray, anyarray) bool": ({ arg }) => `list_has_any(${flattened(arg(0))}, ${flattened(arg(1))})`,
  "array_position(anycompatiblearray, anycompatible) int4": ({ arg }) =>
    `list_position(${searched(arg(0))}, ${arg(1).sql}) + ${lowerBound(arg(0)) - 1}`,
  "array_position(anycompatiblearray, anycompatible, int4) int4": positionFrom,
  "array_positions(anycompatiblearray, anycompatible) int4[]": positions,
  "array_remove(anycompatiblearray, anycompatible) anycompatiblearray": remove,
  "array_replace(anycompatiblearray, anycompatible, anycompatible) anycompatiblearray": replace,
  "width_bucket(anycompatible, anycompatiblearray) int4": bucket,
};
