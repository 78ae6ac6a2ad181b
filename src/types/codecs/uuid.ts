import { DuckDBUUIDValue } from "@duckdb/node-api";
import { type Codec, castLiteral, invalidSyntax } from "./codec.js";

/** A hyphen may follow any group of four digits but the last. */
const DIGITS = /^(?:[\da-f]{4}-?){7}[\da-f]{4}$/i;

function fromHex(digits: string): DuckDBUUIDValue {
  return DuckDBUUIDValue.fromUint128(BigInt(`0x${digits}`));
}

export const uuid: Codec<DuckDBUUIDValue> = {
  parse(text) {
    const digits = text.startsWith("{") && text.endsWith("}") ? text.slice(1, -1) : text;
    if (!DIGITS.test(digits)) throw invalidSyntax("uuid", text);
    return fromHex(digits.replaceAll("-", ""));
  },
  format: (value) => value.toString(),
  receive: (reader) => fromHex(reader.bytes(16).toString("hex")),
  send: (value) => Buffer.from(value.toUint128().toString(16).padStart(32, "0"), "hex"),
  literal: (value, type) => castLiteral(value.toString(), type),
};
