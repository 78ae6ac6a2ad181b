import type { SelectStmt } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { integerLiteral } from "../functions/entries.js";
import { required } from "../tree/nodes.js";
import { equatable, requireComparable } from "./comparisons.js";
import { type Cells, extrasOf, widen } from "./extras.js";
import { mayBeCorrelated } from "./input-order.js";
import { outputs, project, type Query } from "./query.js";
import { numberRows } from "./rows.js";
import type { Scope } from "./scope.js";
import { unify } from "./unify.js";

type Operation = Pick<SelectStmt, "op" | "all">;

export function operationWords({ op = "SETOP_UNION", all }: Operation): string {
  return op.replace("SETOP_", "") + (all ? " ALL" : "");
}

export function checkWidths(operation: Operation, arms: readonly Query[]): void {
  if (arms.every(({ columns }) => columns.length === arms[0]?.columns.length)) return;
  throw new PgError(
    SqlState.syntaxError,
    `each ${operationWords({ op: operation.op })} query must have the same number of columns`,
  );
}

/** UNION, INTERSECT or EXCEPT of the arms, each cast to the common types. */
export function combine(scope: Scope, operation: Operation, given: readonly Query[]): Query {
  checkWidths(operation, given);
  const appends = operationWords(operation) === "UNION ALL";
  const arms = appends ? given.map((arm) => widen(scope, arm)) : given;
  const rows = arms.map((arm) => outputs(arm));
  const columns = required(arms[0]).columns.map(({ name, caseless }, index) => {
    const unified = unify(
      scope,
      rows.map((row) => required(row[index])),
      operationWords({ op: operation.op }),
    );
    if (!appends) requireComparable(unified, "=");
    return { name, caseless, volatile: arms.some((arm) => arm.columns[index]?.volatile), ...unified };
  });
  const printArms = (more: Cells): string[] => {
    const all = [...columns.map(({ values }) => values), ...more];
    return arms.map(
      (arm, index) =>
        project(
          arm,
          all.map((values) => required(values[index])),
        ).sql,
    );
  };
  const print = (more: Cells): string =>
    printArms(more)
      .map((sql) => `(${sql})`)
      .join(` ${operationWords(operation)} `);
  const result: Query = {
    sql: print([]),
    columns: columns.map(({ values: _values, ...column }) => column),
  };
  if (appends) {
    const numbers = arms.map((_, index) => integerLiteral(index));
    const byArm = [{ value: integerLiteral(0), descending: false, nullsFirst: false }];
    const printWider = (more: Cells, numbered: boolean): string =>
      numbered ? numberRows(scope, print([...more, numbers]), columns.length + more.length, byArm) : print(more);
    return {
      ...result,
      extras: extrasOf(
        scope,
        columns.map(({ values }) => values),
        printWider,
        mayBeCorrelated(scope),
      ),
    };
  }
  const values = outputs(result);
  const keys = values.map((value) => equatable(scope, value));
  if (keys.every((key, index) => key === values[index])) return result;
  // DuckDB would keep two rows apart that differ only in how an equal value is held.
  const key = keys.map(({ sql }) => sql);
  const sql =
    operation.op === "SETOP_UNION"
      ? `SELECT DISTINCT ON (${key.join(", ")}) * FROM (${result.sql}) AS q`
      : printArms([]).reduce((left, right) => matchByKey(operation, key, left, right));
  return { ...result, sql };
}

/** INTERSECT or EXCEPT as a join. Equal rows are numbered, so that each of the right side answers for one of the left. */
function matchByKey({ op, all }: Operation, key: readonly string[], left: string, right: string): string {
  const numbered = (query: string): string =>
    `(SELECT *, row(${key.join(", ")}) AS key, row_number() OVER (PARTITION BY ${key.join(", ")}) AS n FROM (${query}) AS q)`;
  const join = `${op === "SETOP_EXCEPT" ? "ANTI" : "SEMI"} JOIN ${numbered(right)} AS r ON l.key = r.key AND l.n = r.n`;
  return `SELECT l.* EXCLUDE (key, n) FROM ${numbered(left)} AS l ${join}${all ? "" : " WHERE l.n = 1"}`;
}
