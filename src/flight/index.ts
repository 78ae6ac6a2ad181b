import type { Socket } from "node:net";
import type { SecureContextOptions } from "node:tls";
import * as grpc from "@grpc/grpc-js";
import { addressOf, type Backend, type Ingress, type IngressContext } from "../server/index.js";
import { Slots } from "../server/slots.js";
import { metrics } from "../telemetry/index.js";
import { addFlightService } from "./grpc.js";
import { type Peer, Sessions } from "./sessions.js";

const MAX_MESSAGE_BYTES = 64 * 1024 * 1024;
const MAX_CALLS_PER_CONNECTION = 100;
/** Notices a client that has vanished in the middle of a call. */
const KEEPALIVE_MS = 60_000;

/** The server's certificate, which a reload replaces. */
class Certificate extends grpc.ServerCredentials {
  replace(options: SecureContextOptions): void {
    this.updateSecureContextOptions(options);
  }

  _equals(other: grpc.ServerCredentials): boolean {
    return this === other;
  }
}

/** Arrow Flight SQL, over TLS. */
export class FlightIngress implements Ingress {
  readonly #sessions: Sessions;
  readonly #certificate: Certificate;
  readonly #injector: grpc.ConnectionInjector;
  readonly #loginSlots: Slots;
  /** By gRPC's name for them. */
  readonly #peers = new Map<string, Peer>();

  constructor(
    private readonly context: IngressContext,
    backend: Backend,
  ) {
    const server = new grpc.Server({
      "grpc.enable_channelz": 0,
      "grpc.max_receive_message_length": MAX_MESSAGE_BYTES,
      "grpc.max_concurrent_streams": MAX_CALLS_PER_CONNECTION,
      "grpc.keepalive_time_ms": KEEPALIVE_MS,
    });
    const { options } = context.config;
    this.#loginSlots = new Slots(options["rate_limit.max_connections_per_ip"], options["rate_limit.max_connections"]);
    this.#sessions = new Sessions(context, backend);
    addFlightService(server, context, this.#sessions, (name) => this.#peers.get(name));
    this.#certificate = new Certificate({}, context.gate.identity.certificate.options);
    this.#injector = server.createConnectionInjector(this.#certificate);
  }

  accept(socket: Socket): void {
    const address = addressOf(socket);
    if (this.#loginSlots.refusal(address)) {
      metrics.rateLimitRejects.inc();
      socket.destroy();
      return;
    }
    const name = `${socket.remoteAddress}:${socket.remotePort}`;
    let freeSlot: (() => void) | undefined = this.#loginSlots.take(address);
    const timer = setTimeout(() => socket.destroy(), this.context.config.options.login_timeout).unref();
    const loggedIn = () => {
      clearTimeout(timer);
      freeSlot?.();
      freeSlot = undefined;
    };
    const peer: Peer = { address, port: socket.remotePort ?? 0, closed: false, sessions: new Map(), loggedIn };
    this.#peers.set(name, peer);
    socket.once("close", () => {
      loggedIn();
      peer.closed = true;
      if (this.#peers.get(name) === peer) this.#peers.delete(name);
    });
    this.#injector.injectConnection(socket);
  }

  reloaded(): void {
    this.#certificate.replace(this.context.gate.identity.certificate.options);
    this.#sessions.reloaded();
  }

  emptied(): Promise<void> {
    return this.#sessions.emptied();
  }

  drain(): void {
    this.#sessions.drain();
  }

  terminate(): void {
    this.#sessions.terminate();
  }
}
