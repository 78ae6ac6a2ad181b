import type { ErrorFields, Notice, PgError } from "../errors.js";
import { type Charset, UTF8 } from "./charset.js";
import type { Format } from "./frontend.js";
import type { BackendKey } from "./startup.js";

/** The messages that a server sends, each as its bytes. */

const NUL = Buffer.of(0);

function message(type: string, ...fields: Uint8Array[]): Buffer {
  const bytes = Buffer.concat([Buffer.allocUnsafe(5), ...fields]);
  bytes[0] = type.charCodeAt(0);
  bytes.writeInt32BE(bytes.length - 1, 1);
  return bytes;
}

/** Signed or not: only the low bits are written. */
function int16(value: number): Buffer {
  return Buffer.of(value >> 8, value);
}

function int32(value: number): Buffer {
  return Buffer.of(value >> 24, value >> 16, value >> 8, value);
}

/** A NUL inside the text would end the field early and put the client out of step. */
function cstring(text: string, charset: Charset = UTF8): Buffer {
  return charset.encodeLossy(`${text.replaceAll("\0", "\\0")}\0`);
}

function list<Item>(items: readonly Item[], encode: (item: Item) => Uint8Array): Buffer {
  return Buffer.concat([int16(items.length), ...items.map(encode)]);
}

export const authenticationOk = message("R", int32(0));
export const authenticationCleartextPassword = message("R", int32(3));

export function authenticationMd5Password(salt: Uint8Array): Buffer {
  return message("R", int32(5), salt);
}

export function authenticationSasl(mechanisms: readonly string[]): Buffer {
  return message("R", int32(10), ...mechanisms.map((name) => cstring(name)), NUL);
}

export function authenticationSaslContinue(data: string): Buffer {
  return message("R", int32(11), Buffer.from(data));
}

export function authenticationSaslFinal(data: string): Buffer {
  return message("R", int32(12), Buffer.from(data));
}

/** Offers protocol 3.0, and names the protocol options that the server does not know. */
export function negotiateProtocolVersion(unknownOptions: readonly string[]): Buffer {
  return message("v", int32(3 << 16), int32(unknownOptions.length), ...unknownOptions.map((name) => cstring(name)));
}

export function backendKeyData({ processId, secretKey }: BackendKey): Buffer {
  return message("K", int32(processId), int32(secretKey));
}

export function parameterStatus(name: string, value: string, charset: Charset = UTF8): Buffer {
  return message("S", cstring(name), cstring(value, charset));
}

/** Idle, in a transaction block, or in a failed one. */
export type TransactionStatus = "I" | "T" | "E";

export const readyForQuery: Readonly<Record<TransactionStatus, Buffer>> = {
  I: message("Z", Buffer.from("I")),
  T: message("Z", Buffer.from("T")),
  E: message("Z", Buffer.from("E")),
};

export const parseComplete = message("1");
export const bindComplete = message("2");
export const closeComplete = message("3");
export const noData = message("n");
export const portalSuspended = message("s");
export const emptyQueryResponse = message("I");
export const copyDone = message("c");

/** `tag` is ASCII. */
export function commandComplete(tag: string): Buffer {
  const bytes = Buffer.allocUnsafe(tag.length + 6);
  bytes[0] = 0x43;
  bytes.writeInt32BE(tag.length + 5, 1);
  bytes.write(tag, 5, "latin1");
  bytes[tag.length + 5] = 0;
  return bytes;
}

export function parameterDescription(typeOids: readonly number[]): Buffer {
  return message("t", list(typeOids, int32));
}

export interface FieldDescription {
  readonly name: string;
  readonly tableOid: number;
  readonly columnNumber: number;
  readonly typeOid: number;
  readonly typeLength: number;
  readonly typmod: number;
  readonly format: Format;
}

export function rowDescription(fields: readonly FieldDescription[], charset: Charset = UTF8): Buffer {
  const encodeField = (field: FieldDescription): Buffer => {
    const tail = Buffer.allocUnsafe(18);
    tail.writeUInt32BE(field.tableOid, 0);
    tail.writeInt16BE(field.columnNumber, 4);
    tail.writeUInt32BE(field.typeOid, 6);
    tail.writeInt16BE(field.typeLength, 10);
    tail.writeInt32BE(field.typmod, 12);
    tail.writeInt16BE(field.format, 16);
    return Buffer.concat([charset.encode(`${field.name}\0`), tail]);
  };
  return message("T", list(fields, encodeField));
}

/** For the few rows that the server makes itself. Query results are encoded in types/, from vector memory. */
export function dataRow(values: readonly (Uint8Array | null)[]): Buffer {
  const encodeValue = (value: Uint8Array | null) => (value ? Buffer.concat([int32(value.length), value]) : int32(-1));
  return message("D", list(values, encodeValue));
}

function copyResponse(type: string, format: Format, columnCount: number): Buffer {
  return message(type, Buffer.of(format), list(new Array<Format>(columnCount).fill(format), int16));
}

export function copyInResponse(format: Format, columnCount: number): Buffer {
  return copyResponse("G", format, columnCount);
}

export function copyOutResponse(format: Format, columnCount: number): Buffer {
  return copyResponse("H", format, columnCount);
}

export function copyData(data: Uint8Array): Buffer {
  return message("d", data);
}

const FIELD_CODES = [
  ["D", "detail"],
  ["H", "hint"],
  ["P", "position"],
  ["W", "where"],
  ["s", "schema"],
  ["t", "table"],
  ["c", "column"],
  ["d", "dataType"],
  ["n", "constraint"],
] as const;

function reportFields(severity: string, code: string, text: string, fields: ErrorFields): string[] {
  const optional = FIELD_CODES.flatMap(([letter, key]) => (fields[key] === undefined ? [] : [letter + fields[key]]));
  return [`S${severity}`, `V${severity}`, `C${code}`, `M${text}`, ...optional];
}

export function errorResponse(error: PgError, charset: Charset = UTF8): Buffer {
  const fields = reportFields(error.fields.severity ?? "ERROR", error.code, error.message, error.fields);
  return message("E", ...fields.map((field) => cstring(field, charset)), NUL);
}

export function noticeResponse(notice: Notice, charset: Charset = UTF8): Buffer {
  const { severity, code, detail, hint } = notice;
  const fields = reportFields(severity, code, notice.message, { detail, hint });
  return message("N", ...fields.map((field) => cstring(field, charset)), NUL);
}
