import type { DuckDBType, DuckDBValue } from "@duckdb/node-api";

/** `pg_type.typcategory`. Overload resolution works by category. */
export type TypeCategory =
  "A" | "B" | "C" | "D" | "E" | "G" | "I" | "N" | "P" | "R" | "S" | "T" | "U" | "V" | "X" | "Z";

/** A type as PostgreSQL's catalog knows it. An array type has a record of its own. */
export interface PgType {
  readonly oid: number;
  /** `pg_type.typname`: `int4`, `_int4`. */
  readonly name: string;
  /** The spelling in messages and `format_type`: `integer`, `integer[]`. */
  readonly sqlName: string;
  readonly category: TypeCategory;
  readonly preferred: boolean;
  /** `pg_type.typlen`. */
  readonly length: number;
  /** 0 where there is no array of this type. */
  readonly arrayOid: number;
  /** An enum's labels, in sort order. */
  readonly labels?: readonly string[];
}

/** The type of a column or expression: what the client is told, and how DuckDB holds it. */
export interface ValueType {
  readonly pg: PgType;
  /** PostgreSQL's encoding of a declared length or precision; -1 for none. */
  readonly typmod: number;
  /** The exact DuckDB type, as SQL: `DECIMAL(12,2)`, `INTEGER[][]`. */
  readonly duckdb: string;
  /** Of an array: its innermost element. */
  readonly element?: ValueType;
  /** Of an array: how deep DuckDB's lists nest. */
  readonly dimensions?: number;
  /** Of a record or a STRUCT. A record is a STRUCT whose members are named f1, f2 and so on. */
  readonly fields?: readonly Field[];
  /** Of a numeric that is held as a DECIMAL. */
  readonly decimal?: DecimalShape;
  /** Held in another form than the usual one for `pg`: HUGEINT as numeric, STRUCT as json. See `canonical`. */
  readonly native?: boolean;
  /** Of a native type that DuckDB's binder gave: that type. */
  readonly source?: DuckDBType;
  /** Set where it was declared as a domain. All else describes the base type, which is what clients are told. */
  readonly domain?: Domain;
}

/** With the constraints of the domains under it. */
export interface Domain {
  readonly oid: number;
  readonly arrayOid: number;
  readonly name: string;
  readonly notNull: boolean;
  /** In the order that they are tested. A condition is PostgreSQL's SQL over `VALUE`. */
  readonly checks: readonly { readonly name: string; readonly condition: string; readonly notValid?: boolean }[];
  /** DuckDB SQL. */
  readonly defaultSql?: string;
  readonly collation?: string;
}

export interface Field {
  readonly name: string;
  readonly type: ValueType;
  /** Of `ROW(…)`: the member is a quoted literal or NULL, which is text only until the row is cast. */
  readonly literal?: boolean;
}

export interface DecimalShape {
  readonly width: number;
  readonly scale: number;
  /** In PostgreSQL each value would have a scale of its own, so trailing zeros are not printed. */
  readonly floating: boolean;
  /** Of a floating result of a division, which prints with a quotient's 16 digits: the least scale to print. */
  readonly quotient?: number;
}

/** One value, as DuckDB's client library represents it. */
export type Datum = DuckDBValue;

/** A value with the narrowest type that holds it exactly: a numeric's own scale, an array's own depth. */
export interface TypedDatum {
  readonly datum: Datum;
  readonly type: ValueType;
}

/** The session's settings that decide how values are read and written. A change makes a new object. */
export interface FormatSettings {
  /** As SHOW prints it. */
  readonly timeZone: string;
  readonly dateStyle: "ISO" | "SQL" | "Postgres" | "German";
  readonly dateOrder: "MDY" | "DMY" | "YMD";
  readonly intervalStyle: "postgres" | "postgres_verbose" | "sql_standard" | "iso_8601";
  readonly extraFloatDigits: number;
  readonly byteaOutput: "hex" | "escape";
  /** PostgreSQL's name for it: UTF8, LATIN1, WIN1252. */
  readonly clientEncoding: string;
}

/** The protocol's format codes: 0 is text, 1 is binary. */
export type WireFormat = 0 | 1;

export const DEFAULT_FORMAT_SETTINGS: FormatSettings = {
  timeZone: "UTC",
  dateStyle: "ISO",
  dateOrder: "MDY",
  intervalStyle: "postgres",
  extraFloatDigits: 1,
  byteaOutput: "hex",
  clientEncoding: "UTF8",
};

/** DuckDB's widest DECIMAL. */
export const MAX_DECIMAL_WIDTH = 38;

/** PostgreSQL adds the size of a value's length word to the typmod of character types and numeric. */
export const TYPMOD_HEADER = 4;
