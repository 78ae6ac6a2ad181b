/** Bounds and dimensions. An array's depth is part of its type here, and every dimension starts at 1. */

import { isVector } from "../../../types/index.js";
import type { Expr } from "../../expr.js";
import { mapList } from "../compose.js";
import type { Call, FunctionTable, Translator } from "../table.js";

export function depthOf({ type }: Expr): number {
  return type.dimensions ?? 1;
}

function flatten(list: string, times: number): string {
  return `${"flatten(".repeat(times)}${list}${")".repeat(times)}`;
}

/** All the elements, in one list. */
export function flattened(array: Expr): string {
  return flatten(array.sql, depthOf(array) - 1);
}

/** The length of each dimension. */
export function extents(array: Expr): string[] {
  return Array.from({ length: depthOf(array) }, (_, level) => `len(${array.sql}${"[1]".repeat(level)})`);
}

/** At some level the lists differ in length, as DuckDB's may and PostgreSQL's dimensions may not. */
export function isRagged(translator: Translator, array: Expr): string {
  const levels = Array.from({ length: depthOf(array) - 1 }, (_, nesting) => flatten(array.sql, nesting));
  return levels.map((lists) => `list_unique(${mapList(translator, lists, (list) => `len(${list})`)}) > 1`).join(" OR ");
}

/** int2vector and oidvector count from 0. */
export function lowerBound({ type }: Expr): number {
  return isVector(type) ? 0 : 1;
}

/** An empty array has no dimensions at all; an empty vector keeps its one. */
function hasDimensions(array: Expr): string {
  return isVector(array.type) ? `${array.sql} IS NOT NULL` : `len(${flattened(array)}) > 0`;
}

/** Something about the dimension that the second argument names, or NULL if the array lacks it. */
function ofDimension(call: Call, value: (extent: string, lower: number) => string): string {
  const array = call.arg(0);
  const cases = extents(array).map((extent, level) => `WHEN ${level + 1} THEN ${value(extent, lowerBound(array))}`);
  return `CASE WHEN ${hasDimensions(array)} THEN CASE ${call.arg(1).sql} ${cases.join(" ")} END END`;
}

function bound(value: (extent: string, lower: number) => string): (call: Call) => string {
  return (call) => `CAST(${ofDimension(call, value)} AS INTEGER)`;
}

function dimensionsText(call: Call): string {
  const array = call.arg(0);
  const lower = lowerBound(array);
  const ranges = extents(array).map((extent) => `'[${lower}:' || (${extent} + ${lower - 1}) || ']'`);
  return `CASE WHEN ${hasDimensions(array)} THEN ${ranges.join(" || ")} END`;
}

function subscripts(call: Call): string {
  const range = ofDimension(call, (extent, lower) => `range(${lower}, ${extent} + ${lower})`);
  return mapList(call, range, (subscript) => `CAST(${subscript} AS INTEGER)`);
}

export const shapeFunctions: FunctionTable = {
  "array_length(anyarray, int4) int4": bound((extent) => extent),
  "array_lower(anyarray, int4) int4": bound((_, lower) => String(lower)),
  "array_upper(anyarray, int4) int4": bound((extent, lower) => `${extent} + ${lower - 1}`),
  "array_ndims(anyarray) int4": ({ arg }) => `CASE WHEN ${hasDimensions(arg(0))} THEN ${depthOf(arg(0))} END`,
  "array_dims(anyarray) text": dimensionsText,
  "cardinality(anyarray) int4": ({ arg }) => `CAST(len(${flattened(arg(0))}) AS INTEGER)`,
  "unnest(anyarray) setof anyelement": ({ arg }) => flattened(arg(0)),
  "generate_subscripts(anyarray, int4) setof int4": subscripts,
  "generate_subscripts(anyarray, int4, bool) setof int4": (call) =>
    `CASE ${call.arg(2).sql} WHEN true THEN list_reverse(${subscripts(call)}) WHEN false THEN ${subscripts(call)} END`,
};
