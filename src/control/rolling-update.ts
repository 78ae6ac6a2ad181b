import { setTimeout as sleep } from "node:timers/promises";
import type { Fleet } from "./fleet.js";
import type { WorkerProcess } from "./worker-process.js";

/** Between attempts at the workers whose sessions could not move yet. */
const ROUND_PAUSE_MS = 250;
const FAILED_START_PAUSE_MS = 5000;

/** Replaces a fleet's workers one at a time. A worker that has to be waited for does not hold up the others. */
export class RollingUpdate {
  readonly #fleet: Fleet;
  /** The stale workers for which a new one has been started. */
  readonly #replaced = new WeakSet<WorkerProcess>();
  #isRunning = false;

  constructor(fleet: Fleet) {
    this.#fleet = fleet;
  }

  /** Nothing changes unless a new worker starts, so a broken installation leaves the old workers serving. */
  async start(): Promise<void> {
    const { log, workers: old } = this.#fleet;
    const [first] = old;
    log.info({ workers: old.length }, "rolling update started");
    if (first && !this.#isRunning) {
      if (!(await this.#fleet.startWorker().ready)) return log.error("rolling update abandoned");
      this.#replaced.add(first);
    }
    for (const worker of old) worker.isStale = true;
    await this.#run();
  }

  /** Goes on with an update that was under way when the workers were taken over. */
  async resume(): Promise<void> {
    if (this.#stale.length > 0) await this.#run();
  }

  get #stale(): WorkerProcess[] {
    return this.#fleet.isRunning ? this.#fleet.workers.filter((worker) => worker.isStale) : [];
  }

  async #run(): Promise<void> {
    if (this.#isRunning) return;
    this.#isRunning = true;
    const deadline = Date.now() + this.#fleet.config.options.handover_drain_timeout;
    while (this.#stale.length > 0) {
      for (const worker of this.#stale) await this.#replace(worker, Date.now() >= deadline);
      if (this.#stale.length > 0) await sleep(ROUND_PAUSE_MS);
    }
    this.#isRunning = false;
    if (this.#fleet.isRunning) this.#fleet.log.info("rolling update finished");
  }

  async #replace(worker: WorkerProcess, force: boolean): Promise<void> {
    if (this.#stale.includes(worker) && !this.#replaced.has(worker) && this.#fleet.hasRoom) {
      if (!(await this.#fleet.startWorker().ready)) return sleep(FAILED_START_PAUSE_MS);
      this.#replaced.add(worker);
    }
    if (!this.#stale.includes(worker)) return;
    worker.isLeaving = true;
    worker.isLeaving = (await worker.call((api) => api.vacate(force))) !== false;
    if (worker.isLeaving) await worker.exited;
  }
}
