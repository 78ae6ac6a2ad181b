import type { Connection, Database } from "../../engine/index.js";
import { quoteName } from "../../quote.js";
import { PUBLIC_SCHEMA_OID, type SchemaDef, type SchemaObject } from "../model.js";
import { checkConflicts } from "./conflicts.js";
import { type Counters, LocalCounters } from "./counters.js";
import { needs } from "./dependencies.js";
import { compactRecords, countersTable, ensureHiddenTables, readRecords, writeRecords } from "./hidden-schema.js";
import { ALL_KINDS, listEntries } from "./inventory.js";
import { LakeCounters } from "./lake-counters.js";
import { afterOwnCommit, type LakeState, readLakeState } from "./lake-watch.js";
import { blockOids, countingOids } from "./oids.js";
import { reconcile } from "./reconcile.js";
import { sameDefinition } from "./records.js";
import { retried } from "./retry.js";
import { type Changes, isTemporary, type Location, SchemaSnapshot } from "./snapshot.js";

/** Past this many dead rows among the stored definitions, they are deleted. */
const MAX_SUPERSEDED = 2000;

/** The committed schema after one transaction. An old one lives for as long as a transaction that began under it. */
export interface Version {
  readonly snapshot: SchemaSnapshot;
  readonly revision: number;
  next?: Version;
}

const stores = new WeakMap<Database, Promise<Store>>();

export function storeOf(database: Database): Promise<Store> {
  let store = stores.get(database);
  if (!store) {
    store = Store.open(database);
    stores.set(database, store);
    store.catch(() => stores.delete(database));
  }
  return store;
}

/** The committed schema of one database, shared by its sessions. */
export class Store {
  readonly location: Location;
  latest: Version;
  counters: Counters = new LocalCounters();
  newOid: () => number = blockOids(() => this.latest.snapshot);
  /** A commit of DDL, or a reload, that is under way. They take turns. */
  changing: Promise<unknown> | undefined;
  /** Other programs can write the database while this one has it open. */
  readonly shared: boolean;
  /** On SQLite, a commit fails every transaction that is open, so nothing may be written beside a session's. */
  readonly serial: boolean;

  /** The objects that have a stored definition. */
  #recorded = new Set<number>();
  /** Stored definitions that changes made without the server have overtaken. The next DDL writes them. */
  #outdated: Changes = new Map();
  #superseded = 0;

  readonly #checkpointed = new WeakSet<SchemaDef>();
  #lakeState: LakeState | undefined;
  #lastLook = { at: 0, done: Promise.resolve() };

  private constructor(
    database: Database,
    private readonly connection: Connection,
  ) {
    this.location = { catalog: database.catalog, lake: database.kind === "lake" };
    this.shared = this.location.lake && database.target.lake?.metadata.kind !== "duckdb";
    this.serial = database.target.lake?.metadata.kind === "sqlite";
    this.latest = { snapshot: new SchemaSnapshot(this.location), revision: 0 };
  }

  static async open(database: Database): Promise<Store> {
    const [connection, counting] = [await database.connect(), await database.connect()];
    const store = new Store(database, connection);
    try {
      await retried(() => store.#open(counting));
    } catch (error) {
      await Promise.all([connection.close(), counting.close()]);
      throw error;
    }
    database.beforeClose(() => store.counters.close());
    return store;
  }

  /**
   * Takes in what others had committed to a shared lake by that time. Sessions that ask together share one look.
   * If the lake cannot be reached, the statements that need it say so themselves.
   */
  catchUp(time: number): Promise<void> {
    if (this.#lastLook.at <= time) {
      const look = { at: Number.POSITIVE_INFINITY, done: Promise.resolve() };
      look.done = this.#inTurn(() => {
        look.at = performance.now();
        return retried(() => this.#look());
      }).catch(() => {});
      this.#lastLook = look;
    }
    return this.#lastLook.done;
  }

