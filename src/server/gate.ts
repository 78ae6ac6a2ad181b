import { haveSameRights, type Login, type Options } from "../config/index.js";
import { PgError, SqlState } from "../errors.js";
import { type Log, metrics } from "../telemetry/index.js";
import { Bans } from "./bans.js";
import type { Credential } from "./credentials.js";
import type { Identity } from "./identity.js";
import { Slots } from "./slots.js";

interface Applicant {
  readonly address: string;
  readonly user: string;
}

/** Decides who gets in, for every protocol: bans, passwords, grants and connection limits. Refusals are `PgError`s. */
export class Gate {
  identity: Identity;
  readonly bans: Bans;
  readonly #slots: Slots;
  readonly #log: Log;

  constructor(options: Options, identity: Identity, log: Log) {
    this.identity = identity;
    this.bans = new Bans(options);
    this.#slots = new Slots(options["rate_limit.max_connections_per_ip"], options["rate_limit.max_connections"]);
    this.#log = log;
  }

  /** `prove` gives anything but undefined or false once the client has shown that it knows the secret. */
  async authenticate<Proof>(
    { address, user }: Applicant,
    prove: (credential: Credential) => Promise<Proof | undefined | false>,
  ): Promise<Proof> {
    this.checkBan(address);
    const proof = await prove(this.identity.credentials.of(user));
    // Checked again, or guesses made side by side would all be answered.
    this.checkBan(address);
    if (proof !== undefined && proof !== false) {
      this.bans.succeeded(address, user);
      return proof;
    }
    metrics.authFailures.inc();
    this.#log.warn({ address, user }, "password authentication failed");
    if (this.bans.failed(address, user)) this.#log.warn({ address }, "banned after too many failed logins");
    throw new PgError(SqlState.invalidPassword, `password authentication failed for user "${user}"`);
  }

  checkBan(address: string): void {
    const seconds = this.bans.secondsLeft(address);
    if (seconds === 0) return;
    metrics.rateLimitRejects.inc();
    const message = `too many failed authentication attempts from ${address}`;
    throw new PgError(SqlState.invalidAuthorizationSpecification, message, {
      hint: `The address is banned for another ${seconds} s (rate_limit.ban_duration).`,
    });
  }

  /** Counts a session against the connection limits. Gives the function to call, once, when it ends. */
  takeSlot(address: string): () => void {
    const refusal = this.#slots.refusal(address);
    if (refusal) {
      metrics.rateLimitRejects.inc();
      throw refusal;
    }
    return this.#slots.take(address);
  }

  /** The error that ends a session whose rights a reload has changed or taken away. */
  revocation(login: Login): PgError | undefined {
    try {
      if (haveSameRights(login, this.identity.access.login(login.user, login.database))) return undefined;
    } catch (error) {
      if (!(error instanceof PgError)) throw error;
    }
    return new PgError(SqlState.adminShutdown, "terminating connection due to administrator command", {
      detail: `The configuration no longer gives user "${login.user}" the access that this session had.`,
      severity: "FATAL",
    });
  }
}
