import { readFileSync } from "node:fs";

/**
 * For how long a worker could have answered and has not. It counts intervals and not the clock, so that a pause of the
 * whole machine kills nobody. It leaves out the time that the worker's main thread waited for a core, as it does
 * among dozens of heavy queries: that worker is busy, not hung.
 */
export class Silence {
  ms = 0;
  #waitedMs: number;

  constructor(private readonly pid: number) {
    this.#waitedMs = waitedForCore(pid);
  }

  add(intervalMs: number): void {
    const before = this.#waitedMs;
    this.#waitedMs = Math.max(before, waitedForCore(this.pid));
    this.ms = Math.max(0, this.ms + intervalMs - (this.#waitedMs - before));
  }
}

/** In milliseconds since it started. Only Linux tells, in nanoseconds, in the second field of this file. */
function waitedForCore(pid: number): number {
  try {
    return Number(readFileSync(`/proc/${pid}/schedstat`, "latin1").split(" ")[1]) / 1e6 || 0;
  } catch {
    return 0;
  }
}
