import { SqlState } from "../../../errors.js";
import { T } from "../../../types/index.js";
import { raise } from "../../expr.js";
import { inputScript } from "../conversions.js";
import { type Cast, type CastTable, cast } from "../table.js";
import { documentText, kindOf } from "./syntax.js";

/** What DuckDB's reader lets through and JSON forbids: a trailing comma, NaN and the infinities. */
const LAX = String.raw`,\s*[]}]|(?:^|[:,[])\s*[+-]?[nNiI][aAnN]`;

function refusal({ value, target }: Cast): string {
  const kind = `replace(${kindOf(documentText(value))}, 'number', 'numeric')`;
  return raise(SqlState.invalidParameterValue, "cannot cast jsonb ", `${kind} || ' to type ${target.pg.sqlName}'`);
}

function toNumber(conversion: Cast): string {
  const { value, target } = conversion;
  const text = { sql: documentText(value), type: T.text };
  const read = conversion.cast(text, { ...target, typmod: -1 }).sql;
  const isWhole = target.duckdb.endsWith("INT") || target.duckdb === "INTEGER";
  const rounded = isWhole ? conversion.cast(conversion.cast(text, T.numeric), target).sql : read;
  return `CASE WHEN regexp_full_match(${text.sql}, '-?\\d{1,4}') THEN ${read}
    WHEN regexp_matches(${text.sql}, '^[-\\d]') THEN ${rounded} ELSE ${refusal(conversion)} END`;
}

export const jsonCasts: CastTable = {
  "json as jsonb": cast("assignment", `${inputScript(T.jsonb)}(CAST($1 AS VARCHAR))`),
  "jsonb as json": cast("assignment", "$1"),
  "json as text": cast("assignment", "CAST($1 AS VARCHAR)"),
  "jsonb as text": cast("assignment", "CAST($1 AS VARCHAR)"),
  "text as json": cast(
    "explicit",
    `coalesce(CASE WHEN NOT regexp_matches($1, '${LAX}') THEN TRY_CAST($1 AS JSON) END, ${inputScript(T.json)}($1))`,
  ),
  "jsonb as bool": cast("explicit", (conversion) => {
    const text = documentText(conversion.value);
    return `CASE ${text} WHEN 'true' THEN true WHEN 'false' THEN false ELSE ${refusal(conversion)} END`;
  }),
  ...Object.fromEntries(
    ["int2", "int4", "int8", "float4", "float8", "numeric"].map((type) => [
      `jsonb as ${type}`,
      cast("explicit", toNumber),
    ]),
  ),
};
