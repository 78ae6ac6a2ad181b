import type { GroupingFunc, Node, SelectStmt } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { T } from "../../types/index.js";
import type { Expr } from "../expr.js";
import { unwrap } from "../tree/nodes.js";
import { placeAggregate } from "./aggregates.js";
import { settle } from "./coerce.js";
import { requireComparable } from "./comparisons.js";
import { asKey } from "./ordering.js";
import { type ColumnUse, forgetUses, type Scope } from "./scope.js";
import type { Target } from "./stars.js";
import { findTarget } from "./targets.js";
import { unsupported } from "./values.js";

export interface Grouping {
  /** The elements of GROUP BY. */
  readonly elements: readonly string[];
  /** The keys that are in every grouping set. */
  readonly plain: ReadonlySet<string>;
  /** DuckDB cannot group by `unnest`, so each set in a key becomes a column of one more FROM item, `sets`. */
  readonly sets: ReadonlyMap<string, string>;
}

const SET_WORDS: Readonly<Record<string, string>> = {
  GROUPING_SET_EMPTY: "",
  GROUPING_SET_ROLLUP: "ROLLUP ",
  GROUPING_SET_CUBE: "CUBE ",
  GROUPING_SET_SETS: "GROUPING SETS ",
};

export function resolveGrouping(
  outer: Scope,
  { groupClause = [], groupDistinct }: SelectStmt,
  targets: readonly Target[],
): Grouping {
  const keys = new Set<string>();
  const plain = new Set<string>();
  const sets = new Map<string, string>();
  const expandSet = (list: string): string => {
    sets.set(list, sets.get(list) ?? `u${sets.size + 1}`);
    return `${setsAlias(outer)}.${sets.get(list)}`;
  };
  const scope = outer.with({ clause: { name: "GROUP BY", expandSet } });

  const element = (node: Node, inSet: boolean): string[] => {
    const set = unwrap(node, "GroupingSet");
    if (set) {
      if (groupDistinct) throw unsupported("GROUP BY DISTINCT with grouping sets");
      return [`${SET_WORDS[set.kind ?? ""]}(${(set.content ?? []).flatMap((each) => element(each, true)).join(", ")})`];
    }
    const row = unwrap(node, "RowExpr");
    if (row?.row_format === "COERCE_IMPLICIT_CAST") {
      const members = (row.args ?? []).flatMap((each) => element(each, inSet));
      return inSet ? [`(${members.join(", ")})`] : members;
    }
    const target = targets[findTarget(scope, node, targets, "GROUP BY") ?? -1];
    const value = settle(scope, target ? target.resolve(scope) : scope.expression(node));
    requireComparable(value, "=");
    keys.add(value.sql);
    if (!inSet) plain.add(value.sql);
    return [asKey(value)];
  };

  const since = scope.uses.length;
  const elements = groupClause.flatMap((node) => element(node, false));
  forgetUses(scope, since);
  if (elements.length > 0) scope.level.groupKeys = keys;
  return { elements, plain, sets };
}

export function setsAlias({ level }: Scope): string {
  return `sets${level.depth}`;
}

/**
 * Checks the columns read outside aggregates and grouping keys. PostgreSQL allows those of a table whose primary key
 * is grouped, and DuckDB does not: they are returned, to be grouped by too.
 */
export function dependentColumns(scope: Scope, uses: readonly ColumnUse[], { plain }: Grouping): string[] {
  const dependent = new Set<string>();
  for (const use of uses) {
    if (isKeyGrouped(scope, use, plain)) dependent.add(use.column.value.sql);
    else if (!use.excused) throw ungrouped(use);
  }
  return [...dependent];
}

function isKeyGrouped({ sources }: Scope, { column: { table } }: ColumnUse, grouped: ReadonlySet<string>): boolean {
  const key = table?.relation.keys.find(({ primary }) => primary);
  if (!table || !key) return false;
  const siblings = sources.flatMap(({ columns }) => columns).filter((column) => column.table === table);
  return key.columns.every((name) => {
    const number = table.relation.columns.find((column) => column.name === name)?.number;
    return siblings.some(({ origin, value }) => origin?.columnNumber === number && grouped.has(value.sql));
  });
}

function ungrouped({ table, column, location, inSubquery }: ColumnUse): PgError {
  const name = `"${table ?? "unnamed_subquery"}.${column.name}"`;
  const message = inSubquery
    ? `subquery uses ungrouped column ${name} from outer query`
    : `column ${name} must appear in the GROUP BY clause or be used in an aggregate function`;
  return new PgError(SqlState.groupingError, message, { location });
}

export function resolveGroupingCall(scope: Scope, { args = [] }: GroupingFunc): Expr {
  const since = scope.uses.length;
  const keys = scope.expressions(args).map((value) => settle(scope, value));
  placeAggregate(scope, since, "grouping operations");
  if (keys.some(({ sql }) => !scope.level.groupKeys?.has(sql))) {
    throw new PgError(
      SqlState.groupingError,
      "arguments to GROUPING must be grouping expressions of the associated query level",
    );
  }
  return { sql: `CAST(GROUPING(${keys.map(asKey).join(", ")}) AS INTEGER)`, type: T.int4 };
}
