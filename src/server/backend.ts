import type { Duplex } from "node:stream";
import type { Session, SessionStart } from "../session/start.js";
import type { BackendKey } from "../wire/index.js";

/** A client that has logged in, as plain data. */
export type Arrival = Pick<SessionStart, "login" | "parameters" | "key" | "client" | "serverSettings">;

export type Served = Pick<Session, "done" | "drain" | "terminate">;

/** Where sessions run: in this process, or in workers. */
export interface Backend {
  /** Takes over a paused stream on which AuthenticationOk has been sent. */
  serve(stream: Duplex, arrival: Arrival): Served;
  /** Does nothing unless the key is that of a session. */
  cancel(key: BackendKey): void;
  /** Brings the metrics up to date, ahead of a scrape. */
  collectMetrics?(): Promise<void>;
  /** Checkpoints and closes every database. */
  close(): Promise<void>;
}
