import { type Notice, PgError, SqlState } from "../../errors.js";
import type { TransactionStatus } from "../../wire/index.js";
import type { Portals } from "../portals.js";
import { type Settings, type SettingsState, TRANSACTION_MODES } from "../settings/settings.js";
import type { EngineTransaction } from "./engine-transaction.js";
import type { Footprint } from "./footprint.js";
import type { Work } from "./journal.js";
import { recordingChance } from "./shadows.js";

type Modes = readonly (readonly [name: string, value: string])[];

interface Savepoint {
  readonly name: string;
  readonly settings: SettingsState;
  readonly portals: number;
  readonly advisoryLocks: number;
  undoWrites(): Promise<void>;
}

interface TransactionOwner {
  readonly settings: Settings;
  readonly login: { readonly readOnly: boolean };
  readonly portals: Portals;
  readonly advisoryLocks: { readonly mark: number; releaseSince(mark: number): void };
  notice(notice: Notice): void;
}

/** The transaction as the client sees it. DuckDB cannot be asked: it aborts on some errors only, and does not say. */
export class Transaction {
  /** `implicit` lasts from a statement outside a block to the end of its Query message, or to Sync. */
  state: "idle" | "implicit" | "block" | "failed" = "idle";
  /** The Query message has several statements, which PostgreSQL treats as a block for some purposes. */
  severalStatements = false;
  /** The protocol has seen that the transaction ends after the running statement, unless that is in a block. */
  lastStatement = false;
  startedAt = 0;
  /** The number that `txid_current()` gave. */
  id: bigint | undefined;
  #queried = false;
  #savepoints: Savepoint[] = [];
  /** From AND CHAIN. An error undoes SET TRANSACTION, but not these. */
  #inheritedModes: Modes = [];

  constructor(
    readonly engine: EngineTransaction,
    private readonly owner: TransactionOwner,
  ) {}

  get status(): TransactionStatus {
    return this.state === "block" ? "T" : this.state === "failed" ? "E" : "I";
  }

  get inBlock(): boolean {
    return this.status !== "I" || this.severalStatements;
  }

  get readOnly(): boolean {
    return this.owner.settings.get("transaction_read_only") === "on";
  }

  /** All its statements see one snapshot. */
  get repeatable(): boolean {
    return !this.owner.settings.get("transaction_isolation").startsWith("read");
  }

  start(): void {
    if (this.state !== "idle") return;
    this.state = "implicit";
    this.startedAt = Date.now();
  }

  /** Before a statement that only reads. */
  async read(footprint: Footprint, usesClock: boolean): Promise<void> {
    this.#queried = true;
    if (this.state !== "implicit" || !this.lastStatement) {
      if (usesClock) await this.engine.stopClock(this.startedAt);
      if (this.repeatable || footprint.locksRows) await this.engine.readRepeatably(footprint.reads);
    }
    if (this.owner.login.readOnly) await this.engine.readOnly();
  }

  async write(work: Work, usesClock = false): Promise<void> {
    const retry = this.state === "implicit";
    const last = retry && this.lastStatement;
    if (!last && work.kind !== "detached") await this.read(work.footprint, usesClock);
    await this.engine.write(work, { retry, last });
  }

  /** Compiled SQL that writes rows, in a form that a replay can give the same random values. */
  readonly recorded = (sql: string): string => (this.state === "implicit" ? sql : recordingChance(sql));

  /** At the end of a Query message, and at Sync. */
  async finishImplicit(): Promise<void> {
    if (this.state === "implicit") await this.#commit();
  }

  /** After any error. */
  async fail(): Promise<void> {
    if (this.state === "idle" || this.state === "failed") return;
    const savepoint = this.#savepoints.at(-1);
    const wasBlock = this.state === "block";
    const inherited = this.#inheritedModes;
    if (savepoint) this.owner.settings.state = savepoint.settings;
    else await this.#rollback();
    if (!wasBlock) return;
    this.state = "failed";
    if (!savepoint) this.#inherit(inherited);
  }

  begin(): void {
    if (this.state === "block") this.#warn(SqlState.activeSqlTransaction, "there is already a transaction in progress");
    this.state = "block";
  }

