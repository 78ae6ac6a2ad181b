/** The `jsonb_path_*` functions, `@?` and `@@`. */

import { listValue } from "@duckdb/node-api";
import { LRUCache } from "lru-cache";
import { PgError, SqlState } from "../../../../errors.js";
import { type TimeZone, timeZone } from "../../../../types/datetime/time-zone.js";
import type { Json } from "../../../../types/json/parse.js";
import { printJsonb } from "../../../../types/json/print.js";
import type { JsonPath, PathExpression } from "../../../../types/jsonpath/model.js";
import { parseJsonPath } from "../../../../types/jsonpath/parse.js";
import type { Datum } from "../../../../types/model.js";
import { Effort } from "../../effort.js";
import { type FunctionTable, script } from "../../table.js";
import { treeOf } from "../tree.js";
import { DateTimeItem } from "./datetime.js";
import { type Context, evaluate, exists, orUnknown } from "./evaluate.js";
import { objectIds } from "./object-ids.js";
import { PathError } from "./path-error.js";

interface Query {
  readonly expression: PathExpression;
  readonly context: Context;
  readonly silent: boolean;
}

const paths = new LRUCache<string, JsonPath>({
  maxSize: 50_000,
  sizeCalculation: (_, text) => text.length + 100,
  memoMethod: (text) => parseJsonPath(text),
});

/** The operators have the first two arguments alone. */
function queryOf([target, path, written = "{}", silent = true]: readonly Datum[], zone?: TimeZone): Query {
  const { strict, expression } = paths.memo(String(path));
  const [root, variables] = [treeOf(target), treeOf(written)];
  if (!(variables instanceof Map)) {
    throw new PgError(SqlState.invalidParameterValue, '"vars" argument is not an object', {
      detail: 'Jsonpath parameters should be encoded as key-value pairs of "vars" object.',
    });
  }
  const effort = new Effort("jsonpath", String(target).length + String(written).length);
  return {
    expression,
    context: { root, variables, effort, strict, zone, forgiving: !strict, identify: objectIds(root) },
    silent: silent === true,
  };
}

function attempt<Result>({ silent }: Query, run: () => Result): Result | null {
  return silent ? orUnknown(run) : run();
}

/** A silent error keeps what was found before it. */
function found(query: Query): Json[] {
  const items: Json[] = [];
  attempt(query, () => {
    for (const item of evaluate(query.expression, query.context))
      items.push(item instanceof DateTimeItem ? item.text : item);
  });
  return items;
}

function anyFound(query: Query): Datum {
  return attempt(query, () => exists(query.expression, query.context));
}

function match(query: Query): Datum {
  const [item, ...others] = found(query);
  return attempt(query, () => {
    if (others.length === 0 && (item === null || typeof item === "boolean")) return item;
    throw new PathError(SqlState.singletonSqlJsonItemRequired, "single boolean result is expected");
  });
}

const FUNCTIONS: readonly (readonly [string, string, (query: Query) => Datum])[] = [
  ["exists", "bool", anyFound],
  ["match", "bool", match],
  ["query", "setof jsonb", (query) => listValue(found(query).map(printJsonb))],
  ["query_array", "jsonb", (query) => printJsonb(found(query))],
  ["query_first", "jsonb", (query) => found(query).slice(0, 1).map(printJsonb)[0] ?? null],
];

export const pathFunctions: FunctionTable = {
  "@?(jsonb, jsonpath) bool": script((args) => anyFound(queryOf(args))),
  "@@(jsonb, jsonpath) bool": script((args) => match(queryOf(args))),
  ...Object.fromEntries(
    FUNCTIONS.flatMap(([name, returns, run]) =>
      ["", "_tz"].map((suffix) => [
        `jsonb_path_${name}${suffix}(target jsonb, path jsonpath, vars jsonb = '{}', silent bool = false) ${returns}`,
        script((args, { settings }) => run(queryOf(args, suffix ? timeZone(settings.timeZone) : undefined))),
      ]),
    ),
  ),
};
