import type { ForeignKeyDef } from "../../catalog/model.js";
import { PgError, SqlState } from "../../errors.js";

/** Past this many keys a set stands for all keys, which can refuse more commits than it must but never fewer. */
export const MAX_KEYS = 10_000;
const MAX_LOGGED_KEYS = 10 * MAX_KEYS;

/** Hashes of key values. */
export type Keys = Set<bigint> | "all";

export function concurrentUpdate(fields: PgError["fields"] = {}): PgError {
  return new PgError(SqlState.serializationFailure, "could not serialize access due to concurrent update", {
    hint: "The transaction might succeed if retried.",
    ...fields,
  });
}

type Side = "referenced" | "removed";

/** What one transaction did that another, which cannot see it, could contradict. */
export class WriteSet {
  readonly written = new Set<number>();
  /** How it has changed the rows of each table: see row-conflicts.ts. */
  readonly ways = new Set<string>();
  /** By side, then by the foreign key's OID. */
  readonly keys: Record<Side, Map<number, Keys>> = { referenced: new Map(), removed: new Map() };
  readonly names = new Map<number, string>();

  /** Child rows now point at these keys, or parent rows with these keys are gone. */
  add(side: Side, constraint: ForeignKeyDef, hashes: readonly bigint[] | "all"): void {
    const keys = this.keys[side].get(constraint.oid) ?? new Set();
    if (keys === "all" || hashes.length === 0) return;
    if (hashes !== "all") for (const hash of hashes) keys.add(hash);
    this.keys[side].set(constraint.oid, hashes === "all" || keys.size > MAX_KEYS ? "all" : keys);
    this.names.set(constraint.oid, constraint.name);
  }
}

/** When each key was last committed on one side of one foreign key. */
class KeyLog {
  #times = new Map<bigint, number>();
  #all = 0;
  #any = 0;

  record(keys: Keys, time: number): void {
    if (this.#times.size > MAX_LOGGED_KEYS) this.#forgetOlderHalf();
    this.#any = time;
    if (keys === "all") this.#all = time;
    else for (const key of keys) this.#times.set(key, time);
  }

  touchedAfter(keys: Keys, time: number): boolean {
    if (this.#any <= time) return false;
    return keys === "all" || this.#all > time || [...keys].some((key) => (this.#times.get(key) ?? 0) > time);
  }

  #forgetOlderHalf(): void {
    const times = Float64Array.from(this.#times.values()).sort();
    this.#all = Math.max(this.#all, times[times.length >> 1] ?? 0);
    this.#times = new Map([...this.#times].filter(([, time]) => time > this.#all));
  }
}

const OPPOSITE = [
  ["referenced", "removed"],
  ["removed", "referenced"],
] as const;

/**
 * The recent commits of one database. Under DuckDB's snapshots, a transaction that deletes a parent and one that
 * inserts its child both pass their checks. Of such a pair, the second to commit is refused here.
 */
export class History {
  /** Counts commits. */
  now = 0;
  readonly #lastWrite = new Map<number, number>();
  readonly #logs: Record<Side, Map<number, KeyLog>> = { referenced: new Map(), removed: new Map() };
  readonly #committing = new Set<WriteSet>();
  readonly #lastUse = new Map<string, number>();
  /** The transactions that have changed rows and not yet ended. */
  readonly open = new Set<WriteSet>();

  /** Whether a transaction other than `own` has changed rows in that way, uncommitted or since `time`. */
  overlaps(own: WriteSet, time: number, way: string): boolean {
    if ((this.#lastUse.get(way) ?? 0) > time) return true;
    for (const other of this.open) if (other !== own && other.ways.has(way)) return true;
    return false;
  }

  writtenAfter(tableOid: number, time: number): boolean {
    return (this.#lastWrite.get(tableOid) ?? 0) > time;
  }

  async commit(writeSet: WriteSet, beganAt: number, commit: () => Promise<void>): Promise<void> {
    this.#check(writeSet, beganAt);
    this.#committing.add(writeSet);
    try {
      await commit();
      this.#record(writeSet, ++this.now);
    } finally {
      this.#committing.delete(writeSet);
    }
  }

  #check(writeSet: WriteSet, beganAt: number): void {
    for (const [side, opposite] of OPPOSITE) {
      for (const [oid, keys] of writeSet.keys[side]) {
        const racing = [...this.#committing].some((other) => overlap(keys, other.keys[opposite].get(oid)));
        if (!racing && !this.#logs[opposite].get(oid)?.touchedAfter(keys, beganAt)) continue;
        const constraint = writeSet.names.get(oid);
        const detail = `Another transaction has ${opposite} a key that this one ${side}, under constraint "${constraint}".`;
        throw concurrentUpdate({ detail, constraint });
      }
    }
  }

  #record(writeSet: WriteSet, time: number): void {
    for (const oid of writeSet.written) this.#lastWrite.set(oid, time);
    for (const way of writeSet.ways) this.#lastUse.set(way, time);
    for (const [side] of OPPOSITE) {
      for (const [oid, keys] of writeSet.keys[side]) {
        const log = this.#logs[side].get(oid) ?? new KeyLog();
        log.record(keys, time);
        this.#logs[side].set(oid, log);
      }
    }
  }
}

function overlap(a: Keys, b: Keys | undefined): boolean {
  return b !== undefined && (a === "all" || b === "all" || [...a].some((key) => b.has(key)));
}
