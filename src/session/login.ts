import type { PgError } from "../errors.js";
import type { BackendKey } from "../wire/index.js";

/** Who a session runs for. Plain data, so that a control plane can send it to a worker. */
export interface Login {
  readonly user: string;
  /** The name that the client asked for. */
  readonly database: string;
  readonly superuser: boolean;
  /** No setting lifts this. */
  readonly readOnly: boolean;
  /** The user's SQL goes to DuckDB untouched. */
  readonly passthrough: boolean;
  /** The start-up packet's parameters: `options` and settings. `user` and `database` are ignored. */
  readonly parameters: readonly (readonly [name: string, value: string])[];
  readonly client?: { readonly address: string; readonly port: number };
  /** Chosen by a control plane, which keeps process ids unique across workers. Otherwise the session makes one. */
  readonly key?: BackendKey;
}

/** What sessions tell the process that runs them. */
export interface SessionObserver {
  /** Once for each execution of a statement, and for each statement that fails before it runs. */
  queryFinished(seconds: number, error: PgError | undefined): void;
  /** Something other than a `PgError` was thrown. The client is told XX000, without the cause. */
  fault(error: unknown, login: Login): void;
}

export interface SessionOptions {
  /** A client that sends nothing for this long is told 57P05. Undefined for no limit. */
  readonly idleTimeoutMs: number | undefined;
  readonly observer: SessionObserver;
}
