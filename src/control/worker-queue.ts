import { PgError, SqlState } from "../errors.js";

const EVICTION_INTERVAL_MS = 100;

interface Waiter<Worker> {
  readonly databaseId: string;
  readonly timer: NodeJS.Timeout;
  resolve(worker: Worker | undefined): void;
  reject(error: unknown): void;
}

/** Logins that wait for a worker, served in the order in which they came. */
export class WorkerQueue<Worker> {
  readonly #waiters = new Map<number, Waiter<Worker>>();
  #evicting: NodeJS.Timeout | undefined;

  constructor(
    private readonly timeoutMs: number,
    /** Gives the database a worker, if there is one to be had. */
    private readonly assign: (databaseId: string) => Worker | undefined,
    private readonly evict: () => Promise<void>,
  ) {}

  /** Gives undefined to a waiter that has left or was dismissed. */
  join(databaseId: string, waiter: number): Promise<Worker | undefined> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => this.#remove(waiter)?.reject(noWorker()), this.timeoutMs);
      this.#waiters.set(waiter, { databaseId, timer, resolve, reject });
      this.advance();
    });
  }

  leave(waiter: number): void {
    this.#remove(waiter)?.resolve(undefined);
  }

  dismiss(): void {
    for (const waiter of this.#waiters.keys()) this.leave(waiter);
  }

  advance(): void {
    for (const [waiter, { databaseId }] of this.#waiters) {
      try {
        const worker = this.assign(databaseId);
        if (worker) this.#remove(waiter)?.resolve(worker);
      } catch (error) {
        this.#remove(waiter)?.reject(error);
      }
    }
    if (this.#waiters.size === 0) return;
    this.#evicting ??= setTimeout(async () => {
      if (this.#waiters.size > 0) await this.evict();
      this.#evicting = undefined;
      this.advance();
    }, EVICTION_INTERVAL_MS);
  }

  #remove(key: number): Waiter<Worker> | undefined {
    const waiter = this.#waiters.get(key);
    clearTimeout(waiter?.timer);
    this.#waiters.delete(key);
    return waiter;
  }
}

function noWorker(): PgError {
  return new PgError(SqlState.tooManyConnections, "timed out waiting for a free worker process", {
    detail: "Every worker is serving another database.",
    hint: "The limits are max_workers and worker_queue_timeout.",
  });
}
