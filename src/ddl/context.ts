import type { SchemaObject, TableDef } from "../catalog/model.js";
import { concurrentChange, type SchemaSnapshot } from "../catalog/store/index.js";
import type { Connection } from "../engine/index.js";
import { type Notice, PgError, SqlState } from "../errors.js";
import { DuckDbSyntax } from "../sql/index.js";
import type { Environment, PostgresStatement } from "../sql/plan.js";
import type { Body, Tag } from "../sql/tree/nodes.js";
import type { TypedDatum } from "../types/index.js";
import type { LockMode } from "./locks.js";
import type { SessionSequences } from "./session-sequences.js";
import type { Transaction } from "./transaction.js";

/** Carries out one kind of statement and gives its command tag. */
export type Handlers = { readonly [K in Tag]?: (context: DdlContext, statement: Body<K>) => Promise<string> };

/** Thrown before anything has changed, for a statement that turns out to be DuckDB's to run as it stands. */
export class ForDuckDb extends DuckDbSyntax {
  constructor() {
    super("DDL");
  }
}

/** Thrown before anything has changed, when the schema moved during the wait for a lock. */
export class StartOver extends Error {}

/** What comes with a client's statement. The server's own DDL has none of it. */
export interface Given {
  readonly statement?: PostgresStatement;
  readonly parameters?: readonly TypedDatum[];
  /** Has the random values of compiled SQL kept for a replay of the transaction. */
  readonly recorded?: (sql: string) => string;
}

/** What a handler works with. It changes DuckDB and the model side by side, in the session's transaction. */
export class DdlContext {
  /** In the place of the session's, for the parts of a statement that have one of their own. */
  searchPath: readonly string[] | undefined;
  #changed = false;

  constructor(
    readonly transaction: Transaction,
    readonly sequences: SessionSequences,
    readonly newOid: () => number,
    private readonly given: Given,
  ) {}

  /** What the locations in the statement's tree point into. */
  get text(): string {
    return this.given.statement?.text ?? "";
  }

  get parameters(): readonly TypedDatum[] {
    return this.given.parameters ?? [];
  }

  get connection(): Connection {
    return this.transaction.connection;
  }

  get snapshot(): SchemaSnapshot {
    return this.transaction.snapshot;
  }

  /** The session's, with the schema as this statement has left it so far. */
  get environment(): Environment {
    const { environment } = this.transaction;
    return { ...environment, searchPath: this.searchPath ?? environment.searchPath };
  }

  put<Def extends SchemaObject>(object: Def): Def {
    this.#change(object.oid, object);
    return object;
  }

  remove(oid: number): void {
    this.#change(oid, null);
  }

  /** The current definition of a table that is known to exist. */
  table(oid: number): TableDef {
    const object = this.snapshot.objects.get(oid);
    if (object?.kind !== "table") throw new Error(`table ${oid} is missing from the schema`);
    return object;
  }

  run(sql: string): Promise<number> {
    this.#changed = true;
    return this.connection.run(sql);
  }

  /** For SQL that computes and stores rows. Gives their number. */
  fill(sql: string): Promise<number> {
    this.#changed = true;
    return this.connection.run(this.given.recorded?.(sql) ?? sql, this.parameters);
  }

  async lock(object: SchemaObject, mode: LockMode = "AccessExclusive", nowait = false): Promise<void> {
    const { transaction, snapshot } = this;
    await transaction.lock(object, mode, nowait);
    if (!this.#changed) await transaction.refresh();
    if (this.snapshot !== snapshot) throw new StartOver();
    if (mode !== "AccessShare" && transaction.draft.isStale(object.oid)) throw concurrentChange(object.name);
  }

  notice(message: string, more: Partial<Notice> = {}): void {
    this.transaction.host.notice({ severity: "NOTICE", code: SqlState.successfulCompletion, message, ...more });
  }

  warn(message: string, more: Partial<Notice> = {}): void {
    this.notice(message, { severity: "WARNING", code: SqlState.warning, ...more });
  }

  /** IF EXISTS and IF NOT EXISTS turn an error into a notice. */
  skipOrThrow(skip: boolean | undefined, error: PgError, message = error.message): void {
    if (!skip) throw error;
    const code = message.endsWith("already exists") ? error.code : SqlState.successfulCompletion;
    this.notice(`${message}, skipping`, { code });
  }

  #change(oid: number, object: SchemaObject | null): void {
    this.#changed = true;
    this.transaction.draft.apply(new Map([[oid, object]]));
  }
}

export function unsupported(what: string, hint: string, detail?: string): PgError {
  return new PgError(SqlState.featureNotSupported, `${what} not supported`, { hint, ...(detail && { detail }) });
}
