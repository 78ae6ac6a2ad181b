/**
 * A grouped query in two steps: a subquery computes the keys and aggregates, and the select list reads its columns.
 * DuckDB needs that where a subquery reads an aggregate, or where it must group by a stand-in for the key.
 */

import { escapeRegex } from "../../quote.js";
import type { Expr } from "../expr.js";
import type { Level, Scope } from "./scope.js";

export function isStaged({ compilation }: Scope): boolean {
  return compilation.provisions.has("groupStage");
}

function stageAlias({ depth }: Level): string {
  return `g${depth}`;
}

/** How the query reads an aggregate of that level. */
export function readAggregate(scope: Scope, level: Level, value: Expr): Expr {
  if (level !== scope.level) scope.compilation.require("groupStage");
  if (!isStaged(scope)) return value;
  if (!level.staged.includes(value.sql)) level.staged.push(value.sql);
  const { sql, type, spelled } = value;
  const column = `${stageAlias(level)}.a${level.staged.indexOf(sql) + 1}`;
  return { sql: column, type, spelled: spelled && (() => readAggregate(scope, level, spelled())) };
}

/** A grouping key must reach DuckDB whole, not fused with the call round it. It is spelled as in the group's first row. */
export function readKey(scope: Scope, level: Level, key: Expr): Expr {
  const first = ({ sql, type }: Expr): Expr => ({
    sql: `(CASE WHEN ${key.sql} IS NOT NULL THEN ${readAggregate(scope, level, { sql: `first(${sql})`, type }).sql} END)`,
    type,
  });
  const { spelled } = key;
  const mayAggregate = level === scope.level && scope.clause.aggregates;
  const members = key.type.element ? undefined : key.members;
  return { ...key, call: undefined, members, spelled: spelled && mayAggregate ? () => first(spelled()) : undefined };
}

/** `grouped` is the query from its FROM to its GROUP BY, and `keys` the SQL of what the rest may read. */
export function printStage(level: Level, keys: readonly string[], grouped: string): string {
  const keyValue = (key: string): string => {
    const { by = key, standsIn = false } = level.groupKeys?.get(key) ?? {};
    return standsIn ? `CASE WHEN GROUPING(${by}) = 0 THEN first(${key}) END` : by;
  };
  const columns = [
    ...keys.map((key, index) => `${keyValue(key)} AS k${index + 1}`),
    ...level.staged.map((sql, index) => `${sql} AS a${index + 1}`),
  ];
  return ` FROM (SELECT ${columns.join(", ") || "NULL"}${grouped}) AS ${stageAlias(level)}`;
}

/**
 * Makes SQL read the keys from the stage. An expression gives the same SQL wherever it stands, so a key is found by its
 * SQL, as DuckDB would find it. A constant is a key only where it is the whole expression.
 */
export function keyReader(level: Level, keys: readonly string[]): (sql: string) => string {
  const read = (sql: string): string => (keys.includes(sql) ? `(${stageAlias(level)}.k${keys.indexOf(sql) + 1})` : sql);
  const constants = new Set(keys.filter((key) => level.groupKeys?.get(key)?.constant));
  const variables = keys.filter((key) => !constants.has(key)).toSorted((a, b) => b.length - a.length);
  const alternatives = variables.map((key) => String.raw`(?<![\w.])${escapeRegex(key)}(?![\w"])`);
  const pattern = new RegExp([...alternatives, "'[^']*'", '"[^"]*"'].join("|"), "g");
  return (sql) =>
    constants.has(sql) ? read(sql) : sql.replace(pattern, (found) => (constants.has(found) ? found : read(found)));
}
