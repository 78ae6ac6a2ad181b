import { PgError, SqlState } from "../errors.js";
import type { Charset } from "./charset.js";
import type { Frame } from "./framing.js";
import { Reader } from "./reader.js";

/** 0 is text, 1 is binary. */
export type Format = 0 | 1;

export interface Parse {
  readonly kind: "Parse";
  readonly statement: string;
  readonly text: string;
  /** 0 leaves the type to the server. */
  readonly parameterOids: readonly number[];
}

export interface Bind {
  readonly kind: "Bind";
  readonly portal: string;
  readonly statement: string;
  /** Format codes as sent: none for all text, one for all, or one each. See `formatAt`. */
  readonly parameterFormats: readonly number[];
  readonly parameters: readonly (Buffer | null)[];
  readonly resultFormats: readonly number[];
}

export interface Execute {
  readonly kind: "Execute";
  readonly portal: string;
  /** No limit unless positive. */
  readonly maxRows: number;
}

/** What Describe and Close refer to. */
export interface Target {
  readonly target: "statement" | "portal";
  readonly name: string;
}

/** What a client sends after login. */
export type FrontendMessage =
  | { readonly kind: "Query"; readonly text: string }
  | Parse
  | Bind
  | Execute
  | ({ readonly kind: "Describe" } & Target)
  | ({ readonly kind: "Close" } & Target)
  | { readonly kind: "CopyData"; readonly data: Buffer }
  | { readonly kind: "CopyFail"; readonly reason: string }
  | { readonly kind: "FunctionCall"; readonly functionOid: number }
  | { readonly kind: "Flush" | "Sync" | "Terminate" | "CopyDone" };

const readFormat = (body: Reader) => body.int16();

function decodeTarget(body: Reader, message: string): Target {
  const subtype = body.byte();
  const name = body.cstring();
  if (subtype === 0x53) return { target: "statement", name };
  if (subtype === 0x50) return { target: "portal", name };
  throw new PgError(SqlState.protocolViolation, `invalid ${message} message subtype ${subtype}`);
}

const decoders: Readonly<Record<string, (body: Reader) => FrontendMessage>> = {
  Q: (body) => ({ kind: "Query", text: body.cstring() }),
  P: (body) => ({
    kind: "Parse",
    statement: body.cstring(),
    text: body.cstring(),
    parameterOids: body.list((item) => item.uint32()),
  }),
  B: (body) => ({
    kind: "Bind",
    portal: body.cstring(),
    statement: body.cstring(),
    parameterFormats: body.list(readFormat),
    parameters: body.list((item) => item.value()),
    resultFormats: body.list(readFormat),
  }),
  E: (body) => ({ kind: "Execute", portal: body.cstring(), maxRows: body.int32() }),
  D: (body) => ({ kind: "Describe", ...decodeTarget(body, "DESCRIBE") }),
  C: (body) => ({ kind: "Close", ...decodeTarget(body, "CLOSE") }),
  H: () => ({ kind: "Flush" }),
  S: () => ({ kind: "Sync" }),
  X: () => ({ kind: "Terminate" }),
  d: (body) => ({ kind: "CopyData", data: body.bytes(body.remaining) }),
  c: () => ({ kind: "CopyDone" }),
  f: (body) => ({ kind: "CopyFail", reason: body.cstring() }),
  F: (body) => {
    const functionOid = body.uint32();
    body.bytes(body.remaining);
    return { kind: "FunctionCall", functionOid };
  },
};

/** A malformed body is an ordinary error: the stream is still in step. */
export function decodeFrontend(frame: Frame, charset: Charset): FrontendMessage {
  const decode = decoders[frame.type];
  if (!decode) {
    const message = `invalid frontend message type ${frame.type.charCodeAt(0)}`;
    throw new PgError(SqlState.protocolViolation, message, { severity: "FATAL" });
  }
  const body = new Reader(frame.body, charset);
  const message = decode(body);
  body.expectEnd();
  return message;
}

/** The format of one parameter or column, from a Bind message's list of codes. */
export function formatAt(codes: readonly number[], index: number): Format {
  const code = codes[codes.length === 1 ? 0 : index] ?? 0;
  if (code === 0 || code === 1) return code;
  throw new PgError(SqlState.invalidParameterValue, `unsupported format code: ${code}`);
}
