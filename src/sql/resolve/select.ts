/** One SELECT: its clauses in the order that PostgreSQL resolves them, put together. */

import type { SelectStmt } from "@pgsql/types";
import type { Expr } from "../expr.js";
import { required } from "../tree/nodes.js";
import { isBounded } from "./bounds.js";
import { settle } from "./coerce.js";
import { resolveFilter, resolveWhere } from "./conditionals.js";
import { resolveFrom } from "./from.js";
import { dependentColumns, type Grouping, resolveGrouping, setsAlias } from "./grouping.js";
import { resolveLimit } from "./limit.js";
import { asKey } from "./ordering.js";
import { arrangeOutput } from "./output-list.js";
import { type Query, type QueryOptions, selectList } from "./query.js";
import { type Clause, forgetUses, type Scope } from "./scope.js";
import type { From } from "./source.js";
import { listTargets, outputColumn } from "./targets.js";
import { isUnknown, nullOf } from "./values.js";
import { defineWindows } from "./windows.js";

/** `from` stands in for the statement's own FROM clause. */
export function resolveSelect(
  base: Scope,
  select: SelectStmt,
  options: QueryOptions,
  from = resolveFrom(base, select.fromClause, select.whereClause),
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
  const { order, distinct, orderBy } = arrangeOutput(scope, select, targets, values);
  const limit = resolveLimit(scope, select, order);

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
    `SELECT ${distinct}${selectList(values.map((value) => printOutput(scope, value)))}`,
    printFrom(scope, from, grouping),
    where,
    // An aggregate can vanish from the SQL, and the query must still give one row.
    grouped ? ` GROUP BY ${keys.join(", ") || "()"}` : "",
    having ? ` HAVING ${having}` : "",
    limit.qualify,
    orderBy,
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

/** A constant that is a grouping key is written as in GROUP BY, or no grouping set would make it NULL. */
function printOutput({ level }: Scope, value: Expr): string {
  if (value.parameter !== undefined && isUnknown(value)) return "NULL";
  return level.groupKeys?.has(value.sql) ? asKey(value) : value.sql;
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
