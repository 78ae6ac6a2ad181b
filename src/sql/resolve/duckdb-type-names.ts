import * as duckdb from "@duckdb/node-api";
import { fromDuckDb } from "../../types/index.js";
import type { ValueType } from "../../types/model.js";

/** DuckDB's names for plain types, where PostgreSQL has no type of that name. */
const SPELLINGS: readonly (readonly [duckdb.DuckDBType, string])[] = [
  [duckdb.BOOLEAN, "logical"],
  [duckdb.TINYINT, "tinyint int1"],
  [duckdb.SMALLINT, "short int16"],
  [duckdb.INTEGER, "signed int32"],
  [duckdb.BIGINT, "long int64"],
  [duckdb.HUGEINT, "hugeint int128"],
  [duckdb.UTINYINT, "utinyint uint8"],
  [duckdb.USMALLINT, "usmallint uint16"],
  [duckdb.UINTEGER, "uinteger uint32"],
  [duckdb.UBIGINT, "ubigint uint64"],
  [duckdb.UHUGEINT, "uhugeint uint128"],
  [duckdb.BIGNUM, "bignum varint"],
  [duckdb.DOUBLE, "double"],
  [duckdb.VARCHAR, "string"],
  [duckdb.BLOB, "blob binary varbinary"],
  [duckdb.BIT, "bitstring"],
  [duckdb.UUID, "guid"],
  [duckdb.TIME_NS, "time_ns"],
  [duckdb.TIMESTAMP, "datetime timestamp_us"],
  [duckdb.TIMESTAMP_S, "timestamp_s"],
  [duckdb.TIMESTAMP_MS, "timestamp_ms"],
  [duckdb.TIMESTAMP_NS, "timestamp_ns"],
  [duckdb.VARIANT, "variant"],
];

const TYPES = new Map(SPELLINGS.flatMap(([type, names]) => names.split(" ").map((name) => [name, type] as const)));

export function duckDbType(name: string): ValueType | undefined {
  const type = TYPES.get(name);
  return type && fromDuckDb(type);
}
