import { PgError, SqlState } from "../../errors.js";
import { quoteText } from "../../quote.js";
import { decodeText, encodeText } from "../encodings.js";
import { TYPMOD_HEADER, type ValueType } from "../model.js";
import { type Codec, castLiteral } from "./codec.js";

export const MAX_NAME_BYTES = 63;

function literal(value: string, type: ValueType): string {
  return type.duckdb === "VARCHAR" ? quoteText(value) : castLiteral(value, type);
}

/** A type that is held as text, and whose binary format is its text in the client's encoding. */
export function textual(
  read: (text: string, type: ValueType) => string,
  print: (value: string, type: ValueType) => string = (value) => value,
): Codec<string> {
  return {
    parse: read,
    format: print,
    receive: (reader, type, settings) => read(decodeText(reader.rest(), settings.clientEncoding), type),
    send: (value, type, settings) => encodeText(print(value, type), settings.clientEncoding),
    literal,
  };
}

export function characterCount(text: string): number {
  return text.length - (text.match(/[\udc00-\udfff]/g)?.length ?? 0);
}

export function trimBlanks(text: string): string {
  let end = text.length;
  while (end > 0 && text[end - 1] === " ") end--;
  return text.slice(0, end);
}

export const text = textual((value) => value);

export const bpchar = textual(trimBlanks, (value, { typmod }) => {
  return value + " ".repeat(Math.max(typmod - TYPMOD_HEADER - characterCount(value), 0));
});

export const name = textual((value) => {
  const { read } = new TextEncoder().encodeInto(value, new Uint8Array(MAX_NAME_BYTES));
  return value.slice(0, read);
});

export const enumLabel = textual((value, { pg }) => {
  if (pg.labels?.includes(value)) return value;
  throw new PgError(SqlState.invalidTextRepresentation, `invalid input value for enum ${pg.sqlName}: "${value}"`);
});

/** void. */
export const nothing = textual(
  () => "",
  () => "",
);

function byteOf(value: string): number {
  return /^\\[0-7]{3}$/.test(value)
    ? Number.parseInt(value.slice(1), 8) & 0xff
    : (Buffer.from(value.slice(0, 2))[0] ?? 0);
}

function charOf(byte: number): string {
  if (byte === 0) return "";
  return byte < 0x80 ? String.fromCharCode(byte) : `\\${byte.toString(8)}`;
}

/** "char": one byte, held as it prints. */
export const char: Codec<string> = {
  parse: (value) => charOf(byteOf(value)),
  format: (value) => value,
  receive: (reader) => charOf(reader.uint8()),
  send: (value) => Uint8Array.of(byteOf(value)),
  literal,
};
