import type { Database } from "../../engine/index.js";

/** A table (`oid`), one of its columns (`oid.name`), the `schema`, or `ANYTHING`. */
export type DataKey = string;

export const ANYTHING: DataKey = "*";

const logs = new WeakMap<Database, CommitLog>();

/** When each part of a database was last changed, by a clock that counts commits. */
export class CommitLog {
  now = 0;
  readonly #changedAt = new Map<DataKey, number>();
  readonly #committing = new Set<ReadonlySet<DataKey>>();

  static of(database: Database): CommitLog {
    const log = logs.get(database) ?? new CommitLog();
    logs.set(database, log);
    return log;
  }

  /** The changes can become visible at any moment of `commit`, so they count as new for the whole of it. */
  async record(changes: ReadonlySet<DataKey>, commit: () => Promise<unknown>): Promise<void> {
    if (changes.size > 0) this.#committing.add(changes);
    try {
      await commit();
      if (changes.size > 0) this.now++;
      for (const key of changes) this.#changedAt.set(key, this.now);
    } finally {
      this.#committing.delete(changes);
    }
  }

  changedSince(time: number, keys: Iterable<DataKey>): boolean {
    const changed = (key: DataKey) =>
      (this.#changedAt.get(key) ?? 0) > time || [...this.#committing].some((changes) => changes.has(key));
    const anyCommit = this.now > time || this.#committing.size > 0;
    return anyCommit && [...keys].some((key) => key === ANYTHING || changed(key) || changed(ANYTHING));
  }
}
