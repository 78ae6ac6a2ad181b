/**
 * The declared widths of decimals often add up to more than 64 bits although their values never do, and DuckDB is ten
 * times as slow beyond that. A query that can safely be run again is therefore first tried with no widening at all.
 * DuckDB then gives the same values, or fails with an overflow.
 */

import type { Node } from "@pgsql/types";
import type { QueryPlan } from "./plan.js";
import { columnName, selectList } from "./resolve/query.js";
import { unwrap } from "./tree/nodes.js";

/** An overflow must come before the first row is sent. A query that holds all its rows anyway can promise that. */
export function canAttemptNarrowly(node: Node, plan: QueryPlan): boolean {
  const select = unwrap(node, "SelectStmt");
  if (!select || plan.volatile || plan.before.length > 0 || !plan.columns?.length) return false;
  return plan.bounded || select.sortClause !== undefined || select.groupClause !== undefined;
}

/** The SQL of `narrow`, with the column types of `plan`. */
export function narrowAttempt(node: Node, plan: QueryPlan, narrow: QueryPlan): string {
  const values = (plan.columns ?? []).map(({ type }, index) =>
    type.duckdb.includes("DECIMAL") ? `CAST(q.${columnName(index)} AS ${type.duckdb})` : `q.${columnName(index)}`,
  );
  const head = `SELECT ${selectList(values)}`;
  return plan.bounded || unwrap(node, "SelectStmt")?.sortClause
    ? `${head} FROM (${narrow.sql}) AS q`
    : `WITH q AS MATERIALIZED (${narrow.sql}) ${head} FROM q`;
}
