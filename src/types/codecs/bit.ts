import { bitValue, type DuckDBBitValue } from "@duckdb/node-api";
import { PgError, SqlState } from "../../errors.js";
import { type Codec, castLiteral, int32Bytes, invalidBinary } from "./codec.js";

/** DuckDB has no empty BIT, so that one value is held as text. */
type Bits = DuckDBBitValue | string;

function fromDigits(digits: string): Bits {
  return digits === "" ? digits : bitValue(digits);
}

function checked(digits: string, stray: RegExp, base: string): string {
  const found = stray.exec(digits);
  if (found) throw new PgError(SqlState.invalidTextRepresentation, `"${found[0]}" is not a valid ${base} digit`);
  return digits;
}

export const bit: Codec<Bits> = {
  parse(text) {
    if (!/^x/i.test(text)) return fromDigits(checked(text.replace(/^b/i, ""), /[^01]/u, "binary"));
    const digits = checked(text.slice(1), /[^\da-fA-F]/u, "hexadecimal");
    return fromDigits(digits.replace(/./g, (digit) => Number.parseInt(digit, 16).toString(2).padStart(4, "0")));
  },
  format: (value) => String(value),
  receive(reader) {
    const length = reader.int32();
    if (length < 0) throw invalidBinary("invalid length in external bit string");
    const octets = Array.from(reader.bytes(Math.ceil(length / 8)), (byte) => byte.toString(2).padStart(8, "0"));
    return fromDigits(octets.join("").slice(0, length));
  },
  send(value) {
    const digits = String(value);
    const bytes = (digits.match(/.{1,8}/g) ?? []).map((octet) => Number.parseInt(octet.padEnd(8, "0"), 2));
    return Buffer.concat([int32Bytes(digits.length), Uint8Array.from(bytes)]);
  },
  literal: (value, type) => castLiteral(String(value), type),
};
