/** Casts among boolean, the integers, the floats and oid, and between them and text. */
import { SqlState } from "../../../errors.js";
import { T } from "../../../types/index.js";
import type { ValueType } from "../../../types/model.js";
import { type Expr, raise } from "../../expr.js";
import { forEach, readChecked } from "../entries.js";
import { type Cast, type CastTable, cast } from "../table.js";
import { OVERFLOW, outOfRange, UNDERFLOW } from "./errors.js";
import { type IntegerType, integerTypes } from "./integers.js";

/** A cast that changes no value, so a constant stays one. */
function widen({ value, target }: Cast): Expr {
  return { sql: `CAST(${value.sql} AS ${target.duckdb})`, type: target, constant: value.constant };
}

/** DuckDB checks the range before it rounds, so 2147483647.5 would wrap around. */
function floatAsInteger({ type, bits }: IntegerType): string {
  const limit = 2 ** (bits - 1);
  const within = `$1 >= ${-limit - 0.5}e0 AND $1 < ${limit - 0.5}e0`;
  return `CASE WHEN NOT (${within}) THEN ${outOfRange(type.pg.sqlName)} ELSE CAST(CAST($1 AS BIGINT) AS $type) END`;
}

function textAsInteger({ type }: IntegerType): string {
  const name = type.pg.sqlName;
  const invalid = raise(SqlState.invalidTextRepresentation, `invalid input syntax for type ${name}: "`, `$1 || '"'`);
  const large = raise(SqlState.numericValueOutOfRange, 'value "', `$1 || '" is out of range for type ${name}'`);
  // DuckDB also reads 1.5, 1e3, 0x1F and 1_000.
  return String.raw`CASE WHEN regexp_full_match($1, '[\s\v]*[+-]?[0-9]+[\s\v]*') THEN coalesce(TRY_CAST($1 AS $type), ${large})
    WHEN $1 IS NOT NULL THEN ${invalid} END`;
}

/** Both print the shortest digits that read back the same, but they change to an exponent at different sizes. */
function floatAsText(type: ValueType, exponentFrom: string): (conversion: Cast) => string {
  const text = "CAST($1 AS VARCHAR)";
  const plain = `CASE WHEN ends_with(${text}, '.0') THEN left(${text}, -2) ELSE ${text} END`;
  const byScript = `duckgres_output_${type.pg.name}($1)`;
  return ({ template, environment }) =>
    template(
      environment.settings.extraFloatDigits > 0
        ? `CASE WHEN abs($1) < ${exponentFrom} THEN ${plain} ELSE ${byScript} END`
        : byScript,
    );
}

const PLAIN_FLOAT = String.raw`-?[0-9]{1,20}(\.[0-9]{1,20})?`;

export const scalarCasts: CastTable = {
  ...forEach(integerTypes, (integer) => ({
    ...forEach(
      integerTypes.filter((other) => other !== integer),
      (other) => ({
        [`${integer.name} as ${other.name}`]: other.bits > integer.bits ? cast("implicit", widen) : cast("assignment"),
      }),
    ),
    [`${integer.name} as float4`]: cast("implicit", widen),
    [`${integer.name} as float8`]: cast("implicit", widen),
    [`float4 as ${integer.name}`]: cast("assignment", floatAsInteger(integer)),
    [`float8 as ${integer.name}`]: cast("assignment", floatAsInteger(integer)),
    [`${integer.name} as text`]: cast("assignment"),
    [`text as ${integer.name}`]: cast("explicit", textAsInteger(integer)),
  })),
  "float4 as float8": cast("implicit"),
  "float8 as float4": cast(
    "assignment",
    `CASE WHEN isfinite($1) AND TRY_CAST($1 AS FLOAT) IS NULL THEN ${OVERFLOW}
      WHEN $1 <> 0 AND CAST($1 AS FLOAT) = 0 THEN ${UNDERFLOW} ELSE CAST($1 AS FLOAT) END`,
  ),
  "float4 as text": cast("assignment", floatAsText(T.float4, "1e6")),
  "float8 as text": cast("assignment", floatAsText(T.float8, "1e15")),
  "text as float4": cast("explicit", readChecked(T.float4, PLAIN_FLOAT)),
  "text as float8": cast("explicit", readChecked(T.float8, PLAIN_FLOAT)),

  "bool as int4": cast("explicit"),
  "int4 as bool": cast("explicit", "$1 <> 0"),
  "bool as text": cast("assignment"),
  "text as bool": cast("explicit", readChecked(T.bool, "true|false|t|f|0|1")),

  ...forEach(["int2", "int4"], (name) => ({
    [`${name} as oid`]: cast("implicit", "CAST(CAST($1 AS BIGINT) & 4294967295 AS UINTEGER)"),
  })),
  "int8 as oid": cast(
    "implicit",
    `CASE WHEN $1 NOT BETWEEN 0 AND 4294967295 THEN ${outOfRange("OID")} ELSE CAST($1 AS UINTEGER) END`,
  ),
  "oid as int4": cast("assignment", "CAST(xor(CAST($1 AS BIGINT), 2147483648) - 2147483648 AS INTEGER)"),
  "oid as int8": cast("assignment"),
  "oid as text": cast("assignment"),
  "text as oid": cast("explicit", readChecked(T.oid, "[0-9]{1,9}")),
};
