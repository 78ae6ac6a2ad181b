/** What follows the arguments of an aggregate or window call, and where such a call may stand. */

import type { FuncCall } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import type { Expr, SortKey } from "../expr.js";
import { isComputed, letValue } from "../functions/compose.js";
import type { Definition } from "../functions/table.js";
import { sortable } from "./comparisons.js";
import { resolveCondition } from "./conditionals.js";
import type { Modifiers } from "./invoke.js";
import { direction, printSortKeys } from "./ordering.js";
import { type Clause, forgetUses, type Level, type Scope } from "./scope.js";
import { choice } from "./spelling.js";
import { resolveWindow } from "./windows.js";

export const AGGREGATE_ARGUMENT: Clause = { name: "aggregate function calls", readsRows: true };
export const WINDOW_ARGUMENT: Clause = { name: "window function calls", aggregates: true };

/** DuckDB's aggregates whose result shows the order of their input. */
const ORDER_SENSITIVE = new Set(["list", "array_agg", "string_agg"]);

export function resolveAggregateFilter(scope: Scope, { agg_filter, over }: FuncCall): Expr | undefined {
  return (
    agg_filter &&
    resolveCondition(scope.with({ clause: { name: "FILTER", aggregates: over !== undefined } }), agg_filter, "FILTER")
  );
}

/** DuckDB computes an aggregate's argument for the rows that FILTER leaves out too, where it may fail. */
export function filtered(scope: Scope, value: Expr, filter: Expr | undefined): Expr {
  if (!filter || filter.volatile || !isComputed(value)) return value;
  return choice(scope, [value], value.type, ([sql]) => `(CASE WHEN ${filter.sql} THEN ${sql} END)`);
}

export function resolveModifiers(
  scope: Scope,
  call: FuncCall,
  order: readonly SortKey[],
  filter: Expr | undefined,
): Modifiers {
  const { agg_distinct: distinct = false, over } = call;
  const window = over ? resolveWindow(scope, over) : "";
  const suffix = (filter ? ` FILTER (WHERE ${filter.sql})` : "") + window;
  const aggregate = (name: string, ...args: string[]): string => {
    if (distinct && ORDER_SENSITIVE.has(name) && order.length <= 1)
      return sortedDistinct(scope, name, args, order[0], suffix);
    if (order.length === 0 && ORDER_SENSITIVE.has(name)) scope.level.showsOrder = true;
    // With DISTINCT, DuckDB sorts by nothing but the arguments themselves.
    const keys = distinct
      ? order.map((key) => `${key.value.sql} ${direction(key)}`).join(", ")
      : printSortKeys(scope, order);
    return `${name}(${distinct ? "DISTINCT " : ""}${args.join(", ")}${keys && ` ORDER BY ${keys}`})${suffix}`;
  };
  return { distinct, order, windowed: over !== undefined, aggregate };
}

/**
 * PostgreSQL sorts to find the distinct values, and its users rely on getting them in order. DuckDB's own ORDER BY
 * would have to match an argument, which a translated or volatile one never does.
 */
function sortedDistinct(
  scope: Scope,
  name: string,
  [value, ...rest]: readonly string[],
  key: SortKey | undefined,
  suffix: string,
): string {
  const { descending = false, nullsFirst = false } = key ?? {};
  const by = key ? sortable(scope, key.value).sql : value;
  const pair = `struct_pack(n := ${by} IS ${nullsFirst === descending ? "" : "NOT "}NULL, k := ${by}, v := ${value})`;
  const item = scope.variable();
  const sorted = `list_sort(list(DISTINCT ${pair})${suffix}, '${descending ? "DESC" : "ASC"}')`;
  const unique = key && by !== key.value.sql ? withoutRepeats(scope, sorted) : sorted;
  const list = `list_transform(${unique}, lambda ${item}: struct_extract(${item}, 'v'))`;
  return name === "string_agg" ? `list_aggregate(${[list, "'string_agg'", ...rest].join(", ")})` : list;
}

