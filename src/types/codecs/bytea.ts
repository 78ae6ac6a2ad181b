import { DuckDBBlobValue, type DuckDBGeometryValue } from "@duckdb/node-api";
import { PgError, SqlState } from "../../errors.js";
import { asBuffer, type Codec } from "./codec.js";

function fromHex(text: string): Buffer {
  const bytes = Buffer.from(text, "hex");
  if (bytes.length * 2 === text.length && Buffer.byteLength(text) === text.length) return bytes;
  // White space may stand between pairs.
  const digits = text.replace(/[ \t\n\r]*([\da-f]{2}|$)/giy, "$1");
  const fault = /[^\da-fA-F]/u.exec(digits);
  if (!fault && digits.length % 2 === 0) return Buffer.from(digits, "hex");
  const rest = digits.slice(fault?.index ?? -1);
  const stray = (fault && fault.index % 2 === 0 ? /[^ \t\n\r]/u : /./su).exec(rest);
  const offender = stray && /[\da-f]/i.test(stray[0]) ? [...rest.slice(stray.index + 1)][0] : stray?.[0];
  const message =
    offender === undefined
      ? "invalid hexadecimal data: odd number of digits"
      : `invalid hexadecimal digit: "${offender}"`;
  throw new PgError(SqlState.invalidParameterValue, message);
}

function fromEscapes(text: string): Buffer {
  const bytes = Buffer.from(text).toString("latin1");
  const unescaped = bytes.replace(/\\(\\|[0-3][0-7]{2})?/g, (_match, escaped?: string) => {
    if (escaped === undefined)
      throw new PgError(SqlState.invalidTextRepresentation, "invalid input syntax for type bytea");
    return escaped === "\\" ? escaped : String.fromCharCode(Number.parseInt(escaped, 8));
  });
  return Buffer.from(unescaped, "latin1");
}

function toEscapes(bytes: Buffer): string {
  return bytes
    .toString("latin1")
    .replace(/[^ -[\]-~]/g, (byte) =>
      byte === "\\" ? "\\\\" : `\\${byte.charCodeAt(0).toString(8).padStart(3, "0")}`,
    );
}

/** A GEOMETRY goes out as its well-known binary. */
export const bytea: Codec<DuckDBBlobValue | DuckDBGeometryValue> = {
  parse: (text) => new DuckDBBlobValue(text.startsWith("\\x") ? fromHex(text.slice(2)) : fromEscapes(text)),
  format({ bytes }, _type, settings) {
    return settings.byteaOutput === "hex" ? `\\x${asBuffer(bytes).toString("hex")}` : toEscapes(asBuffer(bytes));
  },
  receive: (reader) => new DuckDBBlobValue(Buffer.from(reader.rest())),
  send: ({ bytes }) => bytes,
  literal: ({ bytes }) => `unhex('${asBuffer(bytes).toString("hex")}')`,
};
