/** A call of a function that only DuckDB has. */

import { DuckDbSyntax } from "../duckdb-syntax.js";
import type { Expr } from "../expr.js";
import { resolveAggregateFilter, resolveModifiers, type WrittenCall } from "./aggregate-calls.js";
import { placeAggregate } from "./aggregates.js";
import { askExpression, functionName } from "./binder.js";
import { isStaged, readAggregate } from "./group-stage.js";
import { qualifiedName } from "./names.js";
import type { Scope } from "./scope.js";

/** Gives DuckDB's error if its binder refuses the call. */
export function callDuckDb(scope: Scope, { call, args, order, since }: WrittenCall): Expr | Error {
  if (call.agg_within_group) return new DuckDbSyntax("ordered-set aggregate");
  const { name, schema, database } = qualifiedName(call.funcname ?? [], scope.environment);
  const parts = [database, schema === "public" ? "main" : schema === "pg_catalog" ? undefined : schema, name];
  const written = functionName(parts.flatMap((part) => part ?? []));
  const modifiers = resolveModifiers(scope, call, order, resolveAggregateFilter(scope, call));
  const result = askExpression(scope, args, (given, real) =>
    real ? modifiers.aggregate(written, ...given) : `${written}(${given.join(", ")})${call.over ? " OVER ()" : ""}`,
  );
  if (result instanceof Error) return result;
  // DuckDB's functions of no arguments make up their results: uuid(), uuidv7().
  if (args.length === 0) scope.compilation.volatileCalls++;
  if (!isStaged(scope)) {
    for (const use of scope.uses.slice(since)) use.excused = true;
    return result;
  }
  // An aggregate shows itself in that it cannot be the argument of another.
  const counted = (given: readonly string[]): string => `count(${written}(${given.join(", ")}))`;
  const isAggregate = !call.over && askExpression(scope, args, counted) instanceof Error;
  return isAggregate ? readAggregate(scope, placeAggregate(scope, since), result) : result;
}
