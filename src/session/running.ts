import { once } from "node:events";
import { setImmediate, setTimeout as sleep } from "node:timers/promises";
import { PgError, SqlState } from "../errors.js";
import type { Activity } from "./start.js";

type Wait = NonNullable<Activity["waitingFor"]>;

/** Work that never waits for I/O lets other sessions run this often. */
const TIME_SLICE_MS = 4;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export function canceled(reason: "user request" | "statement timeout"): PgError {
  return new PgError(SqlState.queryCanceled, `canceling statement due to ${reason}`);
}

export function lockTimedOut(): PgError {
  return new PgError(SqlState.lockNotAvailable, "canceling statement due to lock timeout");
}

/** The statement that a session is running: how it waits, and how it is interrupted. */
export class Running {
  waitingFor: Wait | undefined;
  #active = false;
  #shielded = false;
  #reason: PgError | undefined;
  #controller: AbortController | undefined;
  #deferred: (() => Promise<void>)[] = [];
  #deferredSleepMs = 0;
  #sliceStart = 0;

  constructor(private readonly interruptEngine: (reason: PgError) => void) {}

  /** Runs `work` as one statement. A timeout of 0 is none. A cancel that it did not notice fails the next one. */
  async statement<Result>(timeoutMs: number, work: () => Promise<Result>): Promise<Result> {
    let timeout: PgError | undefined;
    const expire = () => {
      timeout = canceled("statement timeout");
      this.interrupt(timeout);
    };
    const timer = timeoutMs > 0 ? setTimeout(expire, timeoutMs) : undefined;
    this.#active = true;
    try {
      this.check();
      return await work();
    } finally {
      clearTimeout(timer);
      this.#active = false;
      this.#deferred.length = 0;
      this.#deferredSleepMs = 0;
      if (timeout) this.pastCanceling();
    }
  }

  /** A FATAL reason stays, and fails every later statement too. Any other is ignored between statements. */
  interrupt(reason: PgError): void {
    if (this.fatal || (!this.#active && reason.fields.severity !== "FATAL")) return;
    this.#reason = reason;
    this.#controller?.abort(reason);
    if (!this.#shielded) this.interruptEngine(reason);
  }

  /** There is nothing left to cancel: the client's work has failed, has committed, or is done. */
  pastCanceling(): void {
    this.#active = false;
    if (this.#reason && !this.fatal) this.#reason = this.#controller = undefined;
  }

  get fatal(): PgError | undefined {
    return this.#reason?.fields.severity === "FATAL" ? this.#reason : undefined;
  }

  check(): void {
    if (this.#reason) throw this.#reason;
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.#reason) this.#controller.abort(this.#reason);
    return this.#controller.signal;
  }

  /** For COMMIT and ROLLBACK, whose outcome must be known. */
  async shielded<Result>(work: () => Promise<Result>): Promise<Result> {
    this.#shielded = true;
    try {
      return await work();
    } finally {
      this.#shielded = false;
    }
  }

  /** Waits for something that does not watch for interruptions itself. */
  wait<Result>(what: Wait, event: Promise<Result>): Promise<Result> {
    const over = new AbortController();
    return this.#waiting(what, async () => {
      const interrupted = once(this.signal, "abort", over).then(() => Promise.reject(this.#reason));
      return Promise.race([event, interrupted]).finally(() => over.abort());
    });
  }

  sleep(what: Wait, milliseconds: number): Promise<void> {
    return this.#waiting(what, () =>
      sleep(Math.min(milliseconds, LONGEST_TIMER_MS), undefined, { signal: this.signal }),
    );
  }

  /** A function that SQL calls cannot block, so it leaves its wait for `settle`, which comes before any result. */
  defer(wait: () => Promise<void>): void {
    this.#deferred.push(wait);
  }

  deferSleep(milliseconds: number): void {
    this.#deferredSleepMs += milliseconds;
  }

  /** A point between pieces of work: does what was deferred, gives others a turn, and throws if interrupted. */
  async settle(): Promise<void> {
    for (let wait = this.#deferred.shift(); wait; wait = this.#deferred.shift()) await wait();
    if (this.#deferredSleepMs > 0) {
      const milliseconds = Math.ceil(this.#deferredSleepMs);
      this.#deferredSleepMs = 0;
      await this.sleep("sleep", milliseconds);
    }
    await this.pause();
    this.check();
  }

  /** Gives other sessions a turn, if this one has had its share. */
  pause(): Promise<void> | undefined {
    if (performance.now() - this.#sliceStart < TIME_SLICE_MS) return undefined;
    return setImmediate().then(() => {
      this.#sliceStart = performance.now();
    });
  }

  async #waiting<Result>(what: Wait, wait: () => Promise<Result>): Promise<Result> {
    this.check();
    this.waitingFor = what;
    try {
      return await wait();
    } catch (error) {
      throw this.#reason ?? error;
    } finally {
      this.waitingFor = undefined;
    }
  }
}
