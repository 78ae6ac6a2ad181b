import type { Row } from "../catalog/live.js";
import { PgError, SqlState } from "../errors.js";

/** In the order of PostgreSQL's numbers for them, which begin at 1. */
export const LOCK_MODES = [
  "AccessShare",
  "RowShare",
  "RowExclusive",
  "ShareUpdateExclusive",
  "Share",
  "ShareRowExclusive",
  "Exclusive",
  "AccessExclusive",
] as const;

export type LockMode = (typeof LOCK_MODES)[number];

/** The table of conflicting modes in PostgreSQL's manual, with its columns in the order above. */
const CONFLICTS: Readonly<Record<LockMode, string>> = {
  AccessShare: ".......X",
  RowShare: "......XX",
  RowExclusive: "....XXXX",
  ShareUpdateExclusive: "...XXXXX",
  Share: "..XX.XXX",
  ShareRowExclusive: "..XXXXXX",
  Exclusive: ".XXXXXXX",
  AccessExclusive: "XXXXXXXX",
};

interface LockRequest {
  readonly owner: { readonly processId?: number };
  readonly oid: number;
  readonly mode: LockMode;
}

interface Patience {
  readonly signal: AbortSignal | undefined;
  /** In milliseconds; 0 waits for ever. */
  readonly timeout: number;
}

/** The table locks of one database. Readers take none: they have DuckDB's snapshots. */
export class Locks {
  readonly #held = new Map<number, LockRequest[]>();
  readonly #byOwner = new Map<object, LockRequest[]>();
  /** In order of arrival, with what wakes each. */
  readonly #waiting = new Map<LockRequest, () => void>();

  /** Takes the lock if that needs no wait. */
  take(request: LockRequest): boolean {
    const { owner, oid, mode } = request;
    const held = this.#held.get(oid) ?? [];
    if (held.some((lock) => lock.owner === owner && lock.mode === mode)) return true;
    if (this.#blockers(request).length > 0) return false;
    this.#held.set(oid, [...held, request]);
    const owned = this.#byOwner.get(owner) ?? [];
    owned.push(request);
    this.#byOwner.set(owner, owned);
    return true;
  }

  async wait(request: LockRequest, { signal, timeout }: Patience): Promise<void> {
    if (this.#waitsFor(request, request.owner, new Set())) {
      throw new PgError(SqlState.deadlockDetected, "deadlock detected");
    }
    let timer: NodeJS.Timeout | undefined;
    const granted = new Promise<void>((resolve, reject) => {
      const expire = () => reject(new PgError(SqlState.lockNotAvailable, "canceling statement due to lock timeout"));
      if (timeout > 0) timer = setTimeout(expire, timeout);
      this.#waiting.set(request, resolve);
    });
    try {
      await unlessAborted(granted, signal);
    } finally {
      clearTimeout(timer);
      if (this.#waiting.delete(request)) this.#wake();
    }
  }

  count(owner: object): number {
    return this.#byOwner.get(owner)?.length ?? 0;
  }

  /** Lets go of all but the first `kept` that the owner took. */
  release(owner: object, kept = 0): void {
    const released = this.#byOwner.get(owner)?.splice(kept);
    if (!released) return;
    if (kept === 0) this.#byOwner.delete(owner);
    for (const request of released) {
      const others = this.#held.get(request.oid)?.filter((lock) => lock !== request) ?? [];
      if (others.length > 0) this.#held.set(request.oid, others);
      else this.#held.delete(request.oid);
    }
    this.#wake();
  }

  /** For `pg_locks`. */
  rows(): Row[] {
    return [...[...this.#held.values()].flat(), ...this.#waiting.keys()].map((request) => ({
      locktype: "relation",
      relation: request.oid,
      pid: request.owner.processId,
      mode: `${request.mode}Lock`,
      granted: !this.#waiting.has(request),
      fastpath: false,
    }));
  }

  #wake(): void {
    for (const [request, resolve] of this.#waiting) {
      if (!this.take(request)) continue;
      this.#waiting.delete(request);
      resolve();
    }
  }

  /** A newcomer also queues behind those who wait, or a stream of writers would keep DDL out for ever. */
  #blockers(request: LockRequest): object[] {
    const ahead = [...(this.#held.get(request.oid) ?? [])];
    if (!ahead.some(({ owner }) => owner === request.owner)) {
      for (const waiter of this.#waiting.keys()) {
        if (waiter === request) break;
        if (waiter.oid === request.oid) ahead.push(waiter);
      }
    }
    return ahead
      .filter(({ owner, mode }) => owner !== request.owner && CONFLICTS[request.mode][LOCK_MODES.indexOf(mode)] === "X")
      .map(({ owner }) => owner);
  }

  #waitsFor(request: LockRequest, target: object, seen: Set<object>): boolean {
    return this.#blockers(request).some((blocker) => {
      if (blocker === target) return true;
      if (seen.has(blocker)) return false;
      seen.add(blocker);
      return [...this.#waiting.keys()].some((next) => next.owner === blocker && this.#waitsFor(next, target, seen));
    });
  }
}

/** Waits for the promise, or rejects with the signal's reason. */
export function unlessAborted(promise: Promise<unknown>, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    promise.then(() => resolve(), reject).finally(() => signal?.removeEventListener("abort", abort));
  });
}
