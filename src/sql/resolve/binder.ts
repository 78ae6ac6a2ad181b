/** What PostgreSQL does not have is typed by DuckDB's binder, and passes through as written. */

import type { Node } from "@pgsql/types";
import { quoteName } from "../../quote.js";
import type { Field } from "../../types/model.js";
import { DuckDbSyntax } from "../duckdb-syntax.js";
import type { Expr } from "../expr.js";
import { unwrap } from "../tree/nodes.js";
import { rewrite } from "../tree/walk.js";
import { settle } from "./coerce.js";
import type { Scope } from "./scope.js";
import { isUnknown } from "./values.js";

export interface Argument {
  readonly value: Expr;
  readonly name?: string;
  readonly node?: Node;
}

/** Some of DuckDB's functions are known to its grammar only without quotes. */
export function functionName(parts: readonly string[]): string {
  return parts.map((part) => (/^[a-z_][a-z\d_]*$/.test(part) ? part : quoteName(part))).join(".");
}

/** Many of DuckDB's functions take their type from a constant argument, so the binder must see its value. */
function isConstant(node: Node | undefined): boolean {
  if (!node) return false;
  let constant = true;
  const varies = (): undefined => {
    constant = false;
  };
  rewrite(node, [
    {
      ColumnRef: varies,
      ParamRef: varies,
      SubLink: varies,
      FuncCall: (call) => (call.agg_star || call.over ? varies() : undefined),
    },
  ]);
  return constant;
}

export interface Probe {
  /** The arguments for the real call. */
  readonly args: readonly string[];
  /** The same for the binder, which reads those that vary from `from`. */
  readonly samples: readonly string[];
  readonly from: string;
  /** A parameter was taken for text, with nothing to go by. */
  readonly guessed: boolean;
}

export function probe(scope: Scope, given: readonly Argument[], assign = ":="): Probe {
  const columns = ["NULL AS a"];
  const pairs = given.map(({ value, name, node }, index): [string, string] => {
    const label = name === undefined ? "" : `${quoteName(name)} ${assign} `;
    // A bare number has no fixed type in DuckDB, and fits more of its functions than a cast one.
    const number = unwrap(node, "A_Const")?.fval?.fval;
    const { sql, type } = value.parameter === undefined ? value : settle(scope, value);
    if (value.constant !== undefined || isConstant(node)) return [label + (number ?? sql), label + (number ?? sql)];
    columns.push(`CAST(NULL AS ${type.duckdb}) AS a${index}`);
    return [label + sql, `${label}probe.a${index}`];
  });
  return {
    args: pairs.map(([real]) => real),
    samples: pairs.map(([, sample]) => sample),
    from: `(SELECT ${columns.join(", ")}) AS probe`,
    guessed: given.some(({ value }) => value.parameter !== undefined && isUnknown(value)),
  };
}

/** `print` writes the expression round its arguments. Gives DuckDB's error if it refuses. */
export function askExpression(
  scope: Scope,
  given: readonly Argument[],
  print: (args: readonly string[], real: boolean) => string,
): Expr | Error {
  const { args, samples, from, guessed } = probe(scope, given);
  const answer = scope.compilation.ask(`SELECT ${print(samples, false)} FROM ${from}`);
  if (answer instanceof Error) return guessed ? new DuckDbSyntax("typing of parameters") : answer;
  const [column, ...more] = answer;
  if (!column || more.length > 0) throw new DuckDbSyntax("expansion into columns");
  return { sql: `(${print(args, true)})`, type: column.type };
}

/** The columns of a file, a table function or a relation outside the catalog. They can change at any time. */
export function askRelation(scope: Scope, sql: string): readonly Field[] | Error {
  scope.compilation.momentary = true;
  return scope.compilation.ask(sql);
}
