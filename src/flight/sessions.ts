import { randomInt } from "node:crypto";
import { EventEmitter, once } from "node:events";
import type { Login } from "../config/index.js";
import { PgError, SqlState } from "../errors.js";
import type { Backend, IngressContext } from "../server/index.js";
import { metrics } from "../telemetry/index.js";
import { Link } from "./link.js";
import { FlightSession } from "./session.js";

/** A client's TCP connection. */
export interface Peer {
  readonly address: string;
  readonly port: number;
  closed: boolean;
  /** The sessions of clients that send their password with every call, by user and database. */
  readonly sessions: Map<string, Promise<FlightSession>>;
  /** Stops the login timeout. */
  loggedIn(): void;
}

/** What a call's headers say of who makes it. */
export interface Claim {
  readonly authorization: string | undefined;
  readonly token: string | undefined;
  readonly database: string | undefined;
}

const INT32_LIMIT = 2 ** 31;

function unauthenticated(message: string, hint?: string): PgError {
  return new PgError(SqlState.invalidAuthorizationSpecification, message, { hint });
}

/** Every Flight session: how one is found or made, and when it ends. */
export class Sessions {
  readonly #byToken = new Map<string, { readonly session: FlightSession; peer: Peer; expires: number }>();
  readonly #events = new EventEmitter();
  #links = 0;
  #draining = false;

  constructor(
    private readonly context: IngressContext,
    private readonly backend: Backend,
  ) {
    setInterval(() => this.#reap("periodic"), context.config.options.flight_session_reap_interval).unref();
  }

  /** Runs one call in its session. With `fresh`, a password starts a new session. */
  async serve<Value>(
    peer: Peer,
    claim: Claim,
    fresh: boolean,
    work: (session: FlightSession) => Promise<Value>,
  ): Promise<Value> {
    const session = await this.#find(peer, claim, fresh);
    peer.loggedIn();
    session.calls++;
    try {
      return await work(session);
    } finally {
      session.calls--;
      session.lastUsed = Date.now();
      if (this.#draining) this.drain();
    }
  }

  end(session: FlightSession): void {
    if (!this.#byToken.delete(session.token)) return;
    session.close();
    metrics.flightSessionsActive.dec();
    this.#events.emit("left");
  }

  reloaded(): void {
    for (const { session } of this.#byToken.values()) {
      const revocation = this.context.gate.revocation(session.login);
      if (!revocation) continue;
      for (const link of session.links) link.served.terminate(revocation);
      this.end(session);
    }
  }

  drain(): void {
    this.#draining = true;
    for (const { session } of this.#byToken.values()) if (!session.busy) this.end(session);
  }

  terminate(): void {
    for (const { session } of this.#byToken.values()) this.end(session);
  }

  async emptied(): Promise<void> {
    while (this.#links > 0) await once(this.#events, "left");
  }

  async #find(peer: Peer, { authorization = "", token, database }: Claim, fresh: boolean): Promise<FlightSession> {
    const [, scheme = "", secret = ""] = /^(\w+) +(\S+)$/.exec(authorization.trim()) ?? [];
    const login =
      scheme.toLowerCase() === "basic" ? await this.#logIn(peer, Buffer.from(secret, "base64"), database) : undefined;
    const bearer = scheme.toLowerCase() === "bearer" ? secret : token;
    if (bearer !== undefined && !(fresh && login)) return this.#resume(peer, bearer, login);
    if (!login)
      throw unauthenticated(
        "the call has no credentials",
        "Send Basic authorization, or the bearer token of a handshake.",
      );
    if (fresh) return this.#start(peer, login);
    const key = `${login.user}\0${login.database}`;
    const known = peer.sessions.get(key) ?? this.#start(peer, login);
    peer.sessions.set(key, known);
    try {
      return this.#resume(peer, (await known).token, login);
    } catch (error) {
      // The client learns once that its session is gone, and its next call starts another.
      peer.sessions.delete(key);
      throw error;
    }
  }

  async #logIn({ address }: Peer, basic: Buffer, database: string | undefined): Promise<Login> {
    const { gate } = this.context;
    const colon = basic.indexOf(":");
    if (colon < 0) throw unauthenticated("malformed Basic authorization");
    const user = basic.toString("utf8", 0, colon);
    await gate.authenticate({ address, user }, (credential) => credential.matchesPassword(basic.subarray(colon + 1)));
    return gate.identity.access.login(user, database ?? user);
  }

  /** `login` is given where the call also carries a password, which outlasts the token. */
  #resume(peer: Peer, token: string, login: Login | undefined): FlightSession {
    const entry = this.#byToken.get(token);
    if (!entry || (login ? login.user !== entry.session.login.user : Date.now() >= entry.expires)) {
      throw unauthenticated("the session has ended or its token has expired", "Log in again.");
    }
    const { session } = entry;
    const { failure } = session;
    if (failure) {
      this.end(session);
      throw failure;
    }
    entry.peer = peer;
    if (login) entry.expires = this.#tokenExpiry();
    return session;
  }

  #tokenExpiry(): number {
    return Date.now() + this.context.config.options.flight_session_token_ttl;
  }

  async #start(peer: Peer, login: Login): Promise<FlightSession> {
    const openLink = () => this.#openMakingRoom(peer, login);
    const session = new FlightSession(login, await openLink(), openLink);
    this.#byToken.set(session.token, { session, peer, expires: this.#tokenExpiry() });
    metrics.flightSessionsActive.inc();
    this.context.log.debug(
      { address: peer.address, user: login.user, database: login.database },
      "Flight session started",
    );
    return session;
  }

  /** Flight clients seldom say goodbye, so a full server first ends the sessions that they have left behind. */
  async #openMakingRoom(peer: Peer, login: Login): Promise<Link> {
    try {
      return await this.#open(peer, login);
    } catch (error) {
      const ended = error instanceof PgError && error.code === SqlState.tooManyConnections ? this.#reap("forced") : [];
      if (ended.length === 0) throw error;
      await Promise.all(ended.flatMap(({ links }) => links.map(({ served }) => served.done)));
    }
    const { flightMaxWorkersRetry: retries } = metrics;
    retries.inc({ outcome: "attempted" });
    const retry = this.#open(peer, login);
    retries.inc({
      outcome: await retry.then(
        () => "succeeded" as const,
        () => "failed" as const,
      ),
    });
    return retry;
  }

