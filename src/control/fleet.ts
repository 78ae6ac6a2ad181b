import { availableParallelism } from "node:os";
import type { Config } from "../config/index.js";
import { PgError, SqlState } from "../errors.js";
import { endsWithin } from "../server/index.js";
import type { Activity } from "../session/start.js";
import { type Log, metrics } from "../telemetry/index.js";
import type { BackendKey } from "../wire/index.js";
import { chooseWorker, hasRoom } from "./placement.js";
import type { Directory, FleetState, Signal, WorkerAddress } from "./protocol.js";
import type { Reaper } from "./reaper.js";
import { removeSocket } from "./socket-folder.js";
import { type WorkerContext, WorkerProcess } from "./worker-process.js";
import { WorkerQueue } from "./worker-queue.js";

const LONGEST_TICK_MS = 1000;
/** How long a question to all workers waits for one that is slow or hung. */
const POLL_TIMEOUT_MS = 2000;
/** A worker is not evicted this soon after getting a database, whose first session is on its way. */
const ARRIVAL_GRACE_MS = 500;

/** The workers of a control plane: which one owns each database, and how many there are. */
export class Fleet implements Directory {
  readonly config: Config;
  readonly log: Log;
  readonly #context: WorkerContext;
  readonly #reaper: Reaper;
  readonly #workers = new Set<WorkerProcess>();
  readonly #queue: WorkerQueue<WorkerProcess>;
  readonly #ticker: NodeJS.Timeout;
  #phase: "running" | "stopping" | "handed over" = "running";

