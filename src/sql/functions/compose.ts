/** Pieces for translations that build their SQL in code. */

import type { DuckDBListValue } from "@duckdb/node-api";
import type { Datum, ValueType } from "../../types/model.js";
import type { Expr } from "../expr.js";
import type { Call, HelperScript, Translator } from "./table.js";

/** A translation over the SQL of the arguments. */
export function overSql(build: (...args: string[]) => string): (call: Call) => string {
  return ({ args }) => build(...args.map(({ sql }) => sql));
}

type Namer = Pick<Translator, "variable">;

export function mapList(translator: Namer, list: string, body: (item: string) => string): string {
  const item = translator.variable();
  return `list_transform(${list}, lambda ${item}: ${body(item)})`;
}

export function filterList(translator: Namer, list: string, test: (item: string) => string): string {
  const item = translator.variable();
  return `list_filter(${list}, lambda ${item}: ${test(item)})`;
}

/** Names a value that `body` uses several times. DuckDB shares no common subexpression inside a CASE. */
export function letValue(translator: Namer, value: string, body: (name: string) => string): string {
  return `${mapList(translator, `[${value}]`, body)}[1]`;
}

export function isComputed({ constant, parameter, sql }: Expr): boolean {
  return constant === undefined && parameter === undefined && sql.includes("(");
}

/** Names a value that is computed, so that `body` may read it many times at the cost of one. */
export function once(translator: Translator, value: Expr, body: (value: Expr) => string): string {
  return isComputed(value) ? letValue(translator, value.sql, (sql) => body({ sql, type: value.type })) : body(value);
}

/** A helper script whose result depends on its arguments and the session's settings alone. */
export function pureScript(
  name: string,
  parameters: readonly ValueType[],
  returns: ValueType,
  run: HelperScript["run"],
): HelperScript {
  return { name, parameters, returns, volatile: false, acceptsNull: false, run };
}

/** The members of a script's `text[]` argument. */
export function textsOf(list: Datum | undefined): (string | null)[] {
  return (list as DuckDBListValue).items.map((item) => (item === null ? null : String(item)));
}
