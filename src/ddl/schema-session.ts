import type { StatementType } from "@duckdb/node-api";
import type { Row } from "../catalog/live.js";
import type { SchemaObject, Snapshot } from "../catalog/model.js";
import { type Claim, Draft, storeOf } from "../catalog/store/index.js";
import { PgError, SqlState } from "../errors.js";
import type { QueryPlan, Write } from "../sql/index.js";
import { required } from "../sql/tree/nodes.js";
import type { TypedDatum } from "../types/index.js";
import { DdlContext, type Given, StartOver } from "./context.js";
import { dropItems } from "./drop.js";
import { followAfterCommit, unfollowedRenames } from "./following.js";
import { handle } from "./handlers.js";
import { explainError } from "./integrity/explain.js";
import { changeRows, isContested, type RowChange } from "./integrity/row-conflicts.js";
import {
  applyStaged,
  checkPostponed,
  lockForWriting,
  requireCurrentRules,
  rowChanges,
  tableWrites,
  Writing,
} from "./integrity/writes.js";
import { emptyTable } from "./maintenance.js";
import { runNative } from "./native.js";
import { SessionSequences } from "./session-sequences.js";
import { type Host, sharedBy, Transaction } from "./transaction.js";

/** What one statement drew. Run again with its tape, the statement gets the same OIDs. */
export interface Tape {
  readonly oids: number[];
  readonly claims: Set<Claim>;
}

export async function openSchemaSession(host: Host): Promise<SchemaSession> {
  const store = await storeOf(host.connection.database);
  return new SchemaSession(host, new Draft(store, host.connection));
}

/** A session's dealings with the schema: its DDL, its sequences, and the constraints on its writes. */
export class SchemaSession {
  readonly sequences: SessionSequences;
  #current: Transaction | undefined;
  #oids: number[] = [];
  #drawn = 0;
  #writing: Writing | undefined;

  constructor(
    private readonly host: Host,
    private readonly draft: Draft,
  ) {
    this.sequences = new SessionSequences(draft, () => host.readOnly?.() ?? false);
  }

  /** With the transaction's own DDL and the session's temporary objects. */
  snapshot(): Snapshot {
    return this.draft.snapshot;
  }

  /** Before a statement is compiled. It costs nothing unless another session has changed the schema. */
  refresh(): Promise<void> {
    return this.#transaction.refresh();
  }

  /** Before each statement that writes. To replay one, give the tape that it got the first time. */
  beginStatement(tape: Tape = { oids: [], claims: new Set() }): Tape {
    this.sequences.beginStatement(tape.claims);
    this.#oids = tape.oids;
    this.#drawn = 0;
    return tape;
  }

  /** Runs DDL in DuckDB's open transaction, and gives the command tag. May throw `DuckDbSyntax`. */
  async execute(given: Required<Given>): Promise<string> {
    for (;;) {
      await this.refresh();
      try {
        return await this.#claiming(handle(this.#context(given), given.statement.node));
      } catch (error) {
        if (!(error instanceof StartOver)) throw error;
      }
    }
  }

  /** For a statement in DuckDB's syntax that is not a query. */
  runNative<Result>(
    text: string,
    type: StatementType,
    run: () => Promise<Result>,
    values: readonly TypedDatum[],
  ): Promise<Result> {
    return this.#claiming(runNative(this.#context({ parameters: values }), text, type, run));
  }

  /** False if the schema changed during the wait for the locks, so that the statement must be compiled again. */
  async beforeWrites(planned: readonly Write[]): Promise<boolean> {
    const transaction = this.#transaction;
    const { snapshot } = transaction;
    const writes = tableWrites(snapshot, planned);
    for (const { table } of writes) await lockForWriting(transaction, table);
    await transaction.refresh();
    if (transaction.snapshot !== snapshot) return false;
    for (const { table } of writes) requireCurrentRules(transaction, table);
    await this.sequences.prepare(writes.flatMap(({ table, operation }) => (operation === "insert" ? table : [])));
    this.#writing = await Writing.begin(transaction, writes);
    return true;
  }

  /** Whether the plan's writes overlap another transaction's in a way that needs their rows to be staged. */
  isContested(plan: QueryPlan): boolean {
    return this.#directChanges(plan).some((change) => isContested(this.#transaction, change));
  }

