import type { Connection } from "../../engine/index.js";
import type { SchemaObject } from "../model.js";
import { visibleRevision } from "./hidden-schema.js";
import { type Changes, isTemporary, type SchemaSnapshot } from "./snapshot.js";
import type { Store, Version } from "./store.js";

/** One session's view of the schema: what its transaction sees of the store, its temporary objects, its own DDL. */
export class Draft {
  #base: SchemaSnapshot;
  #temporary = new Map<number, SchemaObject>();
  #pending = new Map<number, SchemaObject | null>();
  #snapshot: SchemaSnapshot | undefined;
  /**
   * A version: the transaction began under it. That keeps every later one alive, so an idle session must hold none.
   * `pinned`: DuckDB's transaction has taken its snapshot, and `#base` is the schema that goes with it.
   */
  #state: "idle" | Version | "pinned" = "idle";

  constructor(
    readonly store: Store,
    private readonly connection: Connection,
  ) {
    this.#base = store.latest.snapshot;
  }

  get snapshot(): SchemaSnapshot {
    this.#snapshot ??= this.#base.with(new Map([...this.#temporary, ...this.#pending]));
    return this.#snapshot;
  }

  get temporary(): SchemaObject[] {
    if (this.#temporary.size + this.#pending.size === 0) return [];
    return [...new Map([...this.#temporary, ...this.#pending]).values()].flatMap((object) =>
      object && isTemporary(object) ? object : [],
    );
  }

  /** Without the session's own changes. */
  get committed(): SchemaSnapshot {
    return this.#base;
  }

  /** Someone has committed a definition of the object that this transaction does not see. */
  isStale(oid: number): boolean {
    return this.#base.objects.get(oid) !== this.store.latest.snapshot.objects.get(oid);
  }

  /** Catches up with other sessions' DDL, as far as DuckDB's transaction does. Free when there was none. */
  async refresh(asOf: number): Promise<void> {
    const { store } = this;
    if (this.#state === "pinned") return;
    if (store.shared) await (this.#state === "idle" && store.catchUp(asOf));
    else if (store.changing) await store.changing;
    if (this.#state === "idle" || this.#state === store.latest) {
      this.#state = store.latest;
      this.#rebase(store.latest);
      return;
    }
    let version = this.#state;
    // DuckDB takes its snapshot when a transaction first touches the database, so only it knows which that is.
    const revision = await visibleRevision(this.connection, store.location);
    await store.changing;
    while (version.next && version.next.revision <= revision) version = version.next;
    this.#state = "pinned";
    this.#rebase(version);
  }

  /** For when DuckDB's transaction is known to have taken no snapshot yet. */
  unpin(): void {
    this.#state = "idle";
  }

  apply(changes: Changes): void {
    for (const [oid, object] of changes) this.#pending.set(oid, object);
    if (changes.size > 0) this.#snapshot = undefined;
  }

  /** Runs DuckDB's COMMIT, with this transaction's definitions stored in it. */
  async commit(commit: () => Promise<void>): Promise<void> {
    const lasting = new Map<number, SchemaObject | null>();
    const temporary = this.#pending.size > 0 ? new Map(this.#temporary) : this.#temporary;
    for (const [oid, object] of this.#pending) {
      if (object && isTemporary(object)) temporary.set(oid, object);
      else if (object || this.#base.objects.has(oid)) lasting.set(oid, object);
      else temporary.delete(oid);
    }
    if (lasting.size > 0) await this.store.publish(this.connection, this.#base, lasting, commit);
    else await commit();
    this.#temporary = temporary;
    this.rollback();
  }

  rollback(): void {
    if (this.#pending.size > 0) {
      this.#pending = new Map();
      this.#snapshot = undefined;
    }
    this.#state = "idle";
    this.#rebase(this.store.latest);
  }

  #rebase({ snapshot }: Version): void {
    if (snapshot === this.#base) return;
    this.#base = snapshot;
    this.#snapshot = undefined;
  }
}
