import { schemaOf } from "../catalog/index.js";
import type { Snapshot } from "../catalog/model.js";
import type { Login } from "../config/model.js";
import { openSchemaSession, type SchemaSession } from "../ddl/index.js";
import type { Connection } from "../engine/index.js";
import { type Notice, PgError, SqlState } from "../errors.js";
import { confine, readOnlyRefusal, type Sandbox } from "../sandbox/index.js";
import { type Environment, loadParser } from "../sql/index.js";
import type { Format } from "../wire/index.js";
import { AdvisoryLocks } from "./advisory-locks.js";
import { type SessionContext, sessionContext } from "./context.js";
import { EngineSettings } from "./engine-settings.js";
import { Portals } from "./portals.js";
import { PreparedStatements } from "./prepared.js";
import { Running } from "./running.js";
import { type EffectiveSettings, Settings } from "./settings/settings.js";
import { startupSettings } from "./settings/startup-options.js";
import type { Activity, SessionStart } from "./start.js";
import { EngineTransaction } from "./transaction/engine-transaction.js";
import { Transaction } from "./transaction/transaction.js";

/** What a statement can say to its client besides rows. */
export interface Client {
  notice(notice: Notice): void;
  readonly copy: {
    /** Asks for the data. The iteration throws if the client gives up or goes away. */
    receive(format: Format, columnCount: number): AsyncIterable<Buffer>;
    /** Whole messages. Waits while the client is behind. */
    send(bytes: Buffer): Promise<void>;
  };
}

/** `pg_stat_activity` shows this much of a query, as PostgreSQL does. */
const ACTIVITY_QUERY_LENGTH = 1023;

/** One session's state, whatever the protocol. `statements.ts` has what is done with it. */
export class Backend {
  readonly login: Login;
  readonly running: Running;
  readonly transaction: Transaction;
  readonly engineSettings: EngineSettings;
  readonly advisoryLocks: AdvisoryLocks;
  readonly sandbox: Sandbox;
  readonly statements = new PreparedStatements();
  readonly portals = new Portals();
  /** All sessions of the server, as of the last statement that asked. */
  sessions: readonly Activity[] = [];
  /** It has run ATTACH, which lasts only as long as this process has the database open. */
  hasAttached = false;
  query = "";
  queryStart: number | undefined;
  readonly startedAt: number;
  #idleSince: number | undefined = Date.now();
  /** When the first message after ReadyForQuery was taken, by `performance.now()`. */
  #askedAt = performance.now();
  #schema: SchemaSession | undefined;
  #environment: { readonly of: readonly [Snapshot, EffectiveSettings]; readonly value: Environment } | undefined;

  private constructor(
    readonly start: SessionStart,
    readonly client: Client,
    readonly settings: Settings,
    readonly connection: Connection<SessionContext>,
  ) {
    this.login = start.login;
    this.startedAt = start.restore?.backendStart ?? Date.now();
    this.sandbox = confine(connection, this.login);
    this.running = new Running((reason) => connection.interrupt(reason));
    this.engineSettings = new EngineSettings(connection);
    this.advisoryLocks = new AdvisoryLocks(connection.database, start.key.processId, this.running);
    this.transaction = new Transaction(new EngineTransaction(this), this);
  }

