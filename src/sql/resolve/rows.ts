/**
 * The last steps of a SELECT: its sets, DISTINCT, ORDER BY and LIMIT. Where DuckDB would take them in another order than
 * PostgreSQL, the earlier ones go into a subquery.
 */

import { T } from "../../types/index.js";
import type { Expr, SortKey } from "../expr.js";
import { equatable, sortable } from "./comparisons.js";
import type { Limit } from "./limit.js";
import { asKey, direction, printSortKeys } from "./ordering.js";
import { columnName, selectList } from "./query.js";
import type { Scope } from "./scope.js";
import { unsupported } from "./values.js";

export interface Rows {
  readonly values: readonly Expr[];
  /** The query from its FROM to its HAVING. */
  readonly body: string;
  readonly order: readonly SortKey[];
  /** The keys of DISTINCT ON. Those of plain DISTINCT are the values. */
  readonly distinct?: readonly Expr[];
  /** The lists that are expanded in this select list. */
  readonly sets: readonly string[];
  /** Of rows that come from a set: their place in it. DuckDB sorts after it expands a set, and not stably. */
  readonly place?: Expr;
  readonly qualify?: string;
}

export function isAmong(values: readonly Expr[], wanted: Expr): boolean {
  return values.some(({ sql }) => sql === wanted.sql);
}

export function mapRows(rows: Rows, convert: (value: Expr) => Expr): Rows {
  return {
    ...rows,
    values: rows.values.map(convert),
    order: rows.order.map((key) => ({ ...key, value: convert(key.value) })),
    distinct: rows.distinct?.map(convert),
    place: rows.place && convert(rows.place),
  };
}

export function printRows(scope: Scope, given: Rows, limit: Limit): string {
  const rows = arrange(scope, given, limit);
  if (!limit.keeps) return print(scope, rows) + limit.sql;
  // DuckDB numbers rows before it makes them distinct or expands them, and takes no window inside another.
  const numbered = rows.distinct || rows.sets.length > 0 || scope.level.windowed ? nest(scope, rows) : rows;
  const window = over(scope, [], limit.withTies ? numbered.order : fullOrder(numbered));
  return print(scope, { ...numbered, qualify: limit.keeps(window) }) + limit.sql;
}

/** The same query with one more column, which numbers its rows. */
export function printNumbered(scope: Scope, rows: Rows, limit: Limit): string {
  const keyed = printRows(scope, { ...rows, values: [...rows.values, ...rows.order.map(({ value }) => value)] }, limit);
  return numberRows(scope, keyed, rows.values.length, rows.order);
}

/** A query has `width` columns and then its sort keys. Gives it with each row's position in place of the keys. */
export function numberRows(scope: Scope, query: string, width: number, order: readonly SortKey[]): string {
  const alias = scope.level.newName("t");
  const read = (index: number): string => `${alias}.${columnName(index)}`;
  const keys = order.map((key, index) => ({ ...key, value: { sql: read(width + index), type: key.value.type } }));
  const list = [...Array.from({ length: width }, (_, index) => read(index)), `row_number() ${over(scope, [], keys)}`];
  return `SELECT ${selectList(list)} FROM (${query}) AS ${alias}`;
}

function expands({ sets }: Rows, { sql }: Expr): boolean {
  return sets.some((set) => sql.includes(`unnest(${set})`));
}

function arrange(scope: Scope, rows: Rows, limit: Limit): Rows {
  const { values, order, distinct } = rows;
  const expanded = values.filter((value) => expands(rows, value));
  const ordered =
    (order.length > 0 || limit.keeps) && expanded.length > 0 && !expanded.some(({ volatile }) => volatile);
  const place = ordered ? { sql: `unnest(range(len(${rows.sets[0]})))`, type: T.int8 } : undefined;
  if (!distinct) {
    const sortsAgain = order.some(
      ({ value }) => value.volatile && isAmong(values, value) && sortable(scope, value) !== value,
    );
    return sortsAgain ? nest(scope, { ...rows, place }) : { ...rows, place };
  }
  if (isPlainDistinct(scope, rows)) return rows;
  const keys = [...distinct, ...order.map(({ value }) => value)];
  // PostgreSQL puts off until after the sort, and so after DISTINCT ON, the sets that are in no key.
  if (expanded.length > 0 && order.length > 0 && !keys.some((key) => expands(rows, key))) {
    if (scope.level.windowed) throw unsupported("a set-returning function and a window function under DISTINCT ON");
    return { ...rows, place, distinct: undefined, qualify: `row_number() ${over(scope, distinct, order)} = 1` };
  }
  const evaluatesTwice = distinct.some((key) => key.volatile && equatable(scope, key) !== key);
  return expanded.length > 0 || evaluatesTwice ? nest(scope, { ...rows, place }, "distinct outside") : rows;
}

function isPlainDistinct(scope: Scope, { distinct = [], values }: Rows): boolean {
  return (
    values.every((value) => isAmong(distinct, value)) &&
    distinct.every((key) => isAmong(values, key) && equatable(scope, key) === key)
  );
}

/** The same rows, read from a subquery that computes every value and key. */
function nest(
  scope: Scope,
  rows: Rows,
  distinctPlace: "distinct inside" | "distinct outside" = "distinct inside",
): Rows {
  const alias = scope.level.newName("t");
  const values: Expr[] = [];
  const outer = mapRows(rows, (value) => {
    if (!isAmong(values, value)) values.push(value);
    return { sql: `${alias}.${columnName(values.findIndex(({ sql }) => sql === value.sql))}`, type: value.type };
  });
  const [inside, outside] = distinctPlace === "distinct inside" ? [rows.distinct] : [undefined, outer.distinct];
  const inner = print(scope, { ...rows, values, distinct: inside, order: inside ? rows.order : [] });
  return { ...outer, body: ` FROM (${inner}) AS ${alias}`, distinct: outside, sets: [], qualify: undefined };
}

function fullOrder({ order, place }: Rows): readonly SortKey[] {
  return place ? [...order, { value: place, descending: false, nullsFirst: false }] : order;
}

function over(scope: Scope, partition: readonly Expr[], order: readonly SortKey[]): string {
  const parts = [
    partition.length > 0 && `PARTITION BY ${partition.map((key) => asKey(equatable(scope, key))).join(", ")}`,
    order.length > 0 && `ORDER BY ${printSortKeys(scope, order)}`,
  ];
  return `OVER (${parts.filter(Boolean).join(" ")})`;
}

function print(scope: Scope, rows: Rows): string {
  const list = rows.values.map(({ sql }) => sql);
  // By position where it can be, so that a volatile or set-returning output is not computed again.
  const key = (value: Expr): string => (list.includes(value.sql) ? String(list.indexOf(value.sql) + 1) : asKey(value));
  const on = (keys: readonly Expr[]): string =>
    isPlainDistinct(scope, rows) ? "" : `ON (${keys.map((each) => key(equatable(scope, each))).join(", ")}) `;
  const order = rows.order.length > 0 ? fullOrder(rows) : [];
  return [
    `SELECT ${rows.distinct ? `DISTINCT ${on(rows.distinct)}` : ""}${selectList(list)}${rows.body}`,
    rows.qualify && ` QUALIFY ${rows.qualify}`,
    order.length > 0 &&
      ` ORDER BY ${order.map((each) => `${key(sortable(scope, each.value))} ${direction(each)}`).join(", ")}`,
  ]
    .filter(Boolean)
    .join("");
}
