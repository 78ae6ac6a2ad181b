import { PgError, SqlState } from "../../errors.js";
import { type Codec, castLiteral, int16Bytes, int32Bytes, int64Bytes, invalidSyntax, trimSpace } from "./codec.js";

const MAX_DIGITS = 20;

function parseInteger(text: string, typeName: string, least: bigint, greatest: bigint): bigint {
  const [, sign = "", digits = "", rest] = /^([-+]?)(\d*)(.*)$/s.exec(trimSpace(text)) ?? [];
  const significant = digits.replace(/^0+/, "");
  const value = significant.length > MAX_DIGITS ? undefined : BigInt(`${sign}0${significant}`);
  if (value === undefined || value < least || value > greatest) {
    throw new PgError(SqlState.numericValueOutOfRange, `value "${text}" is out of range for type ${typeName}`);
  }
  if (digits === "" || rest !== "") throw invalidSyntax(typeName, text);
  return value;
}

export const int2: Codec<number> = {
  parse: (text) => Number(parseInteger(text, "smallint", -0x8000n, 0x7fffn)),
  format: (value) => String(value),
  receive: (reader) => reader.int16(),
  send: (value) => int16Bytes([value]),
  literal: (value, type) => `CAST(${value} AS ${type.duckdb})`,
};

export const int4: Codec<number> = {
  parse: (text) => Number(parseInteger(text, "integer", -0x8000_0000n, 0x7fff_ffffn)),
  format: (value) => String(value),
  receive: (reader) => reader.int32(),
  send: (value) => int32Bytes(value),
  literal: (value, type) => (value < 0 || type.native ? `CAST(${value} AS ${type.duckdb})` : String(value)),
};

/** A UINTEGER that is sent as bigint arrives here as a number. */
export const int8: Codec<bigint | number> = {
  parse: (text) => parseInteger(text, "bigint", -(2n ** 63n), 2n ** 63n - 1n),
  format: (value) => String(value),
  receive: (reader) => reader.int64(),
  send: (value) => int64Bytes(BigInt(value)),
  literal: (value, type) => `CAST(${value} AS ${type.duckdb})`,
};

export const oid: Codec<number> = {
  // PostgreSQL reads a negative OID as its unsigned twin.
  parse: (text) => Number(parseInteger(text, "oid", -0x8000_0000n, 0xffff_ffffn)) >>> 0,
  format: (value) => String(value),
  receive: (reader) => reader.uint32(),
  send: (value) => int32Bytes(value),
  literal: (value) => `CAST(${value} AS UINTEGER)`,
};

export const xid: Codec<number> = {
  ...oid,
  parse: (text, type) => Number(parseInteger(text, type.pg.name, -0x8000_0000n, 0xffff_ffffn)) >>> 0,
};

export const xid8: Codec<bigint> = {
  parse: (text) => BigInt.asUintN(64, parseInteger(text, "xid8", -(2n ** 63n), 2n ** 64n - 1n)),
  format: (value) => String(value),
  receive: (reader) => BigInt.asUintN(64, reader.int64()),
  send: (value) => int64Bytes(value),
  literal: (value) => `CAST(${value} AS UBIGINT)`,
};

/** Stands between the name and the OID of a reg* value that is held as text, so that both formats can be sent. */
export const REG_SEPARATOR = "\0";

/** regclass and its kin. Only the catalog can turn a name into an OID, so a name stays text. */
export const reg: Codec<number | string> = {
  parse(text, type, settings) {
    if (text === "-") return 0;
    return /^\d+$/.test(text) ? oid.parse(text, type, settings) : text;
  },
  format(value) {
    if (typeof value === "string") return value.split(REG_SEPARATOR)[0] ?? value;
    return value === 0 ? "-" : String(value);
  },
  receive: (reader) => reader.uint32(),
  send(value, type, settings) {
    const number =
      typeof value === "number" ? value : reg.parse(value.split(REG_SEPARATOR).at(-1) ?? value, type, settings);
    if (typeof number === "number") return int32Bytes(number);
    throw new PgError(SqlState.featureNotSupported, `cannot send this ${type.pg.sqlName} value in binary format`, {
      hint: "Cast it to oid or to text.",
    });
  },
  literal: (value, type) => castLiteral(String(value), type),
};
