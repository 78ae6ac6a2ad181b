import { schemaOf } from "../catalog/index.js";
import type { SchemaObject, TableDef } from "../catalog/model.js";
import {
  concurrentChange,
  type Draft,
  isTemporary,
  SCRATCH_PREFIX,
  type SchemaSnapshot,
  type Store,
} from "../catalog/store/index.js";
import type { Connection } from "../engine/index.js";
import { type Notice, PgError, SqlState } from "../errors.js";
import type { Environment } from "../sql/plan.js";
import type { TypedDatum } from "../types/index.js";
import { History, WriteSet } from "./integrity/history.js";
import { type LockMode, Locks, unlessAborted } from "./locks.js";

/** What the session lends to DDL and to the checks of its writes. */
export interface Host {
  readonly connection: Connection;
  readonly processId?: number;
  environment(): Environment;
  notice(notice: Notice): void;
  /** Aborted, with a `PgError` as its reason, when the running statement is canceled. */
  signal?(): AbortSignal | undefined;
  /** `lock_timeout`, in milliseconds. */
  lockTimeout?(): number;
  readOnly?(): boolean;
  /** `check_function_bodies`. */
  checksBodies?(): boolean;
  /** False until DuckDB's transaction is open, so that each statement sees the latest commits. */
  inTransaction?(): boolean;
  /** By `performance.now()`: the statement must see what others had committed to a lake by then. */
  askedAt?(): number;
}

interface Shared {
  readonly locks: Locks;
  readonly history: History;
  /** The statements that are changing rows just now. */
  readonly underWay: Set<{ readonly tables: readonly number[]; readonly done: Promise<unknown> }>;
}

const shared = new WeakMap<Store, Shared>();

export function sharedBy(store: Store): Shared {
  const state: Shared = shared.get(store) ?? { locks: new Locks(), history: new History(), underWay: new Set() };
  shared.set(store, state);
  return state;
}

/** What is kept about one transaction of a session, beside its changes to the schema. */
export class Transaction {
  readonly writeSet = new WriteSet();
  /** The tables in which it has updated or deleted rows. */
  readonly modified = new Set<number>();
  /** By table: the first rowid of the inserted rows that are yet to be checked. */
  readonly unchecked = new Map<number, bigint>();
  /** The tables with a change of shape that limits the next: an index made or dropped, or on a lake a new column. */
  readonly reshaped = new Set<number>();
  /** By a deferred foreign key: the condition for the child rows to check, and a table of the keys that went. */
  readonly postponed = new Map<number, { readonly rows?: string; readonly removed?: string }>();
  /** The relations that it has renamed, and whether the views on them have followed. */
  readonly renamed = new Map<number, "followed" | "waiting">();
  /** What SET CONSTRAINTS has chosen, by constraint or for all. */
  readonly deferred = new Map<number | "all", boolean>();
  /** In `History`'s time. No later than DuckDB's snapshot. */
  beganAt: number;
  readonly #shared: Shared;
  readonly #scratch = new Set<string>();
  #scratchCount = 0;

  constructor(
    readonly host: Host,
    readonly draft: Draft,
  ) {
    this.#shared = sharedBy(draft.store);
    this.beganAt = this.#shared.history.now;
  }

  get connection(): Connection {
    return this.host.connection;
  }

  get snapshot(): SchemaSnapshot {
    return this.draft.snapshot;
  }

  /** The session's, with the schema as the transaction has left it so far. */
  get environment(): Environment {
    return { ...this.host.environment(), schema: schemaOf(this.snapshot) };
  }

  tryLock(object: SchemaObject, mode: LockMode): boolean {
    return isTemporary(object) || this.#shared.locks.take({ owner: this.host, oid: object.oid, mode });
  }

  /** Holds the lock to the transaction's end. */
  async lock(object: SchemaObject, mode: LockMode, nowait = false): Promise<void> {
    const { host } = this;
    const request = { owner: host, oid: object.oid, mode };
    if (this.tryLock(object, mode)) return;
    if (nowait) throw new PgError(SqlState.lockNotAvailable, `could not obtain lock on relation "${object.name}"`);
    await this.#shared.locks.wait(request, { signal: host.signal?.(), timeout: host.lockTimeout?.() ?? 0 });
  }

  /** Catches up with other sessions' DDL, as far as DuckDB does. */
  refresh(): Promise<void> {
    if (this.host.inTransaction?.() === false) {
      this.beganAt = this.#shared.history.now;
      this.draft.unpin();
    }
    return this.draft.refresh(this.host.askedAt?.() ?? performance.now());
  }

  /** For DDL that copies or checks a locked table's rows, and would miss those committed after its snapshot. */
  requireCurrentRows(table: TableDef): void {
    if (this.#shared.history.writtenAfter(table.oid, this.beganAt)) throw concurrentChange(table.name);
  }

  /** Tells other transactions of a way in which this one changes rows. */
  announce(way: string): void {
    this.writeSet.ways.add(way);
    this.#shared.history.open.add(this.writeSet);
  }

  overlaps(way: string): boolean {
    return this.#shared.history.overlaps(this.writeSet, this.beganAt, way);
  }

  /** Runs a statement that changes rows. It can wait for the earlier ones on its tables that are still running. */
  inOrder<Result>(tables: readonly number[], change: (earlier: () => Promise<void>) => Promise<Result>) {
    const { underWay } = this.#shared;
    const earlier = [...underWay].filter((other) => other.tables.some((oid) => tables.includes(oid)));
    const done = change(() =>
      unlessAborted(Promise.allSettled(earlier.map((other) => other.done)), this.host.signal?.()),
    );
    const entry = { tables, done };
    underWay.add(entry);
    return done.finally(() => underWay.delete(entry));
  }

  /** After DuckDB has committed or rolled back. */
  end(): void {
    this.#shared.history.open.delete(this.writeSet);
  }

  /** A temporary table with the query's rows, until `dropScratchTables`. */
  async scratchTable(query: string, values: readonly TypedDatum[] = []): Promise<string> {
    const name = `temp.main.${SCRATCH_PREFIX}_rows_${++this.#scratchCount}`;
    await this.connection.run(`CREATE OR REPLACE TEMP TABLE ${name} AS ${query}`, values);
    this.#scratch.add(name);
    return name;
  }

  /** Drops those that no deferred check needs, and some `others`. */
  async dropScratchTables(others: readonly string[] = []): Promise<void> {
    const needed = new Set([...this.postponed.values()].map(({ removed }) => removed));
    const done = [...this.#scratch].filter((name) => !needed.has(name));
    for (const name of done) this.#scratch.delete(name);
    const statements = [...done, ...others].map((name) => `DROP TABLE ${name}`);
    if (statements.length > 0) await this.connection.run(statements.join("; "));
  }

  commit(commit: () => Promise<void>): Promise<void> {
    if (this.writeSet.written.size === 0) return commit();
    return this.#shared.history.commit(this.writeSet, this.beganAt, commit);
  }
}