  /** COMMIT or ROLLBACK. True if it committed. */
  async end(command: "COMMIT" | "ROLLBACK", chain: boolean): Promise<boolean> {
    if (this.status === "I") {
      if (chain) throw onlyInBlock(`${command} AND CHAIN`);
      this.#warn(SqlState.noActiveSqlTransaction, "there is no transaction in progress");
    }
    const { settings } = this.owner;
    const modes = [...TRANSACTION_MODES].map((name) => [name, settings.get(name)] as const);
    const commits = command === "COMMIT" && this.state !== "failed";
    await (commits ? this.#commit() : this.#rollback());
    if (chain) {
      this.start();
      this.begin();
      this.#inherit(modes);
    }
    return commits;
  }

  /** There is no two-phase commit. PostgreSQL with none configured ends the transaction too. */
  async prepare(): Promise<string> {
    const inBlock = this.state === "block";
    await this.end("ROLLBACK", false);
    if (!inBlock) return "ROLLBACK";
    throw new PgError(SqlState.objectNotInPrerequisiteState, "prepared transactions are disabled");
  }

  async savepoint(name: string): Promise<void> {
    if (this.status === "I") throw onlyInBlock("SAVEPOINT");
    const undoWrites = await this.engine.savepoint();
    const { settings, portals, advisoryLocks } = this.owner;
    const marks = { portals: portals.mark, advisoryLocks: advisoryLocks.mark };
    this.#savepoints.push({ name, settings: settings.state, undoWrites, ...marks });
  }

  release(name: string): void {
    const savepoint = this.#find(name, "RELEASE SAVEPOINT");
    this.#savepoints.length = this.#savepoints.lastIndexOf(savepoint);
    // READ ONLY set inside a subtransaction ends with it.
    const { settings } = this.owner;
    const before = savepoint.settings.current.get("transaction_read_only");
    if (settings.state.current.get("transaction_read_only") !== before) {
      settings.set("transaction_read_only", before ?? null, true);
    }
  }

  async rollbackTo(name: string): Promise<void> {
    const savepoint = this.#find(name, "ROLLBACK TO SAVEPOINT");
    const { settings, portals, advisoryLocks } = this.owner;
    this.#savepoints.length = this.#savepoints.lastIndexOf(savepoint) + 1;
    await portals.closeSince(savepoint.portals);
    advisoryLocks.releaseSince(savepoint.advisoryLocks);
    settings.state = savepoint.settings;
    this.state = "block";
    await savepoint.undoWrites();
  }

  /** Refuses a change of isolation level, access mode or deferrability that comes too late. */
  checkMode(name: string, value: string): void {
    const nested = this.#savepoints.length > 0;
    const refuse = (message: string) => {
      throw new PgError(SqlState.activeSqlTransaction, message);
    };
    if (name === "transaction_isolation" && value !== this.owner.settings.get(name)) {
      if (this.#queried) refuse("SET TRANSACTION ISOLATION LEVEL must be called before any query");
      if (nested) refuse("SET TRANSACTION ISOLATION LEVEL must not be called in a subtransaction");
    } else if (name === "transaction_read_only" && value === "off" && this.readOnly) {
      if (nested) refuse("cannot set transaction read-write mode inside a read-only transaction");
      if (this.#queried) refuse("transaction read-write mode must be set before any query");
    } else if (name === "transaction_deferrable") {
      if (nested) refuse("SET TRANSACTION [NOT] DEFERRABLE cannot be called within a subtransaction");
      if (this.#queried) refuse("SET TRANSACTION [NOT] DEFERRABLE must be called before any query");
    }
  }

  requireBlock(command: string): void {
    if (!this.inBlock) throw onlyInBlock(command);
  }

  warnOutsideBlock(command: string): void {
    if (!this.inBlock) this.#warn(SqlState.noActiveSqlTransaction, onlyInBlock(command).message);
  }

  forbidBlock(command: string): void {
    if (!this.inBlock && this.#alone) return;
    const how = this.inBlock ? "run inside a transaction block" : "be executed within a pipeline";
    throw new PgError(SqlState.activeSqlTransaction, `${command} cannot ${how}`);
  }

  /** Nothing has been written in this transaction. */
  get #alone(): boolean {
    return this.engine.mark === 0;
  }

  #find(name: string, command: string): Savepoint {
    if (this.status === "I") throw onlyInBlock(command);
    const savepoint = this.#savepoints.findLast((each) => each.name === name);
    if (!savepoint) throw new PgError(SqlState.invalidSavepointSpecification, `savepoint "${name}" does not exist`);
    return savepoint;
  }

  async #commit(): Promise<void> {
    try {
      await this.owner.portals.beforeCommit();
      await this.engine.commit(this.state === "implicit");
    } catch (error) {
      await this.#rollback();
      throw error;
    }
    this.owner.portals.committed();
    this.#ended(true);
  }

  async #rollback(): Promise<void> {
    try {
      await this.owner.portals.closeSince(0);
      await this.engine.rollback();
    } finally {
      this.#ended(false);
    }
  }

  #ended(committed: boolean): void {
    this.owner.settings.endTransaction(committed);
    this.owner.advisoryLocks.releaseSince(0);
    this.state = "idle";
    this.id = undefined;
    this.#queried = false;
    this.#savepoints = [];
    this.#inheritedModes = [];
  }

  #inherit(modes: Modes): void {
    this.#inheritedModes = modes;
    for (const [name, value] of modes) this.owner.settings.set(name, value, true);
  }

  #warn(code: Notice["code"], message: string): void {
    this.owner.notice({ severity: "WARNING", code, message });
  }
}

function onlyInBlock(command: string): PgError {
  return new PgError(SqlState.noActiveSqlTransaction, `${command} can only be used in transaction blocks`);
}
