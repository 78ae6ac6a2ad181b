import { type ChildProcess, fork } from "node:child_process";
import { randomBytes } from "node:crypto";
import type { Socket } from "node:net";
import { messageOf } from "../config/index.js";
import { PgError, SqlState } from "../errors.js";
import { endsWithin } from "../server/index.js";
import { type Log, recordQuery } from "../telemetry/index.js";
import { closed, connectTo, ignore, note, openRpc, type Remote } from "./link.js";
import {
  type ControlApi,
  type Hello,
  PROTOCOL_VERSION,
  type WorkerAddress,
  type WorkerApi,
  type WorkerSettings,
  type WorkerState,
} from "./protocol.js";
import { Silence } from "./silence.js";
import { newSocketPath } from "./socket-folder.js";

const START_TIMEOUT_MS = 60_000;
const TOKEN_BYTES = 32;

export interface WorkerContext {
  readonly settings: WorkerSettings;
  readonly log: Log;
  /** What this worker's calls are answered by. */
  api(worker: WorkerProcess): ControlApi;
}

/** A worker, as its control plane sees it: one that it started, or one that it took over. */
export class WorkerProcess {
  readonly address: WorkerAddress;
  /** False if it failed to start. */
  readonly ready: Promise<boolean>;
  readonly exited: Promise<void>;
  readonly databases = new Set<string>();
  /** When it was last given a database; it has had no time to get the first session of a newer one. */
  assignedAt = 0;
  /** It runs code or settings that a rolling update replaces, and gets no new databases. */
  isStale = false;
  /** It has been told to exit. */
  isLeaving = false;
  openDatabases = 0;
  idleMs = 0;
  #link: Socket | undefined;
  #rpc: Remote<WorkerApi> | undefined;
  #memoryBudget = 0;
  #isChecking = false;
  readonly #silence: Silence;
  readonly #log: Log;

  private constructor(address: WorkerAddress, context: WorkerContext, child?: ChildProcess) {
    this.address = address;
    this.#silence = new Silence(address.pid);
    this.#log = context.log.child({ worker: address.pid });
    this.ready = this.#connect(context, child);
    this.exited = this.ready.then(() => this.#link && closed(this.#link));
  }

  /** Runs the file that this process was started as, so an update gets the code that is installed now. */
  static start(socketFolder: string | undefined, context: WorkerContext): WorkerProcess {
    const socket = newSocketPath(socketFolder);
    const token = randomBytes(TOKEN_BYTES).toString("hex");
    const args = ["--mode", "duckdb-service", "--duckdb-listen", socket, "--log-level", context.log.level];
    const child = fork(process.argv[1] ?? "", args, {
      env: { ...process.env, DUCKGRES_DUCKDB_TOKEN: token },
      stdio: ["ignore", "ignore", "inherit", "ipc"],
      // Ctrl-C goes to a whole process group, and workers must stop after their sessions, not with them.
      detached: true,
    });
    return new WorkerProcess({ pid: child.pid ?? 0, socket, token }, context, child);
  }

  static adopt({ databases, isStale, ...address }: WorkerState, context: WorkerContext): WorkerProcess {
    const worker = new WorkerProcess(address, context);
    worker.isStale = isStale;
    for (const id of databases) worker.databases.add(id);
    return worker;
  }

  get state(): WorkerState {
    return { ...this.address, databases: [...this.databases], isStale: this.isStale };
  }

  /** Gives undefined if the worker is gone. */
  async call<Result>(work: (api: Remote<WorkerApi>) => Promise<Result>): Promise<Result | undefined> {
    await this.ready;
    return this.#rpc && work(this.#rpc).catch(ignore);
  }

  async refresh(): Promise<void> {
    const report = await this.call((api) => api.report());
    if (report === undefined) return;
    for (const id of report.owned) this.databases.add(id);
    for (const id of report.released) this.databases.delete(id);
    for (const [seconds, failed] of report.queries) recordQuery(seconds, failed);
    this.openDatabases = report.open;
    this.idleMs = report.idleMs;
  }

  setMemoryBudget(bytes: number): void {
    if (bytes === this.#memoryBudget) return;
    this.#memoryBudget = bytes;
    void this.call((api) => api.setMemoryBudget(bytes));
  }

  checkHealth(intervalMs: number, timeoutMs: number): void {
    if (this.#rpc === undefined) return;
    if (this.#silence.ms >= timeoutMs) {
      this.#log.error("the worker fails its health check; killing it");
      this.#kill();
      return;
    }
    this.#silence.add(intervalMs);
    if (this.#isChecking) return;
    this.#isChecking = true;
    void this.#passesCheck(this.#rpc).then((passes) => {
      this.#isChecking = false;
      if (passes) this.#silence.ms = 0;
    });
  }

  /** Lets go of a worker that another control plane has taken over. */
  disconnect(): void {
    this.#link?.destroy();
  }

  async #connect(context: WorkerContext, child: ChildProcess | undefined): Promise<boolean> {
    try {
      if (child) await listening(child);
      const link = connectTo(this.address.socket);
      link.write(
        note({
          version: PROTOCOL_VERSION,
          token: this.address.token,
          kind: "control",
          settings: context.settings,
        } satisfies Hello),
      );
      this.#link = link;
      this.#rpc = openRpc<WorkerApi>(link, context.api(this));
      // Any answer shows that it has taken the link.
      await this.#rpc.activity();
      // The worker now lives as long as it has a link, to this control plane or to a later one.
      if (child?.connected) child.disconnect();
      child?.once("exit", (code, signal) => code !== 0 && this.#log.warn({ code, signal }, "worker exit status"));
      this.#log.info(child ? "worker started" : "worker taken over");
      return true;
    } catch (error) {
      this.#log.error(`cannot ${child ? "start" : "reach"} a worker: ${messageOf(error)}`);
      child?.kill("SIGKILL");
      this.disconnect();
      return false;
    }
  }

  async #passesCheck(api: Remote<WorkerApi>): Promise<boolean> {
    try {
      await api.check();
      return true;
    } catch (error) {
      this.#log.debug(`health check failed: ${messageOf(error)}`);
      // A database whose memory is all taken by a large query is busy, not ill.
      return error instanceof PgError && error.code === SqlState.outOfMemory;
    }
  }

  #kill(): void {
    try {
      process.kill(this.address.pid, "SIGKILL");
    } catch {
      this.disconnect();
    }
  }
}

async function listening(child: ChildProcess): Promise<void> {
  const message = new Promise((resolve, reject) => {
    child.once("message", resolve).on("error", reject);
    child.once("exit", (code, signal) => reject(new Error(`it exited with ${signal ?? `code ${code}`}`)));
  });
  if (!(await endsWithin(START_TIMEOUT_MS, message))) throw new Error("it did not come up in time");
}
