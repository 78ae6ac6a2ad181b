import type { GroupingFunc, Node, SelectStmt } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { T } from "../../types/index.js";
import type { Expr } from "../expr.js";
import { required, unwrap } from "../tree/nodes.js";
import { AGGREGATE_ARGUMENT, placeAggregate } from "./aggregates.js";
import { settle } from "./coerce.js";
import { equatable, requireComparable } from "./comparisons.js";
import { readAggregate } from "./group-stage.js";
import { asKey } from "./ordering.js";
import { type ColumnUse, forgetUses, type GroupKey, type Scope } from "./scope.js";
import type { Target } from "./stars.js";
import { findTarget } from "./targets.js";

export interface Grouping {
  /** The elements of GROUP BY. */
  readonly elements: readonly string[];
  /** The keys that are in every grouping set. */
  readonly plain: ReadonlySet<string>;
  /** DuckDB cannot group by `unnest`, so each set in a key becomes a column of one more FROM item, `sets`. */
  readonly sets: ReadonlyMap<string, string>;
  /** The select list, in which an output may have become a key of its own. */
  readonly targets: readonly Target[];
}

/** The SQL of its keys. */
type GroupingSet = readonly string[];

const MAX_SETS = 4096;
const MAX_CUBE_ELEMENTS = 12;

function checkCount(count: number): void {
  if (count > MAX_SETS)
    throw new PgError(SqlState.statementTooComplex, `too many grouping sets present (maximum ${MAX_SETS})`);
}

/** Each way to take one set from every list. */
function product(lists: readonly (readonly GroupingSet[])[]): GroupingSet[] {
  checkCount(lists.reduce((count, sets) => count * sets.length, 1));
  return lists.reduce<GroupingSet[]>(
    (all, sets) => all.flatMap((start) => sets.map((set) => [...start, ...set])),
    [[]],
  );
}

/** The sets that a construct stands for, given those of its members. */
function expand(kind: string | undefined, members: readonly GroupingSet[]): readonly GroupingSet[] {
  if (kind === "GROUPING_SET_SETS") return members;
  if (kind !== "GROUPING_SET_CUBE")
    return [members, ...members.map((_, at) => members.slice(0, -at - 1))].map((kept) => kept.flat());
  if (members.length > MAX_CUBE_ELEMENTS)
    throw new PgError(SqlState.tooManyColumns, `CUBE is limited to ${MAX_CUBE_ELEMENTS} elements`);
  return product(members.map((member) => [member, []]));
}

export function resolveGrouping(
  outer: Scope,
  { groupClause = [], groupDistinct }: SelectStmt,
  written: readonly Target[],
): Grouping {
  const targets = [...written];
  /** The output that a key was first given as. */
  const outputs = new Map<string, number>();
  const hasSets = groupClause.some((node) => unwrap(node, "GroupingSet"));
  const keys = new Map<string, Expr>();
  const sets = new Map<string, string>();
  const expandSet = (list: string): string => {
    sets.set(list, sets.get(list) ?? `u${sets.size + 1}`);
    return `${setsAlias(outer)}.${sets.get(list)}`;
  };
  const scope = outer.with({ clause: { name: "GROUP BY", expandSet } });

  const outputKey = (index: number): Expr => {
    const value = settle(scope, required(targets[index]).resolve(scope));
    const first = outputs.get(value.sql) ?? index;
    outputs.set(value.sql, first);
    if (first === index || !hasSets) return value;
    targets[index] = setApart(required(targets[index]), index);
    return outputKey(index);
  };

  const setsOf = (node: Node): readonly GroupingSet[] => {
    const construct = unwrap(node, "GroupingSet");
    if (construct) return expand(construct.kind, (construct.content ?? []).flatMap(setsOf));
    const row = unwrap(node, "RowExpr");
    if (row?.row_format === "COERCE_IMPLICIT_CAST") return product((row.args ?? []).map(setsOf));
    const index = findTarget(scope, node, written, "GROUP BY");
    const value = index === undefined ? settle(scope, scope.expression(node)) : outputKey(index);
    requireComparable(value, "=");
    keys.set(value.sql, value);
    return [[value.sql]];
  };

  const since = scope.uses.length;
  const all = product(groupClause.map(setsOf));
  forgetUses(scope, since);
  if (groupClause.length === 0) return { elements: [], plain: new Set(), sets, targets };
  const groupKeys = new Map([...keys].map(([sql, key]) => [sql, groupKey(scope, key)]));
  scope.level.groupKeys = groupKeys;
  const lists = all.map((set) => [...groupKeys].flatMap(([sql, { by }]) => (set.includes(sql) ? by : [])).join(", "));
  const listed = (groupDistinct ? [...new Set(lists)] : lists).map((list) => `(${list})`);
  const plain = new Set([...keys.keys()].filter((key) => all.every((set) => set.includes(key))));
  const isPlain = listed.length === 1 && keys.size > 0;
  return { elements: isPlain ? lists.slice(0, 1) : [`GROUPING SETS (${listed.join(", ")})`], plain, sets, targets };
}

function groupKey(scope: Scope, key: Expr): GroupKey {
  const constant = key.constant !== undefined || key.parameter !== undefined;
  const standIn = constant || key.volatile ? key : equatable(scope, key);
  if (standIn !== key) scope.compilation.require("groupStage");
  return { by: asKey(standIn), standsIn: standIn !== key, constant };
}

/** One expression under two output names is two keys to PostgreSQL, so the second gets other SQL for the same value. */
function setApart(target: Target, index: number): Target {
  const resolve = (scope: Scope): Expr => {
    const since = scope.uses.length;
    const { sql, type } = settle(scope, target.resolve(scope));
    forgetUses(scope, since);
    return { sql: `struct_extract(struct_pack(k${index} := ${sql}), 'k${index}')`, type };
  };
  return { ...target, resolve };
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
  for (const use of uses.filter(({ grouped }) => !grouped)) {
    if (isKeyGrouped(scope, use, plain)) {
      dependent.add(use.column.value.sql);
      scope.compilation.dependOnPrimaryKey(use.column.table?.relation.oid ?? 0);
    } else if (!use.excused) throw ungrouped(use);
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
  const inner = scope.with({ clause: AGGREGATE_ARGUMENT });
  const values = inner.expressions(args).map((value) => settle(inner, value));
  const level = placeAggregate(scope, since, "grouping operations");
  const keys = values.flatMap(({ sql }) => level.groupKeys?.get(sql)?.by ?? []);
  if (keys.length < values.length) {
    throw new PgError(
      SqlState.groupingError,
      "arguments to GROUPING must be grouping expressions of the associated query level",
    );
  }
  return readAggregate(scope, level, { sql: `CAST(GROUPING(${keys.join(", ")}) AS INTEGER)`, type: T.int4 });
}
