/** A call of an aggregate or window function, with its DISTINCT, ORDER BY, FILTER and OVER. */

import type { FuncCall } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import type { Expr, SortKey } from "../expr.js";
import { isComputed, letValue } from "../functions/compose.js";
import { placeAggregate, placeWindowCall } from "./aggregates.js";
import type { Argument } from "./binder.js";
import { equatable, sortable } from "./comparisons.js";
import { resolveCondition } from "./conditionals.js";
import { isRepeated } from "./evaluate-once.js";
import { readAggregate } from "./group-stage.js";
import { type Bound, type Modifiers, translate } from "./invoke.js";
import { direction, printSortKeys } from "./ordering.js";
import type { Scope } from "./scope.js";
import { choice } from "./spelling.js";
import { resolveWindow } from "./windows.js";

/** A call whose arguments are resolved, and whose function is not yet chosen. */
export interface WrittenCall {
  readonly call: FuncCall;
  /** With those of WITHIN GROUP. */
  readonly args: readonly Argument[];
  readonly order: readonly SortKey[];
  /** The height of `Scope.uses` before it. */
  readonly since: number;
}

/** DuckDB's aggregates whose result shows the order of their input. */
const ORDER_SENSITIVE = new Set(["list", "array_agg", "string_agg"]);

export function resolveAggregateCall(scope: Scope, written: WrittenCall, bound: Bound): Expr {
  const { call, args, order, since } = written;
  const filter = resolveAggregateFilter(scope, call);
  const firstFed = call.agg_within_group ? args.length - order.length : 0;
  const mapFed = (values: readonly Expr[], convert: (value: Expr) => Expr): Expr[] =>
    values.map((value, index) => (index < firstFed ? value : convert(value)));
  // A count of distinct values needs only what tells them apart.
  const counted = call.agg_distinct && bound.entry.name === "count" && order.length === 0;
  const build = (values: readonly Expr[]): Expr => {
    const fed = mapFed(values, (value) => filtered(scope, counted ? equatable(scope, value) : value, filter));
    const keys = counted ? [] : aggregateOrder(scope, written, { ...bound, args: values });
    const sorted = keys.map((key) => ({ ...key, value: filtered(scope, key.value, filter) }));
    return translate(scope, { ...bound, args: fed }, resolveModifiers(scope, call, sorted, filter));
  };
  const direct = build(bound.args);
  const level = call.over ? scope.level : placeAggregate(scope, since);
  const readsGroups = call.over && (level.groupKeys || level.aggregated);
  const input = level === scope.level && !readsGroups ? level.input : undefined;
  const differs = (value: Expr): boolean => value.volatile === true && isRepeated(value, direct.sql);
  const result =
    input && bound.args.some(differs)
      ? build(mapFed(bound.args, (value) => (differs(value) ? input(filtered(scope, value, filter)) : value)))
      : direct;
  if (!call.over) return readAggregate(scope, level, result);
  placeWindowCall(scope);
  return result;
}

/** Where a sort key is one of the arguments, it becomes that argument as it was cast. */
function aggregateOrder(scope: Scope, { call, order, args: given }: WrittenCall, { args, entry }: Bound): SortKey[] {
  const [value] = args;
  // DISTINCT sorts, and only a sort key tells which of such values are equal.
  const collects = entry.name.endsWith("_agg") && args.length === 1;
  if (call.agg_distinct && collects && order.length === 0 && value && sortable(scope, value) !== value)
    return [{ value, descending: false, nullsFirst: false }];
  return order.map((key) => {
    const argument = args[given.findLastIndex(({ value }) => value.sql === key.value.sql)];
    if (call.agg_distinct && !argument) {
      const message = "in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list";
      throw new PgError(SqlState.invalidColumnReference, message);
    }
    return argument && (call.agg_distinct || call.agg_within_group) ? { ...key, value: argument } : key;
  });
}

export function resolveAggregateFilter(scope: Scope, { agg_filter, over }: FuncCall): Expr | undefined {
  return (
    agg_filter &&
    resolveCondition(scope.with({ clause: { name: "FILTER", aggregates: over !== undefined } }), agg_filter, "FILTER")
  );
}

/** DuckDB computes an aggregate's argument for the rows that FILTER leaves out too, where it may fail. */
function filtered(scope: Scope, value: Expr, filter: Expr | undefined): Expr {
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
    const position = order.length === 0 && !over && ORDER_SENSITIVE.has(name) ? scope.level.position?.() : undefined;
    // With DISTINCT, DuckDB sorts by nothing but the arguments themselves.
    const keys = distinct
      ? order.map((key) => `${key.value.sql} ${direction(key)}`).join(", ")
      : (position ?? printSortKeys(scope, order));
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
