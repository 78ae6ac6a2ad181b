/** The helper functions of information_schema. Clients copy its views' queries, and so call them too. */

import { memberName, recordOf, T, type ValueType } from "../../../types/index.js";
import type { Expr } from "../../expr.js";
import type { Call, FunctionTable } from "../table.js";

const isOneOf = (...types: readonly ValueType[]) => `$1 IN (${types.map(({ pg }) => pg.oid).join(", ")})`;

const IS_INTEGER = isOneOf(T.int2, T.int4, T.int8);
/** A typmod holds a length plus 4, or a numeric's precision and scale as (precision << 16 | scale) + 4. */
const DECLARED = "(nullif($2, -1) - 4)";

const fact = (name: string, column: string, template: string, returns = "int4") => ({
  name,
  column,
  template,
  returns,
});

/** What a type's OID and typmod say of a column: each function, and the column of `columns` that shows its result. */
export const TYPMOD_FACTS = [
  fact(
    "_pg_char_max_length",
    "character_maximum_length",
    `CASE WHEN ${isOneOf(T.bpchar, T.varchar)} THEN ${DECLARED} WHEN ${isOneOf(T.bit, T.varbit)} THEN nullif($2, -1) END`,
  ),
  fact(
    "_pg_char_octet_length",
    "character_octet_length",
    `CASE WHEN ${isOneOf(T.text, T.bpchar, T.varchar)} THEN coalesce(4 * ${DECLARED}, 1 << 30) END`,
  ),
  fact(
    "_pg_numeric_precision",
    "numeric_precision",
    `CASE WHEN ${isOneOf(T.int2)} THEN 16 WHEN ${isOneOf(T.int4)} THEN 32
    WHEN ${isOneOf(T.int8)} THEN 64 WHEN ${isOneOf(T.float4)} THEN 24 WHEN ${isOneOf(T.float8)} THEN 53
    WHEN ${isOneOf(T.numeric)} THEN ${DECLARED} >> 16 END`,
  ),
  fact(
    "_pg_numeric_precision_radix",
    "numeric_precision_radix",
    `CASE WHEN ${IS_INTEGER} OR ${isOneOf(T.float4, T.float8)} THEN 2 WHEN ${isOneOf(T.numeric)} THEN 10 END`,
  ),
  fact(
    "_pg_numeric_scale",
    "numeric_scale",
    `CASE WHEN ${IS_INTEGER} THEN 0 WHEN ${isOneOf(T.numeric)} THEN ${DECLARED} & 65535 END`,
  ),
  fact(
    "_pg_datetime_precision",
    "datetime_precision",
    `CASE WHEN ${isOneOf(T.date)} THEN 0
    WHEN ${isOneOf(T.time, T.timetz, T.timestamp, T.timestamptz, T.interval)} THEN least($2 & 65535, 6) END`,
  ),
  fact(
    "_pg_interval_type",
    "interval_type",
    `CASE WHEN ${isOneOf(T.interval)}
    THEN nullif(upper(regexp_extract(duckgres_format_type($1, $2), ' (.*)', 1)), '') END`,
    "text",
  ),
];

function expandArray(call: Call): Expr {
  const [item, position] = [call.variable(), call.variable()];
  const fields = [
    { name: "x", type: call.arg(0).type.element ?? T.text },
    { name: "n", type: T.int4 },
  ];
  const pair = `{f1: ${item}, f2: CAST(${position} AS INTEGER)}`;
  return { sql: call.template(`list_transform($1, lambda ${item}, ${position}: ${pair})`), type: recordOf(fields) };
}

/** Takes a row of `pg_attribute` and one of `pg_type`, and gives the type's column where that is a domain. */
function throughDomain(ofAttribute: string, ofType: string) {
  return (call: Call): string => {
    const field = (argument: number, name: string) => {
      const index = call.arg(argument - 1).type.fields?.findIndex((each) => each.name === name) ?? -1;
      return `struct_extract($${argument}, '${memberName(index)}')`;
    };
    return call.template(`if(${field(2, "typtype")} = 'd', ${field(2, ofType)}, ${field(1, ofAttribute)})`);
  };
}

export const informationSchemaFunctions: FunctionTable = {
  ...Object.fromEntries(
    TYPMOD_FACTS.map(({ name, returns, template }) => [
      `${name}(oid, int4) ${returns}`,
      `CASE WHEN $2 IS NOT NULL THEN ${template} END`,
    ]),
  ),
  "_pg_expandarray(anyarray) setof (x anyelement, n int4)": expandArray,
  "_pg_index_position(oid, int2) int4": `(SELECT if($2 IS NULL, NULL, list_position(r.indkey, $2))
    FROM duckgres_catalog('pg_index') AS r WHERE r.indexrelid = $1)`,
  "_pg_truetypid(record, record) oid": throughDomain("atttypid", "typbasetype"),
  "_pg_truetypmod(record, record) int4": throughDomain("atttypmod", "typtypmod"),
};
