import { SqlState } from "../../../errors.js";
import { parseText, T } from "../../../types/index.js";
import type { ValueType } from "../../../types/model.js";
import { type Expr, raise } from "../../expr.js";
import { pureScript } from "../compose.js";
import { inputScript } from "../conversions.js";
import { forEach } from "../entries.js";
import { SPELLED_NUMERIC } from "../numbers/shape.js";
import { type Cast, type CastTable, cast } from "../table.js";
import { kindOf, readDocument } from "./syntax.js";

/** What DuckDB's reader lets through and JSON forbids: a trailing comma, NaN and the infinities. */
const LAX = String.raw`,\s*[]}]|(?:^|[:,[])\s*[+-]?[nNiI][aAnN]`;

/** The `Expr.call` of a cast to jsonb. Its argument is the same document as json. */
export const CAST_TO_JSONB = "::jsonb";

/** JSON text in jsonb's normal form. */
export function normalized(text: string): string {
  return `CAST(${inputScript(T.jsonb)}(CAST(${text} AS VARCHAR)) AS VARCHAR)`;
}

function toJsonb(conversion: Cast): Expr {
  const { value } = conversion;
  const sql = `${inputScript(T.jsonb)}(CAST(${value.sql} AS VARCHAR))`;
  return { sql, type: T.jsonb, call: { name: CAST_TO_JSONB, args: [conversion.cast(value, T.json)] } };
}

export const pathScript = pureScript(
  "duckgres_input_jsonpath",
  [T.text],
  T.text,
  ([text], { settings }) => parseText(String(text), T.jsonpath, settings).datum,
);

function refusal(text: string, target: ValueType): string {
  const kind = `replace(${kindOf(text)}, 'number', 'numeric')`;
  return raise(SqlState.invalidParameterValue, "cannot cast jsonb ", `${kind} || ' to type ${target.pg.sqlName}'`);
}

function toBoolean(conversion: Cast): string {
  return readDocument(
    conversion,
    conversion.value,
    (text) => `CASE ${text} WHEN 'true' THEN true WHEN 'false' THEN false ELSE ${refusal(text, T.bool)} END`,
  );
}

/** A fraction is rounded on its way to an integer, which that type's input function would refuse. */
function toNumber(conversion: Cast, type: ValueType, rounds: boolean): string {
  return readDocument(conversion, conversion.value, (sql) => {
    const text = { sql, type: T.text };
    const rounded = conversion.cast(
      conversion.cast({ sql: `regexp_extract(${sql}, '^-?\\d+\\.\\d')`, type: T.text }, T.numeric),
      type,
    ).sql;
    return `CASE WHEN NOT regexp_matches(${sql}, '^[-\\d]') THEN ${refusal(sql, type)}
      ${rounds ? `WHEN contains(${sql}, '.') THEN ${rounded} ` : ""}ELSE ${conversion.cast(text, type).sql} END`;
  });
}

/** jsonb's normal form of a number is numeric's too. */
function toNumeric(conversion: Cast): Expr {
  const sql = `(${toNumber(conversion, T.numeric, false)})`;
  const text = `(CASE WHEN ${sql} IS NOT NULL THEN CAST(${conversion.value.sql} AS VARCHAR) END)`;
  return { sql, type: T.numeric, spelled: () => ({ sql: text, type: SPELLED_NUMERIC }) };
}

function numberCasts(types: readonly ValueType[], rounds: boolean): CastTable {
  return forEach(types, (type) => ({
    [`jsonb as ${type.pg.name}`]: cast("explicit", (conversion) => toNumber(conversion, type, rounds)),
  }));
}

export const jsonCasts: CastTable = {
  "json as jsonb": cast("assignment", toJsonb),
  "text as jsonb": cast("explicit", toJsonb),
  "text as jsonpath": cast("explicit", `${pathScript.name}($1)`),
  "jsonb as json": cast("assignment", "$1"),
  "json as text": cast("assignment", "CAST($1 AS VARCHAR)"),
  "jsonb as text": cast("assignment", "CAST($1 AS VARCHAR)"),
  "text as json": cast(
    "explicit",
    `coalesce(CASE WHEN NOT regexp_matches($1, '${LAX}') THEN TRY_CAST($1 AS JSON) END, ${inputScript(T.json)}($1))`,
  ),
  "jsonb as bool": cast("explicit", toBoolean),
  ...numberCasts([T.int2, T.int4, T.int8], true),
  ...numberCasts([T.float4, T.float8], false),
  "jsonb as numeric": cast("explicit", toNumeric),
};