  async #open({ address, port }: Peer, login: Login): Promise<Link> {
    if (this.#draining) throw new PgError(SqlState.cannotConnectNow, "the database system is shutting down");
    const freeSlot = this.context.gate.takeSlot(address);
    const key = { processId: randomInt(1, INT32_LIMIT), secretKey: randomInt(-INT32_LIMIT, INT32_LIMIT) };
    const link = new Link(this.backend, {
      login,
      key,
      parameters: { application_name: "Flight SQL" },
      client: { address, port },
    });
    this.#links++;
    void link.served.done.then(() => {
      freeSlot();
      this.#links--;
      this.#events.emit("left");
    });
    await link.greeted;
    return link;
  }

  #reap(trigger: "periodic" | "forced"): FlightSession[] {
    const { options } = this.context.config;
    const now = Date.now();
    const ended: FlightSession[] = [];
    for (const { session, peer, expires } of this.#byToken.values()) {
      session.expire(now - options.flight_handle_idle_ttl);
      const expired = now >= expires || now - session.lastUsed >= options.flight_session_idle_ttl;
      const leftBehind = trigger === "forced" && peer.closed && !session.busy;
      if (session.calls > 0 || !(expired || leftBehind)) continue;
      this.end(session);
      metrics.flightSessionsReaped.inc({ trigger });
      ended.push(session);
    }
    return ended;
  }
}
