import type { Duplex } from "node:stream";
import { isDeepStrictEqual } from "node:util";
import { type EngineConfig, haveSameRights, type Login } from "../config/index.js";
import { type Connection, type Database, DatabasePool } from "../engine/index.js";
import { PgError, SqlState } from "../errors.js";
import { type SessionContext, serveSession, sessionScripts, sessionTables } from "../session/index.js";
import type { Activity, Backends, Session, SessionObserver, SessionStart } from "../session/start.js";
import { loadParser } from "../sql/index.js";
import type { Log } from "../telemetry/index.js";
import type { BackendKey } from "../wire/index.js";
import type { Arrival, Backend } from "./backend.js";
import { endsWithin } from "./deadline.js";

const REVOKED_SESSIONS_MS = 1000;

/** Plain data, so that a control plane can send it to its workers. */
export interface HostSettings {
  readonly engine: EngineConfig;
  /** Zero for no limit. */
  readonly idleTimeoutMs: number;
  readonly serverStart: number;
}

interface HostOptions {
  readonly settings: HostSettings;
  readonly log: Log;
  readonly onQuery: SessionObserver["query"];
  readonly onDatabasesChanged?: () => void;
  /** All the server's sessions, where there are more than this process's. */
  readonly backends?: Backends;
}

interface Hosted {
  readonly session: Session;
  readonly arrival: Arrival;
}

/** The databases and sessions of one process: a standalone server, or a worker. */
export class SessionHost implements Backend, Backends {
  readonly pool: DatabasePool<SessionContext>;
  readonly #options: HostOptions;
  readonly #sessions = new Map<number, Hosted>();
  readonly #sessionsByDatabase = new WeakMap<Database, Set<Session>>();

  constructor(options: HostOptions) {
    this.#options = options;
    this.pool = new DatabasePool({
      config: options.settings.engine,
      scripts: sessionScripts,
      tables: sessionTables,
      log: options.log,
      onOpen: options.onDatabasesChanged,
      onClose: options.onDatabasesChanged,
    });
    // Ahead of the first login, which would otherwise wait for it.
    void loadParser();
  }

  serve(stream: Duplex, arrival: Arrival, restore?: SessionStart["restore"]): Session {
    const { settings, log, onQuery, backends = this } = this.#options;
    const { login, key } = arrival;
    const who = { user: login.user, database: login.target.name };
    const session: Session = serveSession(stream, {
      ...arrival,
      restore,
      backends,
      idleTimeoutMs: settings.idleTimeoutMs || undefined,
      serverStart: settings.serverStart,
      observer: { query: onQuery, fault: (err) => log.error({ ...who, err }, "internal error in a session") },
      connect: async () => {
        const connection = await this.#connect(login).catch((error) => {
          log.error(who, `cannot open the database: ${error.message}`);
          throw error;
        });
        this.#endWith(connection.database, session);
        return connection;
      },
    });
    const hosted = { session, arrival };
    this.#sessions.set(key.processId, hosted);
    void session.done.then(() => {
      if (this.#sessions.get(key.processId) === hosted) this.#sessions.delete(key.processId);
    });
    return session;
  }

  find(processId: number): Session | undefined {
    return this.#sessions.get(processId)?.session;
  }

  cancel({ processId, secretKey }: BackendKey): void {
    const hosted = this.#sessions.get(processId);
    if (hosted?.arrival.key.secretKey === secretKey) hosted.session.cancel();
  }

  async list(): Promise<Activity[]> {
    return Array.from(this.#sessions.values(), ({ session }) => session.activity());
  }

  signal(processId: number, signal: "cancel" | "terminate"): void {
    this.find(processId)?.[signal]();
  }

  close(): Promise<void> {
    return this.pool.closeAll();
  }

  /** An open database keeps the configuration that it opened with, until the sessions that a reload ends are gone. */
  async #connect(login: Login): Promise<Connection<SessionContext>> {
    const { target } = login;
    let connection = await this.pool.connect(target);
    if (isDeepStrictEqual(connection.database.target, target)) return connection;
    await connection.close();
    const ending = [...this.#sessions.values()].filter(({ arrival }) => isSupersededBy(arrival.login, login));
    await endsWithin(REVOKED_SESSIONS_MS, Promise.all(ending.map(({ session }) => session.done)));
    connection = await this.pool.connect(target);
    if (connection.database.target.lake?.dataPath === target.lake?.dataPath) return connection;
    await connection.close();
    throw new PgError(SqlState.objectInUse, `database "${login.database}" is still open with another lake`, {
      hint: "It takes the new configuration once all its sessions have ended.",
    });
  }

  /** A database closes under its sessions when DuckDB invalidates it. The idle ones are told too, and at once. */
  #endWith(database: Database, session: Session): void {
    const known = this.#sessionsByDatabase.get(database);
    const sessions = (known ?? new Set()).add(session);
    void session.done.then(() => sessions.delete(session));
    if (known) return;
    this.#sessionsByDatabase.set(database, sessions);
    database.beforeClose(async () => {
      for (const each of sessions) each.terminate(databaseFailed());
    });
  }
}

function isSupersededBy(old: Login, current: Login): boolean {
  if (old.target.id !== current.target.id) return false;
  if (!isDeepStrictEqual(old.target.lake, current.target.lake)) return true;
  return old.user === current.user && !haveSameRights(old, { ...current, database: old.database });
}

function databaseFailed(): PgError {
  return new PgError(SqlState.crashShutdown, "terminating connection because DuckDB failed and closed the database", {
    hint: "In a moment you should be able to reconnect to the database and repeat your command.",
  });
}
