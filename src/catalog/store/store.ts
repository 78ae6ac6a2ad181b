import type { Connection, Database } from "../../engine/index.js";
import type { SchemaObject, SequencePosition } from "../model.js";
import { checkConflicts } from "./conflicts.js";
import { type Counters, LocalCounters } from "./counters.js";
import { needs } from "./dependencies.js";
import {
  compactRecords,
  countersTable,
  createHiddenTables,
  hasHiddenTables,
  NO_RECORDS,
  type Records,
  readRecords,
  writeRecords,
} from "./hidden-schema.js";
import { ALL_KINDS, listEntries } from "./inventory.js";
import { blockOids, countingOids } from "./oids.js";
import { reconcile } from "./reconcile.js";
import { sameDefinition } from "./records.js";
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
  /** The commit of DDL that is under way. Such commits take turns. */
  publishing: Promise<unknown> | undefined;

  /** The objects that have a stored definition. */
  #recorded = new Set<number>();
  /** Stored definitions that changes made without the server have overtaken. The next DDL writes them. */
  #outdated: Changes = new Map();
  #superseded = 0;

  private constructor(
    database: Database,
    private readonly connection: Connection,
  ) {
    this.location = { catalog: database.catalog, lake: database.kind === "lake" };
    this.latest = { snapshot: new SchemaSnapshot(this.location), revision: 0 };
  }

  static async open(database: Database): Promise<Store> {
    const store = new Store(database, await database.connect());
    await store.#open();
    database.beforeClose(() => store.counters.close());
    return store;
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
      if (this.#superseded > MAX_SUPERSEDED) await this.#compact();
    };
    const done = (this.publishing ?? Promise.resolve()).then(work);
    const settled = done
      .catch(() => {})
      .then(() => {
        if (this.publishing === settled) this.publishing = undefined;
      });
    this.publishing = settled;
    return done;
  }

  async #open(): Promise<void> {
    const { connection, location } = this;
    const exists = await hasHiddenTables(connection, location);
    if (!exists) await createHiddenTables(connection, location);
    const records = exists ? await readRecords(connection, location) : NO_RECORDS;
    await this.#load(records);
    const rows = exists ? await connection.rows(`FROM ${countersTable(location)}`) : [];
    const positions = new Map(
      rows.map(([counter, value, called]) => [
        Number(counter),
        { lastValue: BigInt(String(value)), isCalled: called === true },
      ]),
    );
    this.counters = new LocalCounters(positions, { save: (changed) => this.#savePositions(changed) });
    if (!location.lake) this.newOid = countingOids(this.latest.snapshot, [...records.oids, ...positions.keys()]);
  }

  async #load(records: Records): Promise<void> {
    const { connection, location } = this;
    const stored = new SchemaSnapshot(location).with(new Map(records.objects.map((object) => [object.oid, object])));
    const entries = await listEntries(connection, location, ALL_KINDS);
    const snapshot = await reconcile(connection, stored, { kinds: ALL_KINDS, entries });
    this.#recorded = new Set(records.objects.map(({ oid }) => oid));
    this.#superseded = records.superseded;
    this.#outdated = new Map(
      [...stored.changesTo(snapshot)].filter(
        ([oid, object]) => this.#recorded.has(oid) && !sameDefinition(stored.objects.get(oid), object),
      ),
    );
    this.#advance({ snapshot, revision: records.revision });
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

  async #savePositions(positions: ReadonlyMap<number, SequencePosition>): Promise<void> {
    const rows = [...positions].map(([counter, { lastValue, isCalled }]) => `(${counter}, ${lastValue}, ${isCalled})`);
    await this.connection.run(
      `MERGE INTO ${countersTable(this.location)} USING (VALUES ${rows.join(", ")}) AS v(counter, last_value, is_called)
       USING (counter) WHEN MATCHED THEN UPDATE WHEN NOT MATCHED THEN INSERT`,
    );
  }
}