  /** Takes over the workers in `state`. */
  constructor(config: Config, log: Log, reaper: Reaper, state: FleetState) {
    const { options } = config;
    this.config = config;
    this.log = log;
    this.#reaper = reaper;
    this.#context = {
      log,
      settings: {
        engine: config.engine,
        idleTimeoutMs: options.idle_timeout,
        serverStart: state.serverStart,
        shutdownTimeoutMs: options.shutdown_timeout,
      },
      api: (worker) => ({
        activity: () => this.#activity(),
        signal: (processId, signal) => this.signal(processId, signal),
        changed: () => worker.refresh().then(() => this.#shareMemory()),
      }),
    };
    this.#queue = new WorkerQueue(
      options.worker_queue_timeout,
      (id) => this.#assign(id),
      () => this.#evict(),
    );
    for (const worker of state.workers) this.#add(WorkerProcess.adopt(worker, this.#context));
    const tickMs = Math.min(LONGEST_TICK_MS, options.worker_health_timeout / 2, options.worker_idle_timeout);
    this.#ticker = setInterval(() => this.#tick(tickMs), tickMs);
  }

  get workers(): WorkerProcess[] {
    return [...this.#workers];
  }

  get isRunning(): boolean {
    return this.#phase === "running";
  }

  /** Starts workers up to `min_workers`. False if one of them fails. */
  async warm(): Promise<boolean> {
    const missing = this.config.options.min_workers - this.#workers.size;
    const started = Array.from({ length: this.isRunning ? missing : 0 }, () => this.startWorker().ready);
    return (await Promise.all(started)).every(Boolean);
  }

  startWorker(): WorkerProcess {
    return this.#add(WorkerProcess.start(this.config.options.socket_dir, this.#context));
  }

  get hasRoom(): boolean {
    return hasRoom(this.workers, this.config.options);
  }

  async place(databaseId: string, waiter: number): Promise<WorkerAddress | undefined> {
    if (this.#phase === "stopping")
      throw new PgError(SqlState.cannotConnectNow, "the database system is shutting down");
    if (!this.isRunning) return undefined;
    const worker = this.#owner(databaseId) ?? (await this.#queue.join(databaseId, waiter));
    if (worker === undefined || (await worker.ready)) return worker?.address;
    throw new PgError(SqlState.insufficientResources, "could not start a worker process", {
      hint: "The server's log has the reason.",
    });
  }

  abandon(waiter: number): void {
    this.#queue.leave(waiter);
  }

  cancel(key: BackendKey): void {
    for (const worker of this.#workers) void worker.call((api) => api.cancel(key));
  }

  signal(processId: number, signal: Signal): void {
    for (const worker of this.#workers) void worker.call((api) => api.signal(processId, signal));
  }

  /** Learns what each worker owns, and adds its statements to the metrics. */
  async refresh(): Promise<void> {
    await endsWithin(POLL_TIMEOUT_MS, Promise.all(this.workers.map((worker) => worker.refresh())));
    this.#shareMemory();
  }

  /** Ends this fleet's rule. Its links stay, and keep the workers alive, until `disconnect`. */
  async handOver(): Promise<FleetState> {
    this.#phase = "handed over";
    clearInterval(this.#ticker);
    this.#queue.dismiss();
    await Promise.all(this.workers.map((worker) => worker.ready));
    return { serverStart: this.#context.settings.serverStart, workers: this.workers.map((worker) => worker.state) };
  }

  disconnect(): void {
    for (const worker of this.#workers) worker.disconnect();
  }

  /** Health checks go on meanwhile, so that a hung worker cannot hold this up. */
  async stop(): Promise<void> {
    this.#phase = "stopping";
    this.#queue.dismiss();
    for (const worker of this.#workers) {
      worker.isLeaving = true;
      void worker.call((api) => api.stop());
    }
    await Promise.all(this.workers.map((worker) => worker.exited));
    clearInterval(this.#ticker);
  }

  #add(worker: WorkerProcess): WorkerProcess {
    this.#workers.add(worker);
    this.#reaper.watch(worker);
    metrics.workersActive.set(this.#workers.size);
    void worker.ready.then(() => this.#shareMemory());
    void worker.exited.then(() => {
      this.#workers.delete(worker);
      if (this.#phase === "handed over") return;
      const facts = { worker: worker.address.pid, databases: [...worker.databases] };
      if (worker.isLeaving) this.log.info(facts, "worker retired");
      else this.log.error(facts, "worker died");
      removeSocket(worker.address.socket);
      metrics.workersActive.set(this.#workers.size);
      this.#queue.advance();
      this.#shareMemory();
    });
    return worker;
  }

  #owner(databaseId: string): WorkerProcess | undefined {
    return this.workers.find((worker) => worker.databases.has(databaseId));
  }

  #assign(databaseId: string): WorkerProcess | undefined {
    const owner = this.#owner(databaseId);
    if (owner) return owner;
    const choice = chooseWorker(this.workers, this.config.options, availableParallelism());
    if (choice === "wait") return undefined;
    const worker = choice === "new" ? this.startWorker() : choice;
    worker.databases.add(databaseId);
    worker.assignedAt = Number.POSITIVE_INFINITY;
    void worker.ready.then(() => {
      worker.assignedAt = Date.now();
      this.log.debug({ worker: worker.address.pid, database: databaseId }, "database placed");
    });
    return worker;
  }

  /** Makes room for a waiting login, if some worker has no sessions. */
  async #evict(): Promise<void> {
    if (this.workers.some((worker) => worker.isLeaving)) return;
    for (const worker of this.workers.toSorted((one, other) => other.idleMs - one.idleMs)) {
      if (Date.now() - worker.assignedAt > ARRIVAL_GRACE_MS && (await this.#retire(worker))) return;
    }
  }

  async #retire(worker: WorkerProcess): Promise<boolean> {
    worker.isLeaving = true;
    worker.isLeaving = (await worker.call((api) => api.retire())) !== false;
    return worker.isLeaving;
  }

  #tick(tickMs: number): void {
    const { options } = this.config;
    for (const worker of this.#workers) worker.checkHealth(tickMs, options.worker_health_timeout);
    if (!this.isRunning) return;
    void this.warm();
    void this.refresh();
    const staying = this.workers.filter((worker) => !worker.isLeaving);
    if (staying.some((worker) => worker.isStale)) return;
    const idle = staying.filter(
      ({ idleMs, assignedAt }) => Math.min(idleMs, Date.now() - assignedAt) >= options.worker_idle_timeout,
    );
    for (const worker of idle.slice(0, Math.max(0, staying.length - options.min_workers))) void this.#retire(worker);
  }

  /** Every open database gets the same share, whichever worker it is in. An empty worker is ready for its first. */
  #shareMemory(): void {
    if (!this.isRunning) return;
    const open = this.workers.reduce((sum, worker) => sum + worker.openDatabases, 0);
    for (const worker of this.#workers) {
      const share = worker.openDatabases > 0 ? worker.openDatabases / open : 1 / (open + 1);
      worker.setMemoryBudget(Math.floor(this.config.engine.memoryBudget * share));
    }
  }

  async #activity(): Promise<Activity[]> {
    const found: Activity[] = [];
    const ask = async (worker: WorkerProcess) => found.push(...((await worker.call((api) => api.activity())) ?? []));
    await endsWithin(POLL_TIMEOUT_MS, Promise.all(this.workers.map(ask)));
    return found;
  }
}