  /** Stores the changes in the connection's transaction, commits it, and shows them to the other sessions. */
  publish(connection: Connection, base: SchemaSnapshot, changes: Changes, commit: () => Promise<void>): Promise<void> {
    const work = async () => {
      checkConflicts(base, changes, this.latest.snapshot);
      const snapshot = this.latest.snapshot.with(changes);
      const records = new Map([...this.#outdated, ...this.#adopted(snapshot, changes), ...changes]);
      // By the clock, so that the servers on one lake agree on the order.
      const revision = Math.max(Date.now() * 1000, this.latest.revision + 1);
      await writeRecords(connection, this.location, records, revision);
      await commit();
      this.#advance({ snapshot, revision });
      this.#noteWritten(records);
      if (this.shared && this.#lakeState) {
        this.#lakeState = await afterOwnCommit(this.connection, this.#lakeState);
      }
      if (this.#superseded > MAX_SUPERSEDED) await this.#compact();
    };
    return this.#inTurn(work);
  }

  /**
   * Whether a DuckDB type can be made in the schema. DuckDB replays CREATE TYPE ahead of the rest of its log, so if the
   * schema is still only in the log, the database does not open after a crash. This checkpoints if it can.
   */
  async takesTypes(schema: SchemaDef): Promise<boolean> {
    if (schema.oid === PUBLIC_SCHEMA_OID || this.#checkpointed.has(schema)) return true;
    if (this.latest.snapshot.objects.get(schema.oid) !== schema) return false;
    const checkpoint = async () => {
      await this.connection.run(`CHECKPOINT ${quoteName(this.location.catalog)}`);
      this.#checkpointed.add(schema);
    };
    await this.#inTurn(checkpoint).catch(() => {});
    return this.#checkpointed.has(schema);
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    const done = (this.changing ?? Promise.resolve()).then(work);
    const settled = done
      .catch(() => {})
      .then(() => {
        if (this.changing === settled) this.changing = undefined;
      });
    this.changing = settled;
    return done;
  }

  async #open(counting: Connection): Promise<void> {
    const { connection, location } = this;
    await ensureHiddenTables(connection, location);
    if (location.lake) {
      this.counters = new LakeCounters(counting, countersTable(location));
      await this.#look();
      return;
    }
    const recorded = await this.#load();
    const counters = await LocalCounters.open(counting, countersTable(location));
    this.counters = counters;
    this.newOid = countingOids(this.latest.snapshot, [...recorded, ...counters.stored.keys()]);
  }

  async #look(): Promise<void> {
    const known = this.#lakeState;
    const state = await readLakeState(this.connection, this.location, known);
    if (state.counters !== known?.counters) await this.counters.reload?.();
    if (state.schema !== known?.schema) await this.#load();
    this.#lakeState = state;
  }

  /** Reads the whole schema, and gives the OIDs that have rows. What has not changed stays the same object. */
  async #load(): Promise<readonly number[]> {
    const { connection, location } = this;
    await connection.run("BEGIN");
    try {
      const records = await readRecords(connection, location);
      const stored = new SchemaSnapshot(location).with(new Map(records.objects.map((object) => [object.oid, object])));
      const entries = await listEntries(connection, location, ALL_KINDS);
      const actual = await reconcile(connection, stored, { kinds: ALL_KINDS, entries });
      this.#recorded = new Set(records.objects.map(({ oid }) => oid));
      this.#superseded = records.superseded;
      this.#outdated = new Map([...differences(stored, actual)].filter(([oid]) => this.#recorded.has(oid)));
      const { snapshot } = this.latest;
      this.#advance({ snapshot: snapshot.with(differences(snapshot, actual)), revision: records.revision });
      return records.oids;
    } finally {
      await connection.run("ROLLBACK");
    }
  }

  #advance(version: Version): void {
    this.latest.next = version;
    this.latest = version;
  }

  /** A native object that a stored one names is stored too, so that its OID and column numbers stay. */
  #adopted(snapshot: SchemaSnapshot, changes: Changes): [number, SchemaObject][] {
    const oids = [...changes.values()].flatMap((object) => (object ? [...needs(object)] : []));
    return oids.flatMap((oid) => {
      const object = snapshot.objects.get(oid);
      return object && !isTemporary(object) && !this.#recorded.has(oid) ? [[oid, object]] : [];
    });
  }

  #noteWritten(records: Changes): void {
    this.#outdated = new Map();
    for (const [oid, object] of records) {
      this.#superseded += Number(this.#recorded.delete(oid)) + Number(object === null);
      if (object) this.#recorded.add(oid);
    }
  }

  async #compact(): Promise<void> {
    this.#superseded = 0;
    // The user's transaction has committed, and the dead rows do no harm until the next attempt.
    await compactRecords(this.connection, this.location).catch(() => {});
  }
}

function differences(from: SchemaSnapshot, to: SchemaSnapshot): Changes {
  return new Map([...from.changesTo(to)].filter(([oid, object]) => !sameDefinition(from.objects.get(oid), object)));
}