  static async open(start: SessionStart, client: Client): Promise<Backend> {
    const settings = new Settings(start.login, start.serverSettings ?? {});
    for (const [name, value] of startupSettings(start.parameters)) settings.start(name, value);
    if (start.login.readOnly) settings.start("default_transaction_read_only", "on");
    await loadParser();
    const connection = await start.connect();
    try {
      const backend = new Backend(start, client, settings, connection);
      backend.#schema = await openSchemaSession({
        connection,
        processId: start.key.processId,
        environment: () => backend.environment,
        notice: (notice) => backend.notice(notice),
        signal: () => backend.running.signal,
        lockTimeout: () => Number(settings.get("lock_timeout")),
        readOnly: () => backend.transaction.readOnly,
        inTransaction: () => backend.transaction.engine.open,
        askedAt: () => backend.#askedAt,
        checksBodies: () => settings.get("check_function_bodies") === "on",
      });
      connection.context = sessionContext(backend);
      return backend;
    } catch (error) {
      await connection.close();
      throw error;
    }
  }

  get schema(): SchemaSession {
    if (!this.#schema) throw new Error("the session is not open yet");
    return this.#schema;
  }

  /** The same object for as long as nothing in it changes. */
  get environment(): Environment {
    const snapshot = this.schema.snapshot();
    const effective = this.settings.effective;
    const known = this.#environment;
    if (known && known.of[0] === snapshot && known.of[1] === effective) return known.value;
    const value: Environment = {
      schema: schemaOf(snapshot),
      database: this.login.database,
      user: this.login.user,
      searchPath: effective.searchPath,
      settings: effective.format,
      describe: (sql) => this.connection.describe(sql),
    };
    this.#environment = { of: [snapshot, effective], value };
    return value;
  }

  /** Statements go to DuckDB as written. */
  get passthrough(): boolean {
    return this.login.passthrough || this.engineSettings.elsewhere;
  }

  /** Before a statement is compiled or run: catches up with the schema, and DuckDB with the settings. */
  async refresh(): Promise<void> {
    await this.schema.refresh();
    await this.engineSettings.apply(this.settings.effective, this.schema.snapshot());
  }

  /** Before a statement runs in DuckDB, which would end the stream of any other. */
  async claimEngine(): Promise<void> {
    const { streaming } = this.portals;
    this.portals.streaming = undefined;
    // The other portal keeps its error for its reader, unless DuckDB's transaction went with it.
    await streaming?.hold().catch((error) => {
      this.running.check();
      if (this.transaction.engine.open) throw error;
    });
    await this.transaction.engine.catchUp();
    await this.refresh();
  }

  /** Null resets. */
  set(name: string, value: string | null, local: boolean): void {
    this.settings.set(name, value, local, (key, checked) => {
      if (this.login.readOnly && key.endsWith("transaction_read_only") && checked === "off") {
        throw readOnlyRefusal(this.login);
      }
      this.transaction.checkMode(key, checked);
      if (key === "search_path" && this.engineSettings.elsewhere) this.engineSettings.undoUse();
    });
  }

  /** `command` names the statement in the error. */
  checkWritable(command: string): void {
    if (this.login.readOnly) throw readOnlyRefusal(this.login);
    if (this.transaction.readOnly) {
      throw new PgError(SqlState.readOnlySqlTransaction, `cannot execute ${command} in a read-only transaction`);
    }
  }

  notice(notice: Notice): void {
    const least = this.settings.get("client_min_messages");
    const hidden = least === "error" || (least === "warning" && notice.severity === "NOTICE");
    if (!hidden || notice.severity === "INFO") this.client.notice(notice);
  }

  reportActive(query: string): void {
    this.query = query;
    this.queryStart = Date.now();
    if (this.#idleSince !== undefined) this.#askedAt = performance.now();
    this.#idleSince = undefined;
  }

  reportIdle(): void {
    this.#idleSince ??= Date.now();
  }

  activity(): Activity {
    const { status, state, startedAt } = this.transaction;
    const idle = ({ I: "idle", T: "idle in transaction", E: "idle in transaction (aborted)" } as const)[status];
    const active = this.#idleSince === undefined;
    return {
      processId: this.start.key.processId,
      user: this.login.user,
      database: this.login.database,
      applicationName: this.settings.get("application_name"),
      client: this.start.client,
      state: active ? "active" : idle,
      query: this.query.slice(0, ACTIVITY_QUERY_LENGTH),
      waitingFor: active ? this.running.waitingFor : "client",
      backendStart: this.startedAt,
      transactionStart: state === "idle" || state === "failed" ? undefined : startedAt,
      queryStart: this.queryStart,
      stateChange: this.#idleSince ?? this.queryStart ?? this.startedAt,
    };
  }

  /** Rolls back what is open. */
  async close(): Promise<void> {
    try {
      await this.connection.close();
      await this.portals.closeAll();
    } finally {
      this.transaction.engine.close();
      this.advisoryLocks.releaseSince(0);
      this.advisoryLocks.unlockAll();
      await this.schema.close();
    }
  }
}
