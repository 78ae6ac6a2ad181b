/** The select list, as ORDER BY and DISTINCT refer to it. */

import type { Node, SelectStmt } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import type { Expr, SortKey } from "../expr.js";
import { locationOf, required, unwrapAll } from "../tree/nodes.js";
import { settle } from "./coerce.js";
import { requireComparable } from "./comparisons.js";
import { sortKey } from "./ordering.js";
import { isAmong, type Rows } from "./rows.js";
import type { Scope } from "./scope.js";
import type { Target } from "./stars.js";
import { findTarget } from "./targets.js";

type Resolve = (node: Node, clause: string) => Expr;

export function arrangeOutput(
  scope: Scope,
  { sortClause, distinctClause }: SelectStmt,
  targets: readonly Target[],
  values: readonly Expr[],
): Pick<Rows, "order" | "distinct"> {
  const resolve: Resolve = (node, clause) => {
    const output = values[findTarget(scope, node, targets, clause) ?? -1];
    return { ...(output ?? settle(scope, scope.expression(node))), location: locationOf(node) };
  };
  const order = unwrapAll(sortClause, "SortBy").map((by) => sortKey(resolve(required(by.node), "ORDER BY"), by));
  const distinct = distinctClause && resolveDistinct(resolve, distinctClause, values, order);
  return { order, distinct };
}

function misordered(message: string, { location }: Expr): PgError {
  return new PgError(SqlState.invalidColumnReference, message, { location });
}

function resolveDistinct(
  resolve: Resolve,
  clause: readonly Node[],
  values: readonly Expr[],
  order: readonly SortKey[],
): readonly Expr[] {
  // Plain DISTINCT is a list of one empty node.
  const nodes = clause.filter((node) => Object.keys(node).length > 0);
  const keys = nodes.length > 0 ? nodes.map((node) => resolve(node, "DISTINCT ON")) : values;
  for (const key of keys) requireComparable(key, "=");
  const sorted = order.map(({ value }) => value);
  const other = sorted.find((value) => !isAmong(keys, value));
  if (other && nodes.length === 0)
    throw misordered("for SELECT DISTINCT, ORDER BY expressions must appear in select list", other);
  const misplaced = other && keys.find((key) => !isAmong(sorted.slice(0, sorted.indexOf(other)), key));
  if (misplaced) throw misordered("SELECT DISTINCT ON expressions must match initial ORDER BY expressions", misplaced);
  return keys;
}
