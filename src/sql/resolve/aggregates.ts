/** Where a call of an aggregate or window function may stand, and how it may be written. */

import type { FuncCall } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import type { Definition } from "../functions/table.js";
import { type Clause, forgetUses, type Level, type Scope } from "./scope.js";

export const AGGREGATE_ARGUMENT: Clause = { name: "aggregate function calls", readsRows: true };
export const WINDOW_ARGUMENT: Clause = { name: "window function calls", aggregates: true };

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
