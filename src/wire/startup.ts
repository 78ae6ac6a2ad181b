import { PgError, SqlState } from "../errors.js";
import { Reader } from "./reader.js";

const CANCEL_REQUEST = 80_877_102;
const SSL_REQUEST = 80_877_103;
const GSSENC_REQUEST = 80_877_104;
const PROTOCOL_OPTION = "_pq_.";

/** Identifies a session to CancelRequest. Both are signed 32-bit integers. */
export interface BackendKey {
  readonly processId: number;
  readonly secretKey: number;
}

export interface StartupMessage {
  readonly kind: "StartupMessage";
  /** The major version is 3. A minor version above 0, or any protocol option, calls for NegotiateProtocolVersion. */
  readonly minorVersion: number;
  readonly protocolOptions: readonly string[];
  /** `user`, `database`, `options` and settings, in the client's order. */
  readonly parameters: ReadonlyMap<string, string>;
}

export type StartupPacket =
  | StartupMessage
  | { readonly kind: "SSLRequest" }
  | { readonly kind: "GSSENCRequest" }
  | ({ readonly kind: "CancelRequest" } & BackendKey);

/** Decodes a body from `Framer.nextStartup`. Any error before login ends the connection. */
export function decodeStartup(packet: Buffer): StartupPacket {
  const body = new Reader(packet);
  const decoded = decodePacket(body.uint32(), body);
  body.expectEnd();
  return decoded;
}

function decodePacket(code: number, body: Reader): StartupPacket {
  if (code === SSL_REQUEST) return { kind: "SSLRequest" };
  if (code === GSSENC_REQUEST) return { kind: "GSSENCRequest" };
  if (code === CANCEL_REQUEST) return { kind: "CancelRequest", processId: body.int32(), secretKey: body.int32() };
  const majorVersion = code >>> 16;
  const minorVersion = code & 0xffff;
  if (majorVersion !== 3) {
    const message = `unsupported frontend protocol ${majorVersion}.${minorVersion}: server supports 3.0 to 3.0`;
    throw new PgError(SqlState.featureNotSupported, message);
  }
  return { kind: "StartupMessage", minorVersion, ...decodeParameters(body) };
}

function decodeParameters(body: Reader): Pick<StartupMessage, "parameters" | "protocolOptions"> {
  const parameters = new Map<string, string>();
  const protocolOptions: string[] = [];
  while (body.remaining > 1) {
    const name = body.cstring();
    if (name === "" || body.remaining === 0) throw badLayout();
    const value = body.cstring();
    if (name.startsWith(PROTOCOL_OPTION)) protocolOptions.push(name);
    else parameters.set(name, value);
  }
  if (body.remaining === 0 || body.byte() !== 0) throw badLayout();
  return { parameters, protocolOptions };
}

function badLayout(): PgError {
  return new PgError(SqlState.protocolViolation, "invalid startup packet layout: expected terminator as last byte");
}

/** The body of PasswordMessage, as bytes: a password need not be valid text. */
export function decodePassword(body: Buffer): Buffer {
  if (body.length === 0 || body.indexOf(0) !== body.length - 1) {
    throw new PgError(SqlState.protocolViolation, "invalid password packet size");
  }
  return body.subarray(0, -1);
}

/** The later SASLResponse needs no decoding: its body is the data. */
export function decodeSaslInitialResponse(message: Buffer): { mechanism: string; data: Buffer | null } {
  const body = new Reader(message);
  const response = { mechanism: body.cstring(), data: body.value() };
  body.expectEnd();
  return response;
}
