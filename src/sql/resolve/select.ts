/** One SELECT: its clauses in the order that PostgreSQL resolves them, put together. */

import type { SelectStmt } from "@pgsql/types";
import { T } from "../../types/index.js";
import type { Expr } from "../expr.js";
import { required } from "../tree/nodes.js";
import { isBounded } from "./bounds.js";
import { settle } from "./coerce.js";
import { resolveFilter, resolveWhere } from "./conditionals.js";
import { lateDraws, withDraws } from "./draws.js";
import { type Cells, extrasOf } from "./extras.js";
import { resolveFrom } from "./from.js";
import { isStaged, keyReader, printStage } from "./group-stage.js";
import { dependentColumns, type Grouping, resolveGrouping, setsAlias } from "./grouping.js";
import { type Input, mayBeCorrelated, offerOrder } from "./input-order.js";
import { resolveLimit } from "./limit.js";
import { arrangeOutput } from "./output-list.js";
import { type Query, type QueryOptions, selectList } from "./query.js";
import { readingRowKeys, withRowKeys } from "./row-keys.js";
import { mapRows, printNumbered, printRows, type Rows } from "./rows.js";
import { type Clause, forgetUses, type Scope } from "./scope.js";
import { listTargets, outputColumn } from "./targets.js";
import { isUnknown, nullOf } from "./values.js";
import { offerInputs } from "./volatile-inputs.js";
import { defineWindows } from "./windows.js";

/** `from` stands in for the statement's own FROM clause. */
export function resolveSelect(
  base: Scope,
  select: SelectStmt,
  options: QueryOptions,
  from = withRowKeys(base, resolveFrom(base, select.fromClause, select.whereClause)),
): Query {
  const since = base.uses.length;
  const input = base.with({ sources: from.sources, clause: outputClause(base, new Map()) });
  const inOrder = offerOrder(input, from, readingRowKeys(input, resolveWhere(input, select.whereClause)));
  const withInputs = offerInputs(input, from);
  defineWindows(input, select.windowClause);
  const grouping = resolveGrouping(input, select, listTargets(input, select.targetList));
  const { targets } = grouping;
  forgetUses(base, since);

  const scope = input.with({ clause: outputClause(input, grouping.sets) });
  const values = targets.map((target) => {
    const value = target.resolve(scope);
    return options.keepUnknown ? value : settle(scope, value);
  });
  const having = select.havingClause && resolveFilter(scope.with({ clause: HAVING }), select.havingClause, "HAVING");
  const arrangement = arrangeOutput(scope, select, targets, values);
  const limit = resolveLimit(scope, select);

  const uses = forgetUses(base, since);
  const grouped = grouping.elements.length > 0 || scope.level.aggregated || having !== undefined;
  const dependent = grouped ? dependentColumns(scope, uses, grouping) : [];
  const columns = targets.map((target, index) => outputColumn(target, required(values[index])));
  // Tools ask many long questions of catalogs that have no rows, and DuckDB would plan each in full.
  if (from.empty && !grouped)
    return {
      sql: `SELECT ${selectList(values.map(({ type }) => nullOf(type).sql))} WHERE false`,
      bounded: true,
      columns,
    };
  const late = lateDraws(values, arrangement);
  const body = printFrom(scope, withInputs(inOrder()), grouping);
  const rows = mapRows({ ...arrangement, values, body, sets: [...scope.level.sets] }, (value) =>
    late.includes(value) ? nullOf(value.type) : withoutOpenType(value),
  );
  const sorted = rows.order.length > 0;
  const inherited = sorted || grouped || rows.distinct || rows.sets.length > 0 ? undefined : from.ordered;
  const print = (more: Cells, numbered: boolean): string => {
    const position =
      numbered && inherited?.position ? [{ sql: inherited.position(inherited.alias), type: T.int8 }] : [];
    const all = { ...rows, values: [...rows.values, ...more.flat(), ...position] };
    const ready = grouped ? groupRows(scope, all, grouping, dependent, having) : all;
    return numbered && sorted ? printNumbered(scope, ready, limit) : printRows(scope, ready, limit);
  };
  const numbers = sorted ? mayBeCorrelated(scope) : inherited?.position !== undefined;
  const bounded = isBounded(scope, select, grouped && grouping.elements.length + dependent.length === 0);
  // Grouping sets can make even a constant NULL.
  const known = columns.map((column, index) => ({
    ...column,
    constant: grouped ? undefined : values[index]?.constant,
  }));
  const query: Query = {
    sql: print([], false),
    extras: extrasOf(
      scope,
      values.map((value) => [value]),
      print,
      numbers,
    ),
    ordered: numbers ? undefined : sorted ? "sorted" : inherited?.ordered,
    bounded,
    aggregated: scope.level.aggregated,
    columns: options.keepUnknown ? known : columns,
  };
  return from.sql || rows.sets.length > 0 ? withDraws(scope, query, values, late) : query;
}

/** A parameter that a set operation or INSERT will type is read there. */
function withoutOpenType(value: Expr): Expr {
  return value.parameter !== undefined && isUnknown(value) ? { ...value, sql: "NULL" } : value;
}

/** `dependent` are the columns that a grouped primary key decides. */
function groupRows(
  scope: Scope,
  rows: Rows,
  { elements }: Grouping,
  dependent: readonly string[],
  having?: string,
): Rows {
  const { level } = scope;
  // An aggregate can vanish from the SQL, and the query must still give one row.
  const body = `${rows.body} GROUP BY ${[...elements, ...dependent].join(", ") || "()"}`;
  if (!isStaged(scope)) {
    // A constant that is a key is written as in GROUP BY, or no grouping set would make it NULL.
    const keyed = mapRows(rows, (value) => ({ ...value, sql: level.groupKeys?.get(value.sql)?.by ?? value.sql }));
    return { ...keyed, body: body + (having ? ` HAVING ${having}` : "") };
  }
  const keys = [...(level.groupKeys?.keys() ?? []), ...dependent];
  const read = keyReader(level, keys);
  return {
    ...mapRows(rows, (value) => ({ sql: read(value.sql), type: value.type, volatile: value.volatile })),
    body: printStage(level, keys, body) + (having ? ` WHERE ${read(having)}` : ""),
    sets: rows.sets.map(read),
  };
}

const HAVING: Clause = { name: "HAVING", aggregates: true };

function outputClause(scope: Scope, groupedSets: Grouping["sets"]): Clause {
  const expandSet = (list: string): string =>
    groupedSets.has(list) ? `${setsAlias(scope)}.${groupedSets.get(list)}` : `unnest(${list})`;
  return { name: "the select list", aggregates: true, windows: true, expandSet };
}

/** FROM and WHERE. */
function printFrom(scope: Scope, { sql, where }: Input, { sets }: Grouping): string {
  const lists = [...sets].map(([list, name]) => `unnest(${list}) AS ${name}`);
  const items = [sql, lists.length > 0 && `(SELECT ${lists.join(", ")}) AS ${setsAlias(scope)}`].filter(Boolean);
  return (items.length > 0 ? ` FROM ${items.join(", ")}` : "") + where;
}
