/** `ctid`, made from DuckDB's `rowid`. Like PostgreSQL's it tells rows apart, and may change when a row is written. */

import { aggregate, cast, type Library } from "./table.js";

const ROWS_PER_BLOCK = 65_535;
/** DuckDB numbers a transaction's new rows from here, which is past any block number. They move down to 2^47. */
const FIRST_UNCOMMITTED = 36_028_797_018_960_000n;

export function rowLocation(rowid: string): string {
  const number = `CASE WHEN ${rowid} < ${FIRST_UNCOMMITTED} THEN ${rowid} ELSE ${rowid} - ${FIRST_UNCOMMITTED - 2n ** 47n} END`;
  return `('(' || (${number}) // ${ROWS_PER_BLOCK} || ',' || ((${number}) % ${ROWS_PER_BLOCK} + 1) || ')')`;
}

const part = (index: number): string => `CAST(split_part(trim($1, '()'), ',', ${index}) AS BIGINT)`;
const ORDER = `${part(1)} * 65536 + ${part(2)}`;

export const rowLocations: Library = {
  functions: {
    "sort_key(tid) int8": ORDER,
    "min(tid) tid": aggregate(`@arg_min($1, ${ORDER})`),
    "max(tid) tid": aggregate(`@arg_max($1, ${ORDER})`),
  },
  casts: { "text as tid": cast("explicit", "duckgres_input_tid($1)") },
};
