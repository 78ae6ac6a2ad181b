import { PgError, SqlState } from "../../../errors.js";
import { T } from "../../../types/index.js";
import { normalizeNumeric, trimScale } from "../../../types/numeric-text.js";
import { raise } from "../../expr.js";
import { pureScript } from "../compose.js";
import { formatNumeric, multiply, parseNumeric, round, whole } from "../numbers/exact.js";
import { type Call, type FunctionTable, script } from "../table.js";

const PAGE = 8192;
const UNITS = ["bytes", "kB", "MB", "GB", "TB", "PB"];
/** PostgreSQL moves to the next unit at 10,240 of this one. */
const UNIT_LIMIT = 10_240n;
const SIZE = /^([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)\s*([a-z]*)$/i;

/** DuckDB's count of each table's rows, by the key that `duckgres_storage_key` gives. */
const ROW_COUNTS = `(SELECT map(
  list(lower(concat_ws('/', if(s.temporary, 'pg_temp', s.schema_name), s.table_name))), list(s.estimated_size))
  FROM duckdb_tables() AS s WHERE s.database_name IN (current_database(), 'temp'))`;
const ROWS = `coalesce(${ROW_COUNTS}[lower(duckgres_storage_key($1))], 0)`;

/** A lake has no blocks, nor has a file before its first checkpoint. Then the relations' estimates stand in. */
const DATABASE_SIZE = `CAST(coalesce(
  (SELECT nullif(s.total_blocks * s.block_size, 0) FROM pragma_database_size() AS s
    WHERE s.database_name = current_database()),
  (SELECT ${PAGE} + sum(${size("true", false).replaceAll("$1", "r.oid")}) FROM duckgres_catalog('pg_class') AS r)
) AS BIGINT)`;
const IS_CURRENT = "duckgres_database_oid(duckgres_database())";

function size(own: string, indexes: boolean): string {
  return `(${ROWS} * duckgres_row_width($1, ${own}, ${indexes}) + ${PAGE - 1}) // ${PAGE} * ${PAGE}`;
}

function pretty(bytes: bigint): string {
  const magnitude = bytes < 0n ? -bytes : bytes;
  const inUnit = (unit: number) => (unit === 0 ? magnitude : ((magnitude >> BigInt(10 * unit - 1)) + 1n) >> 1n);
  const fitting = UNITS.findIndex((_, unit) => inUnit(unit) < UNIT_LIMIT);
  const unit = fitting < 0 ? UNITS.length - 1 : fitting;
  return `${bytes < 0n ? "-" : ""}${inUnit(unit)} ${UNITS[unit]}`;
}

/** A count of bytes keeps its fraction, with every zero. */
function prettyNumeric(bytes: string): string {
  if (!/\d/.test(bytes)) return `${bytes} ${UNITS.at(-1)}`;
  const text = pretty(BigInt(bytes.split(".")[0] ?? ""));
  return text.endsWith(" bytes") ? `${bytes} bytes` : text;
}

const prettyScript = pureScript("duckgres_size_pretty", [T.text], T.text, ([bytes]) => prettyNumeric(String(bytes)));

export const sizeScripts = [
  prettyScript,
  // Views that earlier releases stored call this one.
  pureScript("duckgres_pg_size_pretty_numeric", [T.numeric], T.text, ([bytes]) =>
    prettyNumeric(trimScale(String(bytes))),
  ),
];

function readSize(text: string): bigint {
  const [, amount, unitName = ""] = SIZE.exec(text.trim()) ?? [];
  const unit = unitName === "" ? 0 : UNITS.findIndex((name) => name.toLowerCase() === unitName.toLowerCase());
  if (amount === undefined || unit < 0) throw new PgError(SqlState.invalidParameterValue, `invalid size: "${text}"`);
  const exact = multiply(parseNumeric(normalizeNumeric(amount)), whole(1024n ** BigInt(unit)));
  const bytes = BigInt(formatNumeric(round(exact, 0)));
  if (BigInt.asIntN(64, bytes) !== bytes) throw new PgError(SqlState.numericValueOutOfRange, "bigint out of range");
  return bytes;
}

/** A value in a table has a header of one byte up to this length, and any other a header of four. */
const SHORT_VALUE = 126;
const HELD_AS_BYTES = [T.text, T.varchar, T.bpchar, T.json, T.bytea];

/** What PostgreSQL takes for the value before it compresses any. */
function columnSize(call: Call): string {
  const value = call.arg(0);
  const { oid, length, sqlName } = value.type.pg;
  if (length > 0) return call.template(`CASE WHEN $1 IS NOT NULL THEN ${length} END`);
  if (!HELD_AS_BYTES.some(({ pg }) => pg.oid === oid) || value.type.native) {
    throw new PgError(SqlState.featureNotSupported, `pg_column_size is not supported for type ${sqlName}`, {
      hint: "Cast the value to text.",
    });
  }
  const bytes = call.invoke("octet_length", oid === T.json.pg.oid ? call.cast(value, T.text) : value);
  const isComputed = value.constant !== undefined || value.parameter !== undefined || value.call !== undefined;
  return call.template(isComputed ? "$1 + 4" : `$1 + if($1 <= ${SHORT_VALUE}, 1, 4)`, [bytes]);
}

export const sizeFunctions: FunctionTable = {
  "pg_column_size(any) int4": columnSize,
  "pg_relation_size(regclass) int8": size("true", false),
  "pg_relation_size(regclass, text) int8": `CASE WHEN $2 NOT IN ('main', 'fsm', 'vm', 'init')
    THEN ${raise(SqlState.invalidParameterValue, "invalid fork name")} ELSE ${size("$2 = 'main'", false)} END`,
  "pg_table_size(regclass) int8": size("true", false),
  "pg_indexes_size(regclass) int8": size("false", true),
  "pg_total_relation_size(regclass) int8": `${size("true", false)} + ${size("false", true)}`,
  "pg_stat_get_live_tuples(oid) int8": ROWS,
  // Another database is another file, which this session has not opened.
  "pg_database_size(name) int8": `CASE WHEN duckgres_database_oid($1) = ${IS_CURRENT} THEN ${DATABASE_SIZE} END`,
  "pg_database_size(oid) int8": `CASE WHEN $1 = ${IS_CURRENT} THEN ${DATABASE_SIZE} END`,
  "pg_tablespace_size(name) int8": `CASE $1 WHEN 'pg_default' THEN ${DATABASE_SIZE} WHEN 'pg_global' THEN 0 END`,
  "pg_tablespace_size(oid) int8": `CASE $1 WHEN 1663 THEN ${DATABASE_SIZE} WHEN 1664 THEN 0 END`,
  "pg_size_pretty(int8) text": script(([bytes]) => pretty(BigInt(String(bytes)))),
  "pg_size_pretty(numeric) text": (call) => `${prettyScript.name}(${call.cast(call.arg(0), T.text).sql})`,
  "pg_size_bytes(text) int8": script(([text]) => readSize(String(text))),
};