  /** Runs the plan's own statement, and then with `step` those that follow it. */
  async changeRows<Result>(plan: QueryPlan, run: () => Promise<Result>, step: (sql: string) => Promise<unknown>) {
    const result = await changeRows(this.#transaction, this.#directChanges(plan), run);
    await applyStaged(this.#transaction, plan, step);
    return result;
  }

  /** Enforces checks and foreign keys, and carries out the keys' actions. */
  async afterWrites(planned: readonly Write[]): Promise<void> {
    if (planned.length > 0) await this.#claiming(required(this.#writing).after());
  }

  /** A write's error, with the name of the constraint that DuckDB enforced. */
  explain(error: unknown, planned: readonly Write[]): unknown {
    const { snapshot } = this.draft;
    const tables = tableWrites(snapshot, planned).map(({ table }) => table);
    return explainError(error, tables, snapshot, this.host.environment().settings);
  }

  /** Ends every transaction, also one that only read. After an error the caller rolls back. */
  async commit(commit: () => Promise<void>): Promise<void> {
    const transaction = this.#transaction;
    if (transaction.postponed.size > 0) await checkPostponed(transaction, () => true);
    if (this.draft.temporary.length > 0) await this.#endTemporaryRows(transaction);
    await this.#settle("transaction");
    let unfollowed: readonly number[] = [];
    await transaction.commit(() =>
      this.draft.commit(() => {
        if (transaction.renamed.size > 0) unfollowed = unfollowedRenames(this.#context());
        return commit();
      }),
    );
    this.#end();
    if (unfollowed.length === 0) return;
    this.beginStatement();
    await followAfterCommit(this.#context(), unfollowed).finally(() => this.rollback());
  }

  rollback(): void {
    this.draft.rollback();
    this.#end();
  }

  /** After DuckDB has rolled back, for a replay of the transaction's statements. The locks stay. */
  restart(): void {
    this.draft.rollback();
    this.sequences.rewind(false);
    this.#current?.end();
    this.#current = new Transaction(this.host, this.draft);
  }

  /** DISCARD TEMP. */
  discardTemp(): Promise<void> {
    return this.#drop(this.draft.temporary.filter(({ kind }) => kind !== "schema"));
  }

  /** For a savepoint: how many table locks the transaction has. */
  get lockMark(): number {
    return sharedBy(this.draft.store).locks.count(this.host);
  }

  releaseLocksSince(mark: number): void {
    sharedBy(this.draft.store).locks.release(this.host, mark);
  }

  /** For `pg_locks`. */
  locks(): Row[] {
    return sharedBy(this.draft.store).locks.rows();
  }

  close(): void {
    this.#end();
  }

  get #transaction(): Transaction {
    this.#current ??= new Transaction(this.host, this.draft);
    return this.#current;
  }

  #directChanges({ writes, columns }: QueryPlan): RowChange[] {
    return rowChanges(
      this.draft.snapshot,
      writes.filter(({ staged }) => !staged),
      columns !== null,
    );
  }

  #context(given: Given = {}): DdlContext {
    const newOid = () => {
      const oid = this.#oids[this.#drawn] ?? this.draft.store.newOid();
      this.#oids[this.#drawn++] = oid;
      return oid;
    };
    return new DdlContext(this.#transaction, this.sequences, newOid, given);
  }

  /** On a lake a claim can be lost. The statement that made it then fails, and can be tried again with other values. */
  async #claiming<Result>(work: Promise<Result>): Promise<Result> {
    const result = await work;
    if (this.draft.snapshot.lake) await this.#settle("statement");
    return result;
  }

  #settle(scope: "statement" | "transaction"): Promise<void> {
    return this.sequences.settle(scope, this.host.inTransaction?.() ? this.host.connection : undefined);
  }

  /** ON COMMIT DROP and ON COMMIT DELETE ROWS. */
  async #endTemporaryRows({ writeSet }: Transaction): Promise<void> {
    const tables = this.draft.temporary.filter((object) => object.kind === "table");
    for (const table of tables) {
      if (table.onCommit !== "deleteRows" || !writeSet.written.has(table.oid)) continue;
      const child = this.draft.snapshot.references(table.oid).find((each) => !each.table.onCommit)?.table;
      if (child) {
        throw new PgError(SqlState.featureNotSupported, "unsupported ON COMMIT and foreign key combination", {
          detail: `Table "${child.name}" references "${table.name}", but they do not have the same ON COMMIT setting.`,
        });
      }
      await emptyTable(this.#context(), table);
    }
    await this.#drop(tables.filter(({ onCommit }) => onCommit === "drop"));
  }

  async #drop(objects: readonly SchemaObject[]): Promise<void> {
    if (objects.length === 0) return;
    this.beginStatement();
    await dropItems(
      this.#context(),
      objects.map((object) => ({ kind: "object", object })),
      "quietly",
    );
  }

  #end(): void {
    this.#current?.end();
    this.#current = undefined;
    this.sequences.rewind(true);
    this.releaseLocksSince(0);
  }
}
