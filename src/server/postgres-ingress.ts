import { randomInt } from "node:crypto";
import { EventEmitter, once } from "node:events";
import type { Socket } from "node:net";
import { TLSSocket } from "node:tls";
import type { Login } from "../config/index.js";
import { PgError, SqlState } from "../errors.js";
import type { ClientAddress } from "../session/start.js";
import { metrics } from "../telemetry/index.js";
import { authenticationOk, type BackendKey } from "../wire/index.js";
import { EXCHANGES } from "./authenticate.js";
import type { Backend, Served } from "./backend.js";
import { hangUp } from "./hang-up.js";
import { addressOf, type Ingress, type IngressContext, unmapped } from "./ingress.js";
import { ClientLeft, LoginChannel } from "./login-channel.js";
import { negotiate } from "./negotiate.js";
import { Slots } from "./slots.js";

/** Logins under way that are allowed beyond the limit on sessions, so that a full server can still say so. */
const SPARE_LOGINS = 32;
const INT32_LIMIT = 2 ** 31;

const shuttingDown = () => new PgError(SqlState.cannotConnectNow, "the database system is shutting down");

/** PostgreSQL's protocol, from a new connection to a session that the backend serves. */
export class PostgresIngress implements Ingress {
  readonly #context: IngressContext;
  readonly #backend: Backend;
  readonly #loginSlots: Slots;
  readonly #loggingIn = new Set<LoginChannel>();
  readonly #sessions = new Map<number, { readonly login: Login; readonly served: Served }>();
  readonly #events = new EventEmitter();
  #isDraining = false;

  constructor(context: IngressContext, backend: Backend) {
    this.#context = context;
    this.#backend = backend;
    const { options } = context.config;
    const withSpare = (limit: number) => limit && limit + SPARE_LOGINS;
    this.#loginSlots = new Slots(
      withSpare(options["rate_limit.max_connections_per_ip"]),
      withSpare(options["rate_limit.max_connections"]),
    );
  }

  accept(socket: Socket): void {
    const address = addressOf(socket);
    const refusal = this.#loginSlots.refusal(address);
    if (refusal) {
      metrics.rateLimitRejects.inc();
      hangUp(socket, refusal);
      return;
    }
    const channel = new LoginChannel(socket);
    const freeSlot = this.#loginSlots.take(address);
    const timer = setTimeout(() => {
      channel.close(new PgError(SqlState.queryCanceled, "canceling authentication due to timeout"));
    }, this.#context.config.options.login_timeout);
    this.#loggingIn.add(channel);
    this.#logIn(channel, address)
      .catch((error) => this.#refuse(channel, address, error))
      .finally(() => {
        clearTimeout(timer);
        freeSlot();
        this.#loggingIn.delete(channel);
        this.#events.emit("left");
      });
  }

  reloaded(): void {
    for (const { login, served } of this.#sessions.values()) {
      const revocation = this.#context.gate.revocation(login);
      if (revocation) served.terminate(revocation);
    }
  }

  async emptied(): Promise<void> {
    while (this.#sessions.size > 0 || (!this.#isDraining && this.#loggingIn.size > 0)) await once(this.#events, "left");
  }

  drain(): void {
    this.#isDraining = true;
    for (const channel of this.#loggingIn) channel.close(shuttingDown());
    for (const { served } of this.#sessions.values()) served.drain();
  }

  terminate(): void {
    for (const { served } of this.#sessions.values()) served.terminate();
  }

  async #logIn(channel: LoginChannel, address: string): Promise<void> {
    const { gate } = this.#context;
    const { certificate } = gate.identity;
    const request = await negotiate(channel, certificate.context);
    if (request.kind === "cancel") {
      this.#backend.cancel(request.key);
      channel.close();
      return;
    }
    if (this.#isDraining) throw shuttingDown();
    const exchange = EXCHANGES[gate.identity.authMethod];
    const lastWords = await gate.authenticate({ address, user: request.user }, (credential) =>
      exchange(channel, credential, certificate.endPoint),
    );
    channel.send(Buffer.concat([...lastWords, authenticationOk]));
    const login = gate.identity.access.login(request.user, request.database);
    this.#startSession(channel.release(), address, login, Object.fromEntries(request.parameters));
  }

  #startSession(socket: Socket, address: string, login: Login, parameters: Record<string, string>): void {
    const { config, gate, log } = this.#context;
    const client = describeClient(socket, address);
    const freeSlot = gate.takeSlot(address);
    const key = this.#newKey();
    const limit = config.options["rate_limit.max_connections"] || INT32_LIMIT - 1;
    const serverSettings = { port: String(socket.localPort), max_connections: String(limit) };
    const served = this.#backend.serve(socket, { login, parameters, key, client, serverSettings });
    const who = { address, user: login.user, database: login.database, session: key.processId };
    this.#sessions.set(key.processId, { login, served });
    metrics.connectionsOpen.inc();
    log.debug(who, "session started");
    void served.done.then(() => {
      hangUp(socket);
      freeSlot();
      this.#sessions.delete(key.processId);
      metrics.connectionsOpen.dec();
      log.debug(who, "session ended");
      this.#events.emit("left");
    });
  }

  #refuse(channel: LoginChannel, address: string, error: unknown): void {
    const { log } = this.#context;
    if (error instanceof ClientLeft) {
      channel.close();
    } else if (error instanceof PgError) {
      log.debug({ address, code: error.code, reason: error.message }, "connection refused");
      channel.close(error);
    } else {
      log.error({ address, err: error }, "internal error in a login");
      channel.close(new PgError(SqlState.internalError, "internal error"));
    }
  }

  /** Random, not counted: after a handover, two control planes have sessions in the same workers. */
  #newKey(): BackendKey {
    const processId = randomInt(1, INT32_LIMIT);
    if (this.#sessions.has(processId)) return this.#newKey();
    return { processId, secretKey: randomInt(-INT32_LIMIT, INT32_LIMIT) };
  }
}

function describeClient(socket: Socket, address: string): ClientAddress {
  const tls =
    socket instanceof TLSSocket
      ? { version: socket.getProtocol() ?? "", cipher: socket.getCipher().standardName }
      : undefined;
  return { address, port: socket.remotePort ?? 0, serverAddress: unmapped(socket.localAddress), tls };
}
