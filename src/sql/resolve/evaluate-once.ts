import type { Expr } from "../expr.js";
import type { Scope } from "./scope.js";

/** Past this length a repeated argument is bound, or nested calls would double the SQL at each step. */
const LONG_SQL = 1200;

/** DuckDB takes neither a subquery nor `unnest` inside a lambda. A false match costs only a needless binding. */
const NOT_IN_LAMBDA = /\((?:SELECT|WITH) |\bunnest\(/;

/** The part of a generated alias that tells its query. */
const LEVEL_OF_ALIAS = /\bt\d+(?=_\d+\.)|\bq(?=\.)/g;

export function hasSubquery(sql: string): boolean {
  return NOT_IN_LAMBDA.test(sql);
}

/**
 * Builds SQL that may name its arguments many times, or inside a lambda. Where that would change the meaning, the
 * arguments go into a list of one element, and the SQL becomes a lambda over it.
 */
export function evaluateOnce(scope: Scope, args: readonly Expr[], build: (args: readonly Expr[]) => Expr): Expr {
  const direct = build(args);
  if (!args.some((arg) => needsBinding(arg, direct.sql)) && !mixesLevels(args, direct.sql)) return direct;

  const variable = scope.variable();
  const members: string[] = [];
  const bound = build(
    args.map((arg, index): Expr => {
      if (arg.constant !== undefined || arg.parameter !== undefined) return arg;
      members.push(`a${index} := ${arg.sql}`);
      return { sql: `struct_extract(${variable}, 'a${index}')`, type: arg.type };
    }),
  );
  if (hasSubquery(bound.sql)) return direct;
  const sql = `list_transform([struct_pack(${members.join(", ")})], lambda ${variable}: ${bound.sql})[1]`;
  return { sql, type: bound.type };
}

/** DuckDB looks for a lambda's columns only in the query that its list comes from. */
function mixesLevels(args: readonly Expr[], sql: string): boolean {
  if (!sql.includes("lambda ")) return false;
  return new Set(args.flatMap((arg) => arg.sql.match(LEVEL_OF_ALIAS) ?? [])).size > 1;
}

export function isRepeated(arg: Expr, sql: string): boolean {
  return sql.indexOf(arg.sql) !== sql.lastIndexOf(arg.sql);
}

function needsBinding(arg: Expr, sql: string): boolean {
  if (arg.constant !== undefined) return false;
  if ((arg.volatile || arg.sql.length > LONG_SQL) && isRepeated(arg, sql)) return true;
  const lambda = sql.indexOf("lambda ");
  return lambda >= 0 && hasSubquery(arg.sql) && sql.includes(arg.sql, lambda);
}
