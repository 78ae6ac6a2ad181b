import { randomBytes } from "node:crypto";
import type { Login } from "../config/index.js";
import { PgError, SqlState } from "../errors.js";
import type { Link } from "./link.js";
import type { Result } from "./result.js";
import { type Execution, update } from "./statements.js";

/** What a client holds between calls. */
export type Held =
  | { readonly kind: "result"; readonly result: Result }
  | {
      readonly kind: "prepared statement";
      execution: Execution;
      readonly inferred: readonly number[];
      readonly link: Link | undefined;
    }
  | { readonly kind: "transaction"; readonly link: Link }
  | { readonly kind: "savepoint"; readonly link: Link; readonly name: string };

type HeldOf<Kind extends Held["kind"]> = Extract<Held, { kind: Kind }>;

const MAX_HANDLES = 10_000;
const NEVER_ABORTED = new AbortController().signal;

export function randomToken(): string {
  return randomBytes(24).toString("base64url");
}

/**
 * One client's state. Its statements run on one link, so that settings and temporary tables last. While a Flight
 * transaction has that link, statements outside the transaction, and further transactions, get one more.
 */
export class FlightSession {
  readonly token = randomToken();
  readonly createdAt = Date.now();
  lastUsed = this.createdAt;
  /** Calls in progress. */
  calls = 0;
  readonly links: Link[];
  readonly #handles = new Map<string, { readonly held: Held; lastUsed: number }>();
  #opening: Promise<unknown> | undefined;
  #closed = false;

  constructor(
    readonly login: Login,
    readonly first: Link,
    private readonly openLink: () => Promise<Link>,
  ) {
    this.links = [first];
  }

  get failure(): PgError | undefined {
    return this.links.find(({ failure }) => failure)?.failure;
  }

  /** Ending it now would lose something. */
  get busy(): boolean {
    return (
      this.calls > 0 || this.#all("result").length > 0 || this.links.some((link) => link.inTransaction && !link.failure)
    );
  }

  /** The link of a transaction, or with an empty id one that has none. */
  async link(transactionId?: Buffer): Promise<Link> {
    if (transactionId?.length) return this.find("transaction", transactionId).link;
    return this.#withFreeLink((link) => link);
  }

  hold(held: Held): Buffer {
    if (this.#handles.size >= MAX_HANDLES) {
      this.#discard(held);
      throw new PgError(
        SqlState.configurationLimitExceeded,
        `a session holds at most ${MAX_HANDLES} statements and results`,
      );
    }
    const id = randomToken();
    this.#handles.set(id, { held, lastUsed: Date.now() });
    return Buffer.from(id);
  }

  find<Kind extends Held["kind"]>(kind: Kind, id: Buffer): HeldOf<Kind> {
    const handle = this.#handles.get(id.toString());
    if (handle?.held.kind !== kind) {
      throw new PgError(SqlState.undefinedObject, `the ${kind} does not exist`, {
        detail: "It was closed, belongs to another session, or was unused for flight_handle_idle_ttl.",
      });
    }
    // A transaction is in use for as long as something of it is.
    const link = "link" in handle.held ? handle.held.link : undefined;
    for (const each of [handle, ...this.#all("transaction").filter(({ held }) => held.link === link)])
      each.lastUsed = Date.now();
    return handle.held as HeldOf<Kind>;
  }

  release(kind: Held["kind"], id: Buffer): void {
    if (this.#handles.get(id.toString())?.held.kind === kind) this.#handles.delete(id.toString());
  }

  async begin(): Promise<Buffer> {
    const { link, id } = await this.#withFreeLink((free) => ({
      link: free,
      id: this.hold({ kind: "transaction", link: free }),
    }));
    await update(link, { sql: "BEGIN" }, NEVER_ABORTED).catch((error) => {
      this.release("transaction", id);
      throw error;
    });
    return id;
  }

  async end(id: Buffer, sql: "COMMIT" | "ROLLBACK"): Promise<void> {
    const { link } = this.find("transaction", id);
    this.#forgetTransaction(link);
    const { tag } = await update(link, { sql }, NEVER_ABORTED);
    if (tag !== sql)
      throw new PgError(SqlState.inFailedSqlTransaction, "the transaction had failed, and was rolled back");
  }

  /** Drops the handles that were last used before then. A transaction is rolled back. */
  expire(before: number): void {
    if (this.calls > 0) return;
    for (const [id, { held, lastUsed }] of this.#handles) {
      if (lastUsed >= before || held.kind === "savepoint") continue;
      this.#handles.delete(id);
      this.#discard(held);
      if (held.kind !== "transaction") continue;
      this.#forgetTransaction(held.link);
      // Their statements would otherwise commit one by one, while the client counts on its transaction.
      this.#forget((other) => other.kind === "prepared statement" && other.link === held.link);
      update(held.link, { sql: "ROLLBACK" }, NEVER_ABORTED).catch(() => {});
    }
  }

  close(): void {
    this.#closed = true;
    for (const { held } of this.#handles.values()) this.#discard(held);
    this.#handles.clear();
    for (const link of this.links) link.close();
  }

  /** `take` runs before any other call can find the same link free. */
  async #withFreeLink<Value>(take: (link: Link) => Value): Promise<Value> {
    for (;;) {
      const taken = this.#all("transaction").map(({ held }) => held.link);
      const free = this.links.find((link) => !taken.includes(link));
      if (free) return take(free);
      this.#opening ??= this.openLink()
        .then((link) => {
          this.links.push(link);
          if (this.#closed) link.close();
        })
        .finally(() => {
          this.#opening = undefined;
        });
      await this.#opening;
    }
  }

  #all<Kind extends Held["kind"]>(kind: Kind): { held: HeldOf<Kind>; lastUsed: number }[] {
    return [...this.#handles.values()].filter(
      (handle): handle is { held: HeldOf<Kind>; lastUsed: number } => handle.held.kind === kind,
    );
  }

  #forgetTransaction(link: Link): void {
    this.#forget((held) => (held.kind === "transaction" || held.kind === "savepoint") && held.link === link);
  }

  #forget(matches: (held: Held) => boolean): void {
    for (const [id, { held }] of this.#handles) if (matches(held)) this.#handles.delete(id);
  }

  #discard(held: Held): void {
    if (held.kind === "result") held.result.abandon();
  }
}
