import type { Node, SortBy } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import type { Expr, SortKey } from "../expr.js";
import { lastName, required, unwrapAll } from "../tree/nodes.js";
import { settle } from "./coerce.js";
import { requireComparable, sortable } from "./comparisons.js";
import type { Scope } from "./scope.js";

export function sortKey(value: Expr, { sortby_dir, sortby_nulls, useOp }: SortBy): SortKey {
  requireComparable(value, "<");
  const operator = lastName(useOp);
  if (sortby_dir === "SORTBY_USING" && !["<", ">", "~<~", "~>~"].includes(operator)) {
    throw new PgError(SqlState.wrongObjectType, `operator ${operator} is not a valid ordering operator`);
  }
  const descending = sortby_dir === "SORTBY_DESC" || operator.includes(">");
  // NULL is greater than any value in PostgreSQL.
  const nullsFirst = sortby_nulls === "SORTBY_NULLS_FIRST" || (sortby_nulls !== "SORTBY_NULLS_LAST" && descending);
  return { value, descending, nullsFirst };
}

/** The ORDER BY of an aggregate or window, where a number or a name is an expression like any other. */
export function resolveSortKeys(scope: Scope, nodes: readonly Node[] | undefined): SortKey[] {
  return unwrapAll(nodes, "SortBy").map((by) => sortKey(settle(scope, scope.expression(required(by.node))), by));
}

export function direction({ descending, nullsFirst }: SortKey): string {
  return `${descending ? "DESC" : "ASC"} NULLS ${nullsFirst ? "FIRST" : "LAST"}`;
}

/** DuckDB would take a bare number in ORDER BY or GROUP BY for a position. */
export function asKey({ sql, type }: Expr): string {
  return /^\(*(?:-?[\d.]+|true|false|'[^']*')\)*$/.test(sql) ? `CAST(${sql} AS ${type.duckdb})` : sql;
}

export function printSortKeys(scope: Scope, keys: readonly SortKey[]): string {
  return keys.map((key) => `${asKey(sortable(scope, key.value))} ${direction(key)}`).join(", ");
}