/** Values that are held differently can have one sort key. */
function withoutRepeats(scope: Scope, sorted: string): string {
  const [item, place] = [scope.variable(), scope.variable()];
  const keyOf = (pair: string): string => `struct_extract(${pair}, 'k')`;
  return letValue(scope, sorted, (list) => {
    const differs = `${keyOf(item)} IS DISTINCT FROM ${keyOf(`${list}[${place} - 1]`)}`;
    return `list_filter(${list}, lambda ${item}, ${place}: ${place} = 1 OR ${differs})`;
  });
}

/** Refuses a call whose syntax does not suit the kind of function. */
export function checkCallSyntax(call: FuncCall, name: string, kind: Definition["kind"]): void {
  const wrong = (message: string): PgError => new PgError(SqlState.wrongObjectType, message);
  const refuse = (message: string): PgError => new PgError(SqlState.featureNotSupported, message);
  if (kind === "scalar") {
    const written = {
      [`${name}(*)`]: call.agg_star,
      DISTINCT: call.agg_distinct,
      "WITHIN GROUP": call.agg_within_group,
      "ORDER BY": call.agg_order,
      FILTER: call.agg_filter,
    };
    const [word] = Object.entries(written).find(([, present]) => present) ?? [];
    if (word) throw wrong(`${word} specified, but ${name} is not an aggregate function`);
    if (call.over) throw wrong(`OVER specified, but ${name} is not a window function nor an aggregate function`);
  }
  if (kind === "aggregate" && !call.args && !call.agg_star)
    throw wrong(`${name}(*) must be used to call a parameterless aggregate function`);
  if (kind === "orderedSet" && !call.agg_within_group)
    throw wrong(`WITHIN GROUP is required for ordered-set aggregate ${name}`);
  if (kind === "orderedSet" && call.over) throw refuse(`OVER is not supported for ordered-set aggregate ${name}`);
  if (kind === "aggregate" && call.agg_within_group)
    throw wrong(`${name} is not an ordered-set aggregate, so it cannot have WITHIN GROUP`);
  if (kind === "window" && !call.over) throw wrong(`window function ${name} requires an OVER clause`);
  if (kind === "window" && call.agg_filter)
    throw refuse("FILTER is not implemented for non-aggregate window functions");
  if (call.over && call.agg_distinct) throw refuse("DISTINCT is not implemented for window functions");
  if (call.over && call.agg_order) throw refuse("aggregate ORDER BY is not implemented for window functions");
}

export function placeWindowCall({ clause, level }: Scope): void {
  level.windowed = true;
  if (clause.windows) return;
  if (clause === AGGREGATE_ARGUMENT) {
    throw new PgError(SqlState.groupingError, "aggregate function calls cannot contain window function calls");
  }
  const message =
    clause === WINDOW_ARGUMENT
      ? "window function calls cannot be nested"
      : `window functions are not allowed in ${clause.name}`;
  throw new PgError(SqlState.windowingError, message);
}

/** An aggregate belongs to the innermost query whose columns it reads. `since` is the height of `uses` before it. */
export function placeAggregate(scope: Scope, since: number, what = "aggregate functions"): Level {
  const levels = scope.uses
    .slice(since)
    .map(({ level }) => level)
    .filter(({ depth }) => depth <= scope.level.depth);
  const level = levels.reduce((inner, each) => (each.depth > inner.depth ? each : inner), levels[0] ?? scope.level);
  let owner = scope;
  while (owner.level !== level && owner.parent) owner = owner.parent;
  const { clause } = owner;
  if (!clause.aggregates) {
    const message =
      clause === AGGREGATE_ARGUMENT
        ? "aggregate function calls cannot be nested"
        : `${what} are not allowed in ${clause.name}`;
    throw new PgError(SqlState.groupingError, message);
  }
  forgetUses(scope, since, level);
  level.aggregated = true;
  return level;
}
