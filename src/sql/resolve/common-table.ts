import type { CommonTableExpr, Node } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { names } from "../tree/nodes.js";
import { findAll } from "../tree/walk.js";
import type { CommonTable, Scope } from "./scope.js";

/** Makes a WITH query visible, under the column names that its definition lists. */
export function define(
  scope: Scope,
  { ctename = "", aliascolnames, location }: CommonTableExpr,
  table: CommonTable,
): Scope {
  const given = names(aliascolnames);
  if (table.columns && given.length > table.columns.length) {
    const message = `WITH query "${ctename}" has ${table.columns.length} columns available but ${given.length} columns specified`;
    throw new PgError(SqlState.invalidColumnReference, message, { location });
  }
  const columns = table.columns?.map((column, index) => ({ ...column, name: given[index] ?? column.name })) ?? null;
  return scope.with({ commonTables: new Map(scope.commonTables).set(ctename, { ...table, columns }) });
}

export function mentions(node: Node, name: string | undefined): boolean {
  return findAll(node, "RangeVar").some(({ schemaname, relname }) => !schemaname && relname === name);
}
