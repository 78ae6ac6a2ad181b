/**
 * DuckDB runs a subquery once for each distinct value that it reads from outside. A volatile one must run for every row,
 * so each of its SELECTs is made to read something that tells the rows apart.
 */

import { T } from "../../types/index.js";
import { readColumn } from "./columns.js";
import type { Scope } from "./scope.js";
import { type From, type SourceColumn, withColumn } from "./source.js";
import { unsupported } from "./values.js";

/** Stands for the key in a column's default, which is compiled before any statement has rows. Stored SQL holds it. */
export const STORED_KEY = "CAST('00000000-0000-0000-0000-000000000001' AS UUID)";

export function withRowKeys(scope: Scope, from: From): From {
  if (!from.sql || !scope.compilation.provisions.has("rowKeys")) return from;
  const [numbered, key] = withColumn(scope, from, { sql: "row_number() OVER ()", type: T.int8 }, "key");
  return { ...numbered, sources: [...numbered.sources, { columns: [key], qualifiedOnly: true }] };
}

/**
 * Resolves a subquery or a call of a function, and again with keys if it is volatile and PostgreSQL would run it for
 * each row: a function always, and a subquery if it is correlated.
 */
export function forEachRow<Result>(
  scope: Scope,
  when: "always" | "correlated",
  resolve: (scope: Scope) => Result,
): Result {
  const { compilation, uses, level } = scope;
  const [{ volatileCalls }, since] = [compilation, uses.length];
  const result = resolve(scope);
  const isCorrelated = uses.slice(since).some((use) => use.level === level);
  if (compilation.volatileCalls === volatileCalls || (when === "correlated" && !isCorrelated)) return result;
  const keys = rowKeys(scope);
  if (!keys && when === "always") throw unsupported("a volatile function whose body is a query, in this place");
  return keys ? resolve(scope.with({ rowKeys: keys })) : result;
}

/** SQL for values that differ between any two rows for which an expression here is evaluated, if there are any. */
function rowKeys(scope: Scope): readonly string[] | undefined {
  const { level, clause, sources, compilation } = scope;
  const inherited = scope.rowKeys ?? [];
  if (clause.noSubqueries) return [STORED_KEY];
  if (sources.length === 0) return inherited;
  if (clause.aggregates && (level.groupKeys || level.aggregated))
    return [...inherited, ...(level.groupKeys?.keys() ?? [])];
  compilation.require("rowKeys");
  const find = (test: (column: SourceColumn) => boolean): string[] =>
    sources.flatMap((source) =>
      source.columns.filter(test).map((column) => readColumn(scope, { owner: scope, source, column }).sql),
    );
  const numbers = find(({ role }) => role === "key");
  // The sources of a write or of a join's condition are not numbered.
  const keys = numbers.length > 0 ? numbers : find(({ hidden, value }) => hidden === true && value.type === T.tid);
  return numbers.length > 0 || keys.length >= sources.length ? [...inherited, ...keys] : undefined;
}

/** ` WHERE …`, which inside a volatile subquery also reads the outer query's row. */
export function readingRowKeys({ rowKeys: keys = [] }: Scope, where: string): string {
  const tests = keys.map((key) => `hash(${key}) IS NOT NULL`);
  return tests.length === 0 ? where : `${where ? `${where} AND` : " WHERE"} ${tests.join(" AND ")}`;
}
