import type { Duplex } from "node:stream";
import type { PgError } from "../errors.js";
import { errorResponse } from "../wire/index.js";

/** How long a client gets to read its last message. */
const LINGER_MS = 2000;

/** Sends `error` as FATAL, if there is one, and closes the connection whether or not the client plays along. */
export function hangUp(stream: Duplex, error?: PgError): void {
  if (stream.destroyed) return;
  if (!stream.writableEnded) stream.end(error && errorResponse(error.with({ severity: "FATAL" })));
  // Closing with input unread would reset the connection, and the client would lose the message.
  stream.removeAllListeners("data").resume();
  const timer = setTimeout(() => stream.destroy(), LINGER_MS).unref();
  stream.once("close", () => clearTimeout(timer));
}
