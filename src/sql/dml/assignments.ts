/** From an expression to the value that a column stores. */

import type { Node, ResTarget } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import type { Expr } from "../expr.js";
import { at } from "../located.js";
import { enforceDomains } from "../resolve/domains.js";
import type { Scope } from "../resolve/scope.js";
import { storedName } from "../resolve/source.js";
import { expandStar } from "../resolve/stars.js";
import { rowSubquery } from "../resolve/subqueries.js";
import { fieldsOf } from "../resolve/values.js";
import type { Column, Relation } from "../schema.js";
import { locationOf, required, unwrap, unwrapAll } from "../tree/nodes.js";
import { type Assignments, tableColumns, type WriteTarget } from "./change.js";
import { assignPart, storeAs } from "./storing.js";

/** An expression with its place in the statement, or the keyword DEFAULT. */
export type Cell = Expr | "default";

export function resolveCell(scope: Scope, node: Node): Cell {
  if (unwrap(node, "SetToDefault")) return "default";
  const value = scope.expression(node);
  return value.location === undefined ? { ...value, location: locationOf(node) } : value;
}

function resolveCells(scope: Scope, nodes: readonly Node[]): Cell[] {
  return nodes.flatMap(
    (node): Cell[] => expandStar(scope, node)?.map((column) => column.resolve(scope)) ?? [resolveCell(scope, node)],
  );
}

export function findTargetColumn(relation: Relation, { name = "", location }: ResTarget): Column {
  const columns = tableColumns(relation);
  const column =
    columns.find((each) => each.name === name) ??
    (relation.native ? columns.find((each) => each.name.toLowerCase() === name.toLowerCase()) : undefined);
  if (column) return column;
  throw new PgError(SqlState.undefinedColumn, `column "${name}" of relation "${relation.name}" does not exist`, {
    location,
  });
}

export function defaultOf({ defaultSql = "NULL", type }: Column): string {
  return `CAST(${defaultSql} AS ${type.duckdb})`;
}

export function storeCell(scope: Scope, cell: Cell, column: Column): string {
  const { type } = column;
  if (cell === "default") return enforceDomains(scope, { sql: defaultOf(column), type, volatile: true }, type).sql;
  return storeAs(scope, cell, type, `column "${column.name}"`).sql;
}

/** Why a column takes no value but DEFAULT, if that is so. */
export function generatedDetail({ name, identity, generatedSql }: Column): string | undefined {
  if (generatedSql !== undefined) return `Column "${name}" is a generated column.`;
  return identity === "always" ? `Column "${name}" is an identity column defined as GENERATED ALWAYS.` : undefined;
}

/** The SET list of UPDATE, ON CONFLICT and MERGE. */
export function resolveSet(outer: Scope, target: WriteTarget, nodes: readonly Node[] | undefined): Assignments {
  const scope = outer.with({ clause: { name: "UPDATE" } });
  const values = new Map<Column, string>();
  const whole = new Set<Column>();
  for (const item of unwrapAll(nodes, "ResTarget")) {
    const column = target.column(item);
    const cell = at(item.location, () => assignedCell(scope, required(item.val)));
    if (whole.has(column) || (values.has(column) && !item.indirection)) {
      throw new PgError(SqlState.syntaxError, `multiple assignments to same column "${column.name}"`);
    }
    const detail = generatedDetail(column);
    if (detail && cell !== "default") {
      throw new PgError(SqlState.generatedAlways, `column "${column.name}" can only be updated to DEFAULT`, { detail });
    }
    if (!item.indirection) whole.add(column);
    const current = { sql: values.get(column) ?? `${target.alias}.${storedName(column)}`, type: column.type };
    values.set(column, item.indirection ? assignPart(scope, current, item, cell) : storeCell(scope, cell, column));
  }
  // A domain is held to its constraints once all the parts are assigned.
  for (const [column, sql] of values) {
    if (!whole.has(column))
      values.set(column, enforceDomains(scope, { sql, type: column.type, volatile: true }, column.type).sql);
  }
  return values;
}

/** `SET (a, b) = …` comes as one item for each column, all with the whole right side. */
function assignedCell(scope: Scope, node: Node): Cell {
  const multiple = unwrap(node, "MultiAssignRef");
  if (!multiple) return resolveCell(scope, node);
  const link = unwrap(multiple.source, "SubLink");
  const row = unwrap(multiple.source, "RowExpr");
  if (!row && link?.subLinkType !== "EXPR_SUBLINK") {
    throw new PgError(
      SqlState.featureNotSupported,
      "source for a multiple-column UPDATE item must be a sub-SELECT or ROW() expression",
    );
  }
  const cells = link ? fieldsOf(rowSubquery(scope, link)) : resolveCells(scope, row?.args ?? []);
  if (cells.length !== multiple.ncolumns)
    throw new PgError(SqlState.syntaxError, "number of columns does not match number of values");
  return required(cells[(multiple.colno ?? 1) - 1]);
}
