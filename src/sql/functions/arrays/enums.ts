/** An enum's labels are part of its type, so these functions use their argument for its type alone. */

import { PgError, SqlState } from "../../../errors.js";
import { quoteText } from "../../../quote.js";
import { filterList } from "../compose.js";
import type { Call, FunctionTable } from "../table.js";

function allLabels(call: Call): string {
  const { type } = call.arg(0);
  return `CAST([${(type.pg.labels ?? []).map(quoteText).join(", ")}] AS ${type.duckdb}[])`;
}

function labelAt(call: Call, index: number): string {
  const { pg, duckdb } = call.arg(0).type;
  const label = pg.labels?.at(index);
  if (label !== undefined) return `CAST(${quoteText(label)} AS ${duckdb})`;
  throw new PgError(SqlState.objectNotInPrerequisiteState, `enum ${pg.sqlName} contains no values`);
}

function labelsBetween(call: Call): string {
  const [first, last] = [call.arg(0).sql, call.arg(1).sql];
  return filterList(call, allLabels(call), (label) => `(${label} BETWEEN ${first} AND ${last}) IS NOT FALSE`);
}

export const enumFunctions: FunctionTable = {
  "enum_first(anyenum) anyenum": (call) => labelAt(call, 0),
  "enum_last(anyenum) anyenum": (call) => labelAt(call, -1),
  "enum_range(anyenum) anyarray": allLabels,
  "enum_range(anyenum, anyenum) anyarray": labelsBetween,
};
