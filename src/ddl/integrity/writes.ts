/** What surrounds every statement that writes rows: locks before it, and the server's constraints after it. */

import { isDeepStrictEqual } from "node:util";
import type { ColumnDef, ForeignKeyDef, Snapshot, TableDef } from "../../catalog/model.js";
import { concurrentChange, referencedColumns } from "../../catalog/store/index.js";
import type { QueryPlan, Write } from "../../sql/index.js";
import { findColumn } from "../lookup.js";
import { columnList, columnName, inLake } from "../table/storage-sql.js";
import type { Transaction } from "../transaction.js";
import { applyActions, type Consequences, type Departure, requireNoOrphans } from "./actions.js";
import { checkRows, checksOf, foreignKeysOf, type Touched, watchedIn } from "./checks.js";
import { checkInsertedDomains, requireDomains } from "./domains.js";
import { explainError } from "./explain.js";
import { linkOf, requireParents } from "./foreign-keys.js";
import { computeGenerated, requireDeclaredLengths, requireNotNull, withComputed } from "./repairs.js";
import { changeRows, type RowChange } from "./row-conflicts.js";
import { uncheckedRows } from "./rows.js";

export interface TableWrite {
  readonly table: TableDef;
  /** `either`: it may insert, update and delete. */
  readonly operation: "insert" | Departure["operation"];
  /** The columns that it may update. */
  readonly columns: readonly ColumnDef[];
  /** See `Departure`. Without one, the referenced keys are copied beforehand to see which go. */
  readonly transition?: Touched["transition"];
  /** Written in DuckDB's syntax. */
  readonly native?: boolean;
}

export function tableWrites({ objects }: Snapshot, writes: readonly Write[]): TableWrite[] {
  return writes.flatMap(({ relation, operation, columns, transition }) => {
    const table = objects.get(relation.oid);
    if (table?.kind !== "table") return [];
    const named = (list: readonly string[] = []) => list.flatMap((name) => findColumn(table, name) ?? []);
    const watched =
      transition === undefined ? undefined : { table: transition, columns: named(relation.referencedColumns) };
    return { table, operation, columns: named(columns), transition: watched };
  });
}

export function rowChanges(snapshot: Snapshot, writes: readonly Write[], returning: boolean): RowChange[] {
  return writes.flatMap((write) => {
    if (write.operation === "insert") return [];
    const rows = write.staged && { sql: write.staged.rowids };
    return tableWrites(snapshot, [write]).map(({ table, columns }) => ({ table, columns, returning, rows }));
  });
}

/** Runs the statements that follow a plan's own, which write the rows that it has staged. */
export async function applyStaged(transaction: Transaction, plan: QueryPlan, run: (sql: string) => Promise<unknown>) {
  for (const sql of plan.after) {
    const changes = rowChanges(
      transaction.snapshot,
      plan.writes.filter(({ staged }) => staged?.sql === sql),
      false,
    );
    await changeRows(transaction, changes, () => run(sql));
  }
}

export async function lockForWriting(transaction: Transaction, table: TableDef): Promise<void> {
  await transaction.lock(table, "RowExclusive");
  transaction.writeSet.written.add(table.oid);
}

/** Throws if the table has, or is pointed at by, constraints that the transaction is too old to see. */
export function requireCurrentRules({ draft }: Transaction, table: TableDef): void {
  const latest = draft.store.latest.snapshot;
  const unseen = latest
    .references(table.oid)
    .some(
      ({ constraint }) => !draft.committed.references(table.oid).some((seen) => seen.constraint.oid === constraint.oid),
    );
  const rules = (snapshot: Snapshot) => {
    const seen = snapshot.objects.get(table.oid);
    return seen?.kind === "table" ? [seen.columns, seen.constraints, seen.indexes, seen.schema, seen.name] : [];
  };
  const changed = draft.isStale(table.oid) && !isDeepStrictEqual(rules(latest), rules(draft.committed));
  if (unseen || changed) throw concurrentChange(table.name);
}

/** One statement's writes, from just before it runs until they are checked. */
export class Writing {
  readonly #keysBefore = new Map<TableWrite, string>();
  readonly #excused = new Map<number, string>();
  readonly #touched = new Map<TableDef, Touched>();

  /** Rows that were written without regard to generated columns and declared lengths: by table, their condition. */
  readonly #unconformed = new Map<TableDef, string>();

  private constructor(
    private readonly transaction: Transaction,
    private readonly writes: readonly TableWrite[],
  ) {}

  /** The tables must be locked already. */
  static async begin(transaction: Transaction, writes: readonly TableWrite[]): Promise<Writing> {
    const writing = new Writing(transaction, writes);
    await writing.#before();
    return writing;
  }

