import { isDeepStrictEqual } from "node:util";
import type { DatabaseTarget, EngineConfig } from "../config/model.js";
import { PgError, SqlState } from "../errors.js";
import type { Connection } from "./connection.js";
import { DATABASE_CATALOG, Instance } from "./database.js";
import { HIDDEN_SCHEMA } from "./format.js";
import { ScriptHost } from "./script-host.js";
import type { Scripts } from "./scripts.js";

const DEFAULT_IDLE_MS = 60_000;
const SHARE_DELAY_MS = 250;
const SHARE_RETRY_MS = 2000;
/** Below this DuckDB cannot run ordinary queries, so it wins over the budget. */
const MIN_MEMORY_SHARE = 32 * 1024 * 1024;

export interface PoolOptions<Context> extends Scripts<Context> {
  readonly config: EngineConfig;
  /** How long a database file stays open after its last session. */
  readonly idleMs?: number;
  readonly log?: { warn(fields: object, message: string): void };
  /** A database has started to open. `onClose` follows, also if opening fails. */
  onOpen?(id: string): void;
  /** A database was closed: it was idle, DuckDB invalidated it, or `close` was called. */
  onClose?(id: string): void;
}

interface Entry<Context> {
  readonly target: DatabaseTarget;
  readonly opening: Promise<Instance<Context>>;
  /** Once it is open. */
  instance?: Instance<Context>;
  sessions: number;
  idleTimer?: NodeJS.Timeout;
}

/** The open databases of a process, one instance each, sharing one memory budget. */
export class DatabasePool<Context> {
  readonly #entries = new Map<string, Entry<Context>>();
  readonly #closing = new Map<string, Promise<void>>();
  readonly #scripts: ScriptHost<Context>;
  #memoryBudget: number;
  #sharing: NodeJS.Timeout | undefined;
  /** The last round of setting the limits. One that overtook another would leave the older share in force. */
  #shared = Promise.resolve();
  #ended = false;

  constructor(private readonly options: PoolOptions<Context>) {
    this.#memoryBudget = options.config.memoryBudget;
    this.#scripts = new ScriptHost(options);
  }

  get openIds(): string[] {
    return [...this.#entries.keys()];
  }

  /** A session's connection. The database stays open until it is closed. */
  async connect(target: DatabaseTarget, context?: Context): Promise<Connection<Context>> {
    if (this.#ended) throw new PgError(SqlState.cannotConnectNow, "the database system is shutting down");
    if (this.#isOutdated(target)) void this.close(target.id);
    const entry = this.#entries.get(target.id) ?? this.#open(target);
    clearTimeout(entry.idleTimer);
    entry.sessions++;
    const instance = await entry.opening;
    const connection = await instance.connectSession(() => this.#release(target, entry));
    connection.context = context;
    return connection;
  }

  setMemoryBudget(bytes: number): void {
    this.#memoryBudget = bytes;
    this.#shareMemory();
  }

  /** Rejects unless every open database answers a query. One that is invalidated is closed instead. */
  async check(): Promise<void> {
    await this.#inEach(`FROM ${DATABASE_CATALOG}.${HIDDEN_SCHEMA}.format`);
  }

  /** Ends the database's connections, checkpoints it and frees its file. The next `connect` opens it again. */
  close(id: string): Promise<void> {
    const entry = this.#entries.get(id);
    if (!entry) return this.#closing.get(id) ?? Promise.resolve();
    this.#entries.delete(id);
    clearTimeout(entry.idleTimer);
    const closing = entry.opening
      .then(
        (instance) => instance.close(),
        () => {},
      )
      .catch((error) => this.options.log?.warn({ database: id, error: error.message }, "could not checkpoint"))
      .then(() => {
        if (this.#closing.get(id) === closing) this.#closing.delete(id);
        this.#shareMemory();
        this.options.onClose?.(id);
      });
    this.#closing.set(id, closing);
    return closing;
  }

  async closeAll(): Promise<void> {
    this.#ended = true;
    await Promise.all([...this.openIds, ...this.#closing.keys()].map((id) => this.close(id)));
  }

  /** The configuration was reloaded, and the instance, which is locked to the old one, can be spared. */
  #isOutdated(target: DatabaseTarget): boolean {
    const entry = this.#entries.get(target.id);
    if (entry?.sessions !== 0) return false;
    const keepsItsData = entry.target.file !== undefined || entry.target.lake !== undefined;
    return keepsItsData && !isDeepStrictEqual(entry.target, target);
  }

  #open(target: DatabaseTarget): Entry<Context> {
    const current = () => this.#entries.get(target.id) === entry;
    const onInvalidated = () => {
      if (!current()) return;
      this.options.log?.warn({ database: target.id }, "DuckDB invalidated the database; the next login reopens it");
      void this.close(target.id);
    };
    const warn = (error: Error, message: string) =>
      this.options.log?.warn({ database: target.id, error: error.message }, message);
    // Two instances must never have one file open, and the operating system's lock does not tell them apart.
    const opening: Promise<Instance<Context>> = Promise.resolve(this.#closing.get(target.id)).then(() =>
      Instance.open(target, {
        config: this.options.config,
        scripts: this.#scripts,
        memoryLimit: this.#memoryShare(),
        onInvalidated,
        warn,
      }),
    );
    const entry: Entry<Context> = { target, opening, sessions: 0 };
    this.#entries.set(target.id, entry);
    opening.then(
      (instance) => {
        entry.instance = instance;
        this.#shareMemory();
      },
      () => {
        if (current()) void this.close(target.id);
      },
    );
    this.options.onOpen?.(target.id);
    return entry;
  }

  #release(target: DatabaseTarget, entry: Entry<Context>): void {
    entry.sessions--;
    if (entry.sessions > 0 || target.file === undefined || this.#entries.get(target.id) !== entry) return;
    entry.idleTimer = setTimeout(() => this.close(target.id), this.options.idleMs ?? DEFAULT_IDLE_MS).unref();
  }

  #memoryShare(): number {
    const share = Math.max(MIN_MEMORY_SHARE, this.#memoryBudget / Math.max(1, this.#entries.size));
    return Math.floor(Math.min(share, this.options.config.memoryLimit ?? share));
  }

  /** Waits a moment, so that a burst of logins changes the limits once. */
  #shareMemory(delayMs = SHARE_DELAY_MS): void {
    this.#sharing ??= setTimeout(() => {
      this.#sharing = undefined;
      // A database whose running queries hold more than its new share keeps its limit until the next attempt.
      this.#shared = this.#shared
        .then(() => this.#inEach(`SET GLOBAL memory_limit = '${this.#memoryShare()}B'`))
        .catch(() => this.#shareMemory(SHARE_RETRY_MS));
    }, delayMs).unref();
  }

  /** One at a time, as these bypass admission. */
  async #inEach(sql: string): Promise<void> {
    let failure: unknown;
    for (const [id, entry] of [...this.#entries]) {
      await entry.instance?.administer(sql).catch((error) => {
        if (this.#entries.get(id) === entry) failure ??= error;
      });
    }
    if (failure) throw failure;
  }
}
