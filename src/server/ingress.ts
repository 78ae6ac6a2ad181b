import type { Socket } from "node:net";
import type { Config } from "../config/index.js";
import type { Log } from "../telemetry/index.js";
import type { Gate } from "./gate.js";

/** One protocol that clients speak to the server. The server owns the port, so that it can hand it over. */
export interface Ingress {
  /** Takes a new TCP connection, before TLS. */
  accept(socket: Socket): void;
  /** `Gate.identity` is new: use its certificate, and end the sessions that have a `Gate.revocation`. */
  reloaded(): void;
  /** Resolves once no client is left. */
  emptied(): Promise<void>;
  /** Refuses new sessions, and ends each of the others as soon as it is idle outside a transaction. */
  drain(): void;
  /** Ends every session now. */
  terminate(): void;
}

export interface IngressContext {
  readonly config: Config;
  readonly gate: Gate;
  readonly log: Log;
}

/** The client's address as bans and limits know it: IPv4 is the same on a dual-stack port. */
export function addressOf(socket: Socket): string {
  return unmapped(socket.remoteAddress);
}

/** An IPv4 address as such, where a socket of IPv6 holds it. */
export function unmapped(address = ""): string {
  return address.replace(/^::ffff:(?=\d+\.)/, "");
}
