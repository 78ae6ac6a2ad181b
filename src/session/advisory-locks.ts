import type { Row } from "../catalog/live.js";
import type { Database } from "../engine/index.js";
import { PgError, SqlState } from "../errors.js";
import type { AdvisoryLock } from "../sql/functions/session.js";
import { lockTimedOut, type Running } from "./running.js";

const MAX_LOCKS_PER_SESSION = 100_000;

interface Claim extends AdvisoryLock {
  readonly owner: AdvisoryLocks;
  /** Set while it waits. */
  grant?: () => void;
}

/** For each key, who holds it and then who waits for it, in order of arrival. */
type LockTable = Map<string, Claim[]>;

const tables = new WeakMap<Database, LockTable>();

/** One session's view of its database's advisory locks. */
export class AdvisoryLocks {
  readonly #table: LockTable;
  readonly #sessionClaims = new Set<Claim>();
  readonly #transactionClaims: Claim[] = [];
  #awaited: Claim | undefined;

  constructor(
    database: Database,
    private readonly processId: number,
    private readonly running: Running,
  ) {
    this.#table = tables.get(database) ?? new Map();
    tables.set(database, this.#table);
  }

  get mark(): number {
    return this.#transactionClaims.length;
  }

  get held(): boolean {
    return this.#sessionClaims.size > 0;
  }

  tryLock(lock: AdvisoryLock): boolean {
    const claim = { ...lock, owner: this };
    if (this.#blockers(claim).length > 0) return false;
    this.#enqueue(claim);
    this.#keep(claim);
    return true;
  }

  /** A timeout of 0 is none. */
  async lock(lock: AdvisoryLock, timeoutMs: number): Promise<void> {
    if (this.tryLock(lock)) return;
    const claim: Claim = { ...lock, owner: this };
    if (this.#waitsFor(this, claim, new Set())) throw new PgError(SqlState.deadlockDetected, "deadlock detected");
    let timer: NodeJS.Timeout | undefined;
    this.#enqueue(claim);
    this.#awaited = claim;
    const granted = new Promise<void>((resolve, reject) => {
      claim.grant = resolve;
      if (timeoutMs > 0) timer = setTimeout(() => reject(lockTimedOut()), timeoutMs);
    });
    try {
      await this.running.wait("advisory lock", granted);
      this.#keep(claim);
    } catch (error) {
      this.#drop(claim);
      throw error;
    } finally {
      clearTimeout(timer);
      this.#awaited = undefined;
    }
  }

  /** Undoes one taking of a session-level lock. False if there was none. */
  unlock({ key, shared }: AdvisoryLock): boolean {
    const claim = this.#table.get(key)?.findLast((each) => this.#sessionClaims.has(each) && each.shared === shared);
    if (claim) this.#drop(claim);
    return claim !== undefined;
  }

  unlockAll(): void {
    for (const claim of this.#sessionClaims) this.#drop(claim);
  }

  /** Releases the transaction-level locks taken since `mark`. */
  releaseSince(mark: number): void {
    while (this.mark > mark) for (const claim of this.#transactionClaims.splice(mark)) this.#drop(claim);
  }

  blockingProcesses(processId: number): number[] {
    const waiting = [...this.#table.values()]
      .flat()
      .filter(({ grant, owner }) => grant && owner.processId === processId);
    return [...new Set(waiting.flatMap((claim) => this.#blockers(claim).map(({ owner }) => owner.processId)))];
  }

  /** For `pg_locks`, where a lock taken twice is one row. */
  rows(): Row[] {
    const rows = [...this.#table.values()].flat().map(({ key, shared, owner, grant }) => {
      const [classid, objid, objsubid] = key.split("/").map(Number);
      const lock = { locktype: "advisory", classid, objid, objsubid, mode: shared ? "ShareLock" : "ExclusiveLock" };
      return { ...lock, pid: owner.processId, granted: !grant, fastpath: false };
    });
    return [...new Map(rows.map((row) => [JSON.stringify(row), row])).values()];
  }

  #enqueue(claim: Claim): void {
    if (this.#sessionClaims.size + this.mark >= MAX_LOCKS_PER_SESSION) {
      throw new PgError(SqlState.outOfMemory, `a session can hold at most ${MAX_LOCKS_PER_SESSION} advisory locks`);
    }
    const queue = this.#table.get(claim.key);
    if (queue) queue.push(claim);
    else this.#table.set(claim.key, [claim]);
  }

  #keep(claim: Claim): void {
    if (claim.scope === "session") this.#sessionClaims.add(claim);
    else this.#transactionClaims.push(claim);
  }

  #drop(claim: Claim): void {
    this.#sessionClaims.delete(claim);
    const queue = (this.#table.get(claim.key) ?? []).filter((each) => each !== claim);
    if (queue.length > 0) this.#table.set(claim.key, queue);
    else this.#table.delete(claim.key);
    for (const waiter of queue) {
      if (!waiter.grant || this.#blockers(waiter).length > 0) continue;
      waiter.grant();
      waiter.grant = undefined;
    }
  }

  /** The holders that conflict with a claim, and the earlier waiters too, unless its owner already holds the key. */
  #blockers(claim: Claim): Claim[] {
    const queue = this.#table.get(claim.key) ?? [];
    const place = queue.includes(claim) ? queue.indexOf(claim) : queue.length;
    const holding = queue.some((each) => each.owner === claim.owner && !each.grant);
    return queue.filter((other, index) => {
      const ahead = !other.grant || (!holding && index < place);
      return ahead && other.owner !== claim.owner && !(other.shared && claim.shared);
    });
  }

  #waitsFor(session: AdvisoryLocks, claim: Claim, seen: Set<AdvisoryLocks>): boolean {
    return this.#blockers(claim).some(({ owner }) => {
      if (owner === session) return true;
      if (seen.has(owner) || !owner.#awaited?.grant) return false;
      return this.#waitsFor(session, owner.#awaited, seen.add(owner));
    });
  }
}
