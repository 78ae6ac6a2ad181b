import type { Login } from "../config/model.js";
import type { Connection } from "../engine/index.js";
import type { PgError } from "../errors.js";
import type { BackendKey } from "../wire/index.js";
import type { SessionContext } from "./context.js";
import type { SessionState } from "./moving.js";

/** What a session needs of the process that runs it. */
export interface SessionStart {
  readonly login: Login;
  /** The start-up packet's parameters: `options` and settings. `user` and `database` are ignored. */
  readonly parameters: Readonly<Record<string, string>>;
  readonly key: BackendKey;
  readonly client?: ClientAddress;
  readonly backends: Backends;
  readonly observer: SessionObserver;
  /** A client that sends nothing for this long is told 57P05. Undefined for no limit. */
  readonly idleTimeoutMs: number | undefined;
  /** When the server started, in milliseconds since 1970. */
  readonly serverStart: number;
  /** The true values of settings that describe the server: `port`, `max_connections`. */
  readonly serverSettings?: Readonly<Record<string, string>>;
  /** From `detach`. The client has had its greeting, and gets none. */
  readonly restore?: SessionState;
  /** The session closes the connection. */
  connect(): Promise<Connection<SessionContext>>;
}

export interface ClientAddress {
  readonly address: string;
  readonly port: number;
  /** The address that it connected to. */
  readonly serverAddress?: string;
  readonly tls?: { readonly version: string; readonly cipher: string };
}

/** Every session of the server, in whichever process it runs. The caller checks permissions. */
export interface Backends {
  list(): Promise<readonly Activity[]>;
  /** Does nothing if the session is gone. */
  signal(processId: number, signal: "cancel" | "terminate"): void;
}

/** What one session is doing, as plain JSON. Times are milliseconds since 1970. */
export interface Activity {
  readonly processId: number;
  readonly user: string;
  readonly database: string;
  readonly applicationName: string;
  readonly client?: ClientAddress;
  readonly state: "active" | "idle" | "idle in transaction" | "idle in transaction (aborted)";
  readonly query: string;
  readonly waitingFor?: "client" | "sleep" | "advisory lock" | "conflict";
  readonly backendStart: number;
  readonly transactionStart?: number;
  readonly queryStart?: number;
  readonly stateChange: number;
}

export interface SessionObserver {
  /** Once for each execution of a statement, and for each statement that fails before it runs. */
  query(seconds: number, failed: boolean): void;
  /** Something other than a `PgError` was thrown. The client is told XX000, without the cause. */
  fault(error: unknown): void;
}

/** A session that is being served on a stream. */
export interface Session {
  /** Resolves when the session has let go of its connection and its stream. Never rejects. */
  readonly done: Promise<void>;
  /** Fails the running statement, if there is one, with 57014. */
  cancel(): void;
  /** Ends the session now with a FATAL error, by default 57P01. */
  terminate(error?: PgError): void;
  /** Ends the session with 57P01 as soon as it is idle outside a transaction. */
  drain(): void;
  activity(): Activity;
  /** It has something that cannot move to another process, such as a temporary table or a cursor. */
  readonly pinned: boolean;
  /** Resolves when it is next idle outside a transaction and not pinned. It then takes no message until `resume`. */
  pause(): Promise<void>;
  /** Also withdraws a pause that has not begun. */
  resume(): void;
  /** Ends a paused session, leaving its stream open and paused. `unread` goes before what the stream still gives. */
  detach(): Promise<{ readonly state: SessionState; readonly unread: Buffer }>;
}