  async #before(): Promise<void> {
    const { transaction, writes } = this;
    for (const write of writes) {
      const { table, operation, columns } = write;
      if (operation !== "insert") transaction.modified.add(table.oid);
      const lake = inLake(transaction.snapshot, table);
      if (write.native && operation !== "delete") {
        this.#unconformed.set(table, operation === "insert" && !lake ? uncheckedRows(transaction, table) : "true");
      }
      if (lake) continue;
      if (operation !== "delete") await this.#touch(table, columns, write.transition);
      const held = referencedColumns(transaction.snapshot, table);
      if (write.transition || !held.some((column) => operation === "delete" || columns.includes(column))) continue;
      this.#keysBefore.set(write, await transaction.scratchTable(this.#keysSql(table)));
    }
  }

  async after(): Promise<void> {
    const { transaction, writes } = this;
    const out: Consequences = {
      departures: [],
      vacancies: [],
      writing: (table, columns) => this.#cascade(table, columns),
    };
    for (const { table, operation, transition } of writes) {
      if (transition && operation !== "insert")
        out.departures.push({ table, operation, transition: transition.table, paired: operation === "update" });
    }
    for (const [{ table, operation }, keys] of this.#keysBefore) {
      // A key can be a generated column.
      if (this.#unconformed.has(table)) await computeGenerated(transaction, table, "true");
      const transition = await transaction.scratchTable(`FROM ${keys} EXCEPT ${this.#keysSql(table)}`);
      out.departures.push({
        table,
        operation: operation === "insert" ? "either" : operation,
        transition,
        paired: false,
      });
    }
    // The list grows as actions reach further tables.
    for (const departure of out.departures) {
      await applyActions(transaction, departure, out).catch((error) => {
        const { settings } = transaction.host.environment();
        throw explainError(error, [...this.#touched.keys()], transaction.snapshot, settings);
      });
    }
    for (const [table, rows] of this.#unconformed) {
      await computeGenerated(transaction, table, rows);
      await requireDeclaredLengths(transaction, table, rows);
      await requireDomains(transaction, table, rows, true);
    }
    for (const { table, operation } of writes)
      if (operation === "insert") await checkInsertedDomains(transaction, table);
    for (const { table, operation } of writes) if (operation !== "delete") await requireNotNull(transaction, table);
    for (const vacancy of out.vacancies) await requireNoOrphans(transaction, vacancy);
    for (const touched of this.#touched.values()) await checkRows(transaction, touched, this.#excused);
    const transitions = writes.flatMap(({ transition }) => transition?.table ?? []);
    await transaction.dropScratchTables(transitions);
  }

  #keysSql(table: TableDef): string {
    const { snapshot } = this.transaction;
    const list = referencedColumns(snapshot, table).map((column, index) => `${columnName(column)} AS old_${index}`);
    return `SELECT ${list.join(", ")} FROM ${snapshot.sqlName(table)}`;
  }

  async #cascade(table: TableDef, columns: readonly ColumnDef[]): Promise<void> {
    await lockForWriting(this.transaction, table);
    requireCurrentRules(this.transaction, table);
    this.transaction.modified.add(table.oid);
    if (columns.length === 0) return;
    await this.#touch(table, withComputed(table, columns));
    this.#unconformed.set(table, "true");
  }

  /** Notes that rows will be inserted or, in these columns, updated. */
  async #touch(table: TableDef, columns: readonly ColumnDef[], transition?: Touched["transition"]): Promise<void> {
    const earlier = this.#touched.get(table);
    const updated = new Set([...(earlier?.updated ?? []), ...columns.map(({ number }) => number)]);
    const only = columns.length === 0 ? earlier?.transition : earlier?.updated.size ? undefined : transition;
    this.#touched.set(table, { table, updated, transition: only });
    for (const constraint of [...checksOf(table), ...foreignKeysOf(table)]) {
      const watched = constraint.notValid ? watchedIn(constraint, updated) : [];
      if (watched.length > 0 && !this.#excused.has(constraint.oid))
        await this.#excuse(table, constraint.oid, [...constraint.columns, ...watched]);
    }
  }

  /** Old rows need not keep a NOT VALID constraint, so a row is checked only if its values in those columns are new. */
  async #excuse(table: TableDef, oid: number, numbers: readonly number[]): Promise<void> {
    const { transaction } = this;
    const values = `[CAST(rowid AS UBIGINT), hash(${columnList(table.columns.filter(({ number }) => numbers.includes(number)))})]`;
    const old = await transaction.scratchTable(`SELECT ${values} AS known FROM ${transaction.snapshot.sqlName(table)}`);
    this.#excused.set(oid, `${values} IN (SELECT known FROM ${old})`);
  }
}

/** The foreign keys that were deferred, or some of them. */
export async function checkPostponed(transaction: Transaction, due: (key: ForeignKeyDef) => boolean): Promise<void> {
  const { postponed, snapshot } = transaction;
  if (postponed.size === 0) return;
  for (const table of [...snapshot.objects.values()].filter((object) => object.kind === "table")) {
    for (const key of foreignKeysOf(table).filter((each) => postponed.has(each.oid) && due(each))) {
      const { removed, rows } = postponed.get(key.oid) ?? {};
      const link = linkOf(snapshot, table, key);
      if (removed) await requireNoOrphans(transaction, { link, keys: `FROM ${removed}` });
      if (rows)
        await requireParents(transaction, link, { rows: `${snapshot.sqlName(table)} WHERE ${rows}`, written: true });
      postponed.delete(key.oid);
    }
  }
  await transaction.dropScratchTables();
}
