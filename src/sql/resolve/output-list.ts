/** The select list, as ORDER BY and DISTINCT refer to it. */

import type { Node, SelectStmt } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import type { Expr, SortKey } from "../expr.js";
import { locationOf, required, unwrapAll } from "../tree/nodes.js";
import { settle } from "./coerce.js";
import { equatable, requireComparable, sortable } from "./comparisons.js";
import { asKey, direction, sortKey } from "./ordering.js";
import type { Scope } from "./scope.js";
import type { Target } from "./stars.js";
import { findTarget } from "./targets.js";
import { unsupported } from "./values.js";

export interface Arrangement {
  readonly order: readonly SortKey[];
  /** `DISTINCT … `, or nothing. */
  readonly distinct: string;
  /** ` ORDER BY …`, or nothing. */
  readonly orderBy: string;
}

export function arrangeOutput(
  scope: Scope,
  select: SelectStmt,
  targets: readonly Target[],
  values: readonly Expr[],
): Arrangement {
  const list = new OutputList(scope, targets, values);
  const order = unwrapAll(select.sortClause, "SortBy").map((by) =>
    sortKey(list.resolve(required(by.node), "ORDER BY"), by),
  );
  const distinct = select.distinctClause ? resolveDistinct(list, select.distinctClause, order) : "";
  const keys = order.map((key) => `${list.print(sortable(scope, key.value))} ${direction(key)}`);
  // DuckDB sorts after it expands a set, and not stably.
  const [set] = scope.level.sets;
  const { expanded } = list;
  if (keys.length > 0 && !distinct && expanded.length > 0 && !expanded.some(({ volatile }) => volatile)) {
    keys.push(`unnest(range(len(${set})))`);
  }
  return { order, distinct, orderBy: keys.length > 0 ? ` ORDER BY ${keys.join(", ")}` : "" };
}

class OutputList {
  constructor(
    readonly scope: Scope,
    private readonly targets: readonly Target[],
    readonly values: readonly Expr[],
  ) {}

  /** The values that hold a set-returning call. */
  get expanded(): Expr[] {
    return this.values.filter(({ sql }) => [...this.scope.level.sets].some((set) => sql.includes(`unnest(${set})`)));
  }

  resolve(node: Node, clause: string): Expr {
    const output = this.values[findTarget(this.scope, node, this.targets, clause) ?? -1];
    return { ...(output ?? settle(this.scope, this.scope.expression(node))), location: locationOf(node) };
  }

  /** By position where it can be, so that a volatile or set-returning output is not computed again. */
  print(key: Expr): string {
    const index = this.values.map(({ sql }) => sql).indexOf(key.sql);
    return index >= 0 ? String(index + 1) : asKey(key);
  }

  distinctOn(keys: readonly Expr[]): string {
    return `DISTINCT ON (${keys.map((key) => this.print(equatable(this.scope, key))).join(", ")}) `;
  }
}

function isAmong(values: readonly Expr[], wanted: Expr): boolean {
  return values.map(({ sql }) => sql).includes(wanted.sql);
}

function misordered(message: string, { location }: Expr): PgError {
  return new PgError(SqlState.invalidColumnReference, message, { location });
}

function resolveDistinct(list: OutputList, clause: readonly Node[], order: readonly SortKey[]): string {
  // Plain DISTINCT is a list of one empty node.
  const nodes = clause.filter((node) => Object.keys(node).length > 0);
  const keys = nodes.length > 0 ? nodes.map((node) => list.resolve(node, "DISTINCT ON")) : list.values;
  for (const key of keys) requireComparable(key, "=");
  const sorted = order.map(({ value }) => value);
  const other = sorted.find((value) => !isAmong(keys, value));
  if (nodes.length === 0) {
    if (other) throw misordered("for SELECT DISTINCT, ORDER BY expressions must appear in select list", other);
    const standsIn = keys.some((key) => equatable(list.scope, key) !== key);
    return standsIn && list.expanded.length === 0 && !keys.some(({ volatile }) => volatile)
      ? list.distinctOn(keys)
      : "DISTINCT ";
  }
  const misplaced = other && keys.find((key) => !isAmong(sorted.slice(0, sorted.indexOf(other)), key));
  if (misplaced) throw misordered("SELECT DISTINCT ON expressions must match initial ORDER BY expressions", misplaced);
  if (list.expanded.length > 0) {
    throw unsupported(
      "a set-returning function in the select list of DISTINCT ON",
      "Call it in a query round this one.",
    );
  }
  return list.distinctOn(keys);
}
