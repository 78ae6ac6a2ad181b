/**
 * `ctid`, made from DuckDB's `rowid`. Like PostgreSQL's it tells rows apart, and may change when a row is written.
 * Also `pg_lsn`, which here is only a value that users keep.
 */

import { alike } from "./entries.js";
import { castDecimal, decimalExpr, shapeOf } from "./numbers/shape.js";
import { cast, type Library } from "./table.js";

const ROWS_PER_BLOCK = 65_535;
/** DuckDB numbers a transaction's new rows from here, which is past any block number. They move down to 2^47. */
export const FIRST_NEW_ROW = 36_028_797_018_960_000n;

export function rowLocation(rowid: string): string {
  const number = `CASE WHEN ${rowid} < ${FIRST_NEW_ROW} THEN ${rowid} ELSE ${rowid} - ${FIRST_NEW_ROW - 2n ** 47n} END`;
  return `('(' || (${number}) // ${ROWS_PER_BLOCK} || ',' || ((${number}) % ${ROWS_PER_BLOCK} + 1) || ')')`;
}

const part = (index: number): string => `CAST(split_part(trim($1, '()'), ',', ${index}) AS BIGINT)`;

const lsnHalf = (value: string, index: number): string => `CAST('0x' || split_part(${value}, '/', ${index}) AS BIGINT)`;
const lsnBytes = (value: string): string =>
  `(CAST(${lsnHalf(value, 1)} AS DECIMAL(20,0)) * 4294967296 + ${lsnHalf(value, 2)})`;
const BYTES = shapeOf(21, 0);

export const rowLocations: Library = {
  functions: {
    "sort_key(tid) int8": `${part(1)} * 65536 + ${part(2)}`,
    "sort_key(pg_lsn) text": "lpad(split_part($1, '/', 1), 8, '0') || lpad(split_part($1, '/', 2), 8, '0')",
    ...alike(["-(pg_lsn, pg_lsn) numeric", "pg_wal_lsn_diff(pg_lsn, pg_lsn) numeric"], ({ template }) =>
      decimalExpr(castDecimal(template(`${lsnBytes("$1")} - ${lsnBytes("$2")}`), BYTES), BYTES),
    ),
  },
  casts: { "text as tid": cast("explicit", "duckgres_input_tid($1)") },
};
