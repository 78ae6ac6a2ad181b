/** One SELECT: FROM, WHERE, grouping, the select list, DISTINCT, ORDER BY and LIMIT. */

import type { Node, SelectStmt } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import type { Expr, SortKey } from "../expr.js";
import { locationOf, required, unwrapAll } from "../tree/nodes.js";
import { isBounded } from "./bounds.js";
import { settle } from "./coerce.js";
import { requireComparable, sortable } from "./comparisons.js";
import { resolveFilter, resolveWhere } from "./conditionals.js";
import { resolveFrom } from "./from.js";
import { dependentColumns, type Grouping, resolveGrouping, setsAlias } from "./grouping.js";
import { resolveLimit } from "./limit.js";
import { asKey, direction, printSortKeys, sortKey } from "./ordering.js";
import { type Query, type QueryColumn, type QueryOptions, selectList } from "./query.js";
import { type Clause, forgetUses, type Scope } from "./scope.js";
import type { From } from "./source.js";
import type { Target } from "./stars.js";
import { findTarget, listTargets } from "./targets.js";
import { isUnknown, nullOf, unsupported } from "./values.js";
import { defineWindows } from "./windows.js";

/** `from` stands in for the statement's own FROM clause. */
export function resolveSelect(
  base: Scope,
  select: SelectStmt,
  options: QueryOptions,
  from = resolveFrom(base, select.fromClause),
): Query {
  const since = base.uses.length;
  const input = base.with({ sources: from.sources, clause: outputClause(base, new Map()) });
  const where = resolveWhere(input, select.whereClause);
  defineWindows(input, select.windowClause);
  const targets = listTargets(input, select.targetList);
  const grouping = resolveGrouping(input, select, targets);
  forgetUses(base, since);

  const scope = input.with({ clause: outputClause(input, grouping.sets) });
  const values = targets.map((target) => {
    const value = target.resolve(scope);
    return options.keepUnknown ? value : settle(scope, value);
  });
  const having = select.havingClause && resolveFilter(scope.with({ clause: HAVING }), select.havingClause, "HAVING");
  const list = new OutputList(scope, targets, values);
  const order = unwrapAll(select.sortClause, "SortBy").map((by) =>
    sortKey(list.resolve(required(by.node), "ORDER BY"), by),
  );
  const distinct = resolveDistinct(select, list, order);
  const limit = resolveLimit(scope, select);
  if (limit.tiesUpTo && distinct) throw unsupported("WITH TIES together with DISTINCT");

  const expanded = values.filter(({ sql }) => [...scope.level.sets].some((set) => sql.includes(`unnest(${set})`)));
  if (distinct.startsWith("DISTINCT ON") && expanded.length > 0) {
    throw unsupported(
      "a set-returning function in the select list of DISTINCT ON",
      "Call it in a query round this one.",
    );
  }
  const keyed = order.map((key) => `${list.print(key.value)} ${direction(key)}`);
  // DuckDB sorts after it expands a set, and not stably.
  const [set] = scope.level.sets;
  if (keyed.length > 0 && !distinct && expanded.length > 0 && !expanded.some(({ volatile }) => volatile))
    keyed.push(`unnest(range(len(${set})))`);

  const uses = forgetUses(base, since);
  const grouped = grouping.elements.length > 0 || scope.level.aggregated || having !== undefined;
  const keys = grouped ? [...grouping.elements, ...dependentColumns(scope, uses, grouping)] : [];
  const columns = targets.map((target, index) => outputColumn(target, required(values[index])));
  // Tools ask many long questions of catalogs that have no rows, and DuckDB would plan each in full.
  if (from.empty && !grouped)
    return {
      sql: `SELECT ${selectList(values.map(({ type }) => nullOf(type).sql))} WHERE false`,
      bounded: true,
      columns,
    };
  const sql = [
    `SELECT ${distinct}${selectList(values.map((value) => (value.parameter !== undefined && isUnknown(value) ? "NULL" : value.sql)))}`,
    printFrom(scope, from, grouping),
    where,
    // An aggregate can vanish from the SQL, and the query must still give one row.
    grouped ? ` GROUP BY ${keys.join(", ") || "()"}` : "",
    having ? ` HAVING ${having}` : "",
    limit.tiesUpTo ? ` QUALIFY rank() OVER (ORDER BY ${printSortKeys(scope, order)}) <= ${limit.tiesUpTo}` : "",
    keyed.length > 0 ? ` ORDER BY ${keyed.join(", ")}` : "",
    limit.sql,
  ].join("");
  const bounded = isBounded(scope, select, grouped && keys.length === 0);
  // Grouping sets can make even a constant NULL.
  const known = columns.map((column, index) => ({
    ...column,
    constant: grouped ? undefined : values[index]?.constant,
  }));
  return { sql, bounded, aggregated: scope.level.aggregated, columns: options.keepUnknown ? known : columns };
}

