/**
 * What control planes and workers say to each other. A worker outlives the control plane that started it, so two
 * releases can meet here: a change that the older one would misread needs a new `PROTOCOL_VERSION`. That
 * goes for all that crosses a link: also the types named here, and the Arrow messages of a Flight SQL session.
 */
import type { Arrival, BanList } from "../server/index.js";
import type { HostSettings } from "../server/session-host.js";
import type { Activity, SessionStart } from "../session/start.js";
import type { BackendKey } from "../wire/index.js";

export const PROTOCOL_VERSION = 1;

export interface WorkerAddress {
  readonly pid: number;
  readonly socket: string;
  readonly token: string;
}

/** The first note on a connection to a worker. A worker that will not have it closes the connection. */
export type Hello = { readonly version: number; readonly token: string } & (ControlHello | SessionHello);

/** From here on the connection carries calls: `WorkerApi` one way and `ControlApi` the other. */
export interface ControlHello {
  readonly kind: "control";
  /** A worker keeps those of its first control plane. */
  readonly settings: WorkerSettings;
}

/** The worker answers with an empty note, and from there on the connection carries PostgreSQL's protocol. */
export interface SessionHello {
  readonly kind: "session";
  readonly arrival: Arrival;
  readonly restore?: SessionStart["restore"];
}

/**
 * To let a session go, a worker sends an empty note in place of a message. The control plane then closes its side,
 * and gets this as the last note.
 */
export interface Departure {
  readonly state: SessionStart["restore"];
  /** What the client has sent and the session has not read, in base64. */
  readonly unread: string;
}

export type Signal = "cancel" | "terminate" | "drain";

export interface WorkerSettings extends HostSettings {
  readonly shutdownTimeoutMs: number;
}

export interface Report {
  /** The databases that it has served and still owns. */
  readonly owned: readonly string[];
  /** Those that it has given up, and will not serve again. */
  readonly released: readonly string[];
  readonly open: number;
  /** How long it has had no sessions. */
  readonly idleMs: number;
  /** The statements since the last report. */
  readonly queries: readonly (readonly [seconds: number, failed: boolean])[];
}

export interface WorkerApi {
  /** Runs SQL in every open database. */
  check(): Promise<void>;
  report(): Report;
  setMemoryBudget(bytes: number): void;
  activity(): Promise<readonly Activity[]>;
  cancel(key: BackendKey): void;
  signal(processId: number, signal: Signal): void;
  /** Exits, unless it has sessions or data that is only in memory. True if it will. */
  retire(): boolean;
  /** Gives up each database whose sessions can move, or with `force` each of all. True if it will then exit. */
  vacate(force: boolean): Promise<boolean>;
  /** Drains its sessions, checkpoints and exits. */
  stop(): void;
}

/** What a worker may ask of its control plane. */
export interface ControlApi {
  activity(): Promise<readonly Activity[]>;
  signal(processId: number, signal: Signal): void;
  /** A database has opened or closed, so there is something new to report. Resolves once it has been asked. */
  changed(): Promise<void>;
}

/** Finds workers for sessions. After a handover, the old control plane asks the new one. */
export interface Directory {
  /** The worker that owns a database. Nothing means: ask again. */
  place(databaseId: string, waiter: number): Promise<WorkerAddress | undefined>;
  /** Takes the session with this process id out of the queue for workers. */
  abandon(waiter: number): unknown;
  cancel(key: BackendKey): unknown;
  signal(processId: number, signal: Signal): unknown;
}

export interface FleetState {
  readonly serverStart: number;
  readonly workers: readonly WorkerState[];
}

export interface WorkerState extends WorkerAddress {
  readonly databases: readonly string[];
  /** A rolling update has yet to replace it. */
  readonly isStale: boolean;
}

interface Estate {
  /** In the order in which their descriptors were sent. */
  readonly endpoints: readonly string[];
  readonly fleet: FleetState;
  readonly bans: BanList;
}

/** What a new control plane asks of the old one, in this order. */
export interface PredecessorApi {
  takeOver(offer: { readonly version: number; readonly pid: number; readonly dataDir: string }): Promise<Estate>;
  /** The new one is serving. Until this returns, the old one can take everything back. */
  confirm(): Promise<void>;
  /** The new one is shutting down on purpose, so its end is no reason to take over again. */
  stopping(): void;
}