const HAVING: Clause = { name: "HAVING", aggregates: true };

function outputClause(scope: Scope, groupedSets: Grouping["sets"]): Clause {
  const expandSet = (list: string): string =>
    groupedSets.has(list) ? `${setsAlias(scope)}.${groupedSets.get(list)}` : `unnest(${list})`;
  return { name: "the select list", aggregates: true, windows: true, expandSet };
}

function printFrom(scope: Scope, from: From, { sets }: Grouping): string {
  const lists = [...sets].map(([list, name]) => `unnest(${list}) AS ${name}`);
  const items = [from.sql, lists.length > 0 && `(SELECT ${lists.join(", ")}) AS ${setsAlias(scope)}`].filter(Boolean);
  return items.length > 0 ? ` FROM ${items.join(", ")}` : "";
}

export function outputColumn({ name, column }: Target, value: Expr): QueryColumn {
  const caseless = column?.caseless && column.name.toLowerCase() === name.toLowerCase();
  return { name, type: value.type, origin: column?.origin, caseless, untyped: isUnknown(value) ? value : undefined };
}

/** The select list, as ORDER BY and DISTINCT ON refer to it. */
class OutputList {
  constructor(
    private readonly scope: Scope,
    private readonly targets: readonly Target[],
    readonly values: readonly Expr[],
  ) {}

  resolve(node: Node, clause: string): Expr {
    const output = this.values[findTarget(this.scope, node, this.targets, clause) ?? -1];
    return { ...(output ?? settle(this.scope, this.scope.expression(node))), location: locationOf(node) };
  }

  has({ sql }: Expr): boolean {
    return this.values.some((value) => value.sql === sql);
  }

  /** By position where it can be, so that a volatile or set-returning output is not computed again. */
  print(value: Expr): string {
    const key = sortable(this.scope, value);
    const index = this.values.map(({ sql }) => sql).indexOf(key.sql);
    return index >= 0 ? String(index + 1) : asKey(key);
  }
}

function resolveDistinct({ distinctClause }: SelectStmt, list: OutputList, order: readonly SortKey[]): string {
  if (!distinctClause) return "";
  const refuse = (message: string, { location }: Expr): PgError =>
    new PgError(SqlState.invalidColumnReference, message, { location });
  // Plain DISTINCT is a list of one empty node.
  const nodes = distinctClause.filter((node) => Object.keys(node).length > 0);
  const keys = nodes.length > 0 ? nodes.map((node) => list.resolve(node, "DISTINCT ON")) : list.values;
  for (const key of keys) requireComparable(key, "=");
  if (nodes.length === 0) {
    const outside = order.find(({ value }) => !list.has(value));
    if (outside) throw refuse("for SELECT DISTINCT, ORDER BY expressions must appear in select list", outside.value);
    return "DISTINCT ";
  }
  const sorted = order.map(({ value }) => value.sql);
  const firstOther = sorted.findIndex((sql) => !keys.some((key) => key.sql === sql));
  const misplaced = firstOther < 0 ? undefined : keys.find(({ sql }) => !sorted.slice(0, firstOther).includes(sql));
  if (misplaced) throw refuse("SELECT DISTINCT ON expressions must match initial ORDER BY expressions", misplaced);
  return `DISTINCT ON (${keys.map((key) => list.print(key)).join(", ")}) `;
}
