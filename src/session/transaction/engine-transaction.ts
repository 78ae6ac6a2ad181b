import { timestampTZValue } from "@duckdb/node-api";
import { concurrentUpdate, type SchemaSession } from "../../ddl/index.js";
import { type Connection, HIDDEN_SCHEMA } from "../../engine/index.js";
import { PgError, SqlState } from "../../errors.js";
import { quoteName } from "../../quote.js";
import type { Datum } from "../../types/index.js";
import { lockTimedOut, type Running } from "../running.js";
import type { Settings } from "../settings/settings.js";
import { ANYTHING, CommitLog, type DataKey } from "./commit-log.js";
import { insertedRowsCheck } from "./inserted-rows.js";
import { JOURNAL_LIMIT_BYTES, Journal, type Step, type Work } from "./journal.js";
import { Recording, ReplayError } from "./recording.js";
import { chanceShadow, clockShadow, type Shadow } from "./shadows.js";

/** How long a write outside a block keeps trying, unless `lock_timeout` says. */
const RETRY_MS = 10_000;
const LONGEST_PAUSE_MS = 50;
/** DuckDB's clock starts with its own transaction. Later than this after the client's BEGIN, it is set back. */
const CLOCK_TOLERANCE_MS = 20;

interface TransactionParts {
  readonly connection: Connection;
  readonly schema: SchemaSession;
  readonly settings: Settings;
  readonly running: Running;
  readonly login: { readonly readOnly: boolean };
  /** Catches up with the schema, and DuckDB with the settings. */
  refresh(): Promise<void>;
}

interface WriteMode {
  /** A conflict is retried, since the client opened no transaction block. */
  readonly retry: boolean;
  /** Nothing follows in this transaction, so it commits before the client is told anything. */
  readonly last: boolean;
}

/**
 * DuckDB's side of a session's transaction. It opens only when needed, so that reads before the first write each see
 * the latest commits. DuckDB has no savepoints: an earlier state is reached by rolling back and replaying the journal.
 */
export class EngineTransaction {
  /** Set while a write runs. */
  recording: Recording | undefined;
  #open = false;
  /** A write failed, and DuckDB may hold part of it. */
  #spoiled = false;
  #snapshotNeeded = false;
  #clockStopped = false;
  /** ON CONFLICT cannot see a key that was inserted after its snapshot, and fails on it. Run again, it can. */
  #upserted = false;
  #journal = new Journal();
  readonly #log: CommitLog;
  #changes = new Set<DataKey>();
  readonly #repeatableReads = new Set<DataKey>();
  readonly #filled = new Set<number>();
  /** By the commit log: when the snapshot was taken, and when the rows written were last known to be held. */
  #snapshotAt: number | undefined;
  #heldAt = 0;
  /** What `now()` has given. */
  #startedAt: Datum | undefined;
  #clock: Shadow | undefined;

  constructor(private readonly parts: TransactionParts) {
    this.#log = CommitLog.of(parts.connection.database);
  }

  /** The place in the journal that `restore` can come back to. */
  get mark(): number {
    return this.#journal.length;
  }

  get replayable(): boolean {
    return this.#journal.complete;
  }

  get open(): boolean {
    return this.#open;
  }

  /** Lets go of a snapshot that nothing depends on, once others have committed. Other servers on a lake always may have. */
  async catchUp(): Promise<void> {
    if (!this.#open || this.mark > 0 || this.#snapshotNeeded) return;
    const shared = this.parts.connection.database.kind === "lake";
    if (shared || this.#log.changedSince(this.#snapshotAt ?? 0, [ANYTHING])) await this.#replay();
  }

  /** Before a read-only user's read, which DuckDB itself must hold to that. */
  readOnly(): Promise<void> {
    return this.#begin();
  }

  /** Before a read at REPEATABLE READ or above, or FOR UPDATE. */
  async readRepeatably(reads: readonly DataKey[]): Promise<void> {
    for (const key of reads) this.#repeatableReads.add(key);
    this.#snapshotNeeded = true;
    await this.#begin("snapshot");
  }

  /** Before a statement that asks for `now()`, which must not move until the transaction ends. */
  async stopClock(startedAtMs: number): Promise<void> {
    if (this.#startedAt === undefined && Date.now() - startedAtMs > CLOCK_TOLERANCE_MS) {
      this.#startedAt = timestampTZValue(BigInt(startedAtMs) * 1000n);
    }
    this.#clockStopped = true;
    await this.#begin();
  }

  write(work: Work, { retry, last }: WriteMode): Promise<void> {
    const patient = retry || (work.kind === "definition" && this.mark === 0 && !this.#snapshotNeeded);
    return this.#retrying(patient && !work.once, async () => {
      const standalone = last && work.kind === "standalone" && !this.#open && !this.parts.login.readOnly;
      const alone = last && !work.kind && !this.#open && this.#startedAt === undefined;
      if (!standalone && work.kind !== "detached") await this.#begin(alone ? "bare" : "clock");
      this.#heldAt = this.#log.now;
      const { settings, schema } = this.parts;
      const step = { work, settings: settings.state, recording: new Recording(), tape: schema.beginStatement() };
      const run = async () => this.#journal.add({ ...step, outcome: await this.#run(step) });
      for (const key of work.footprint.changes) this.#changes.add(key);
      this.#upserted ||= work.footprint.upserts === true;
      for (const oid of work.footprint.fills ?? []) this.#filled.add(oid);
      await (standalone ? this.#log.record(this.#changes, run) : run());
      if (last) await this.#commit(alone);
    });
  }

  /** For a session that ends, whose connection rolls back by itself. */
  close(): void {
    this.#reset();
  }

  /** Adds a step that checks the rows which queries have inserted since the last savepoint. Gives the way back here. */
  async savepoint(): Promise<() => Promise<void>> {
    const { connection, schema } = this.parts;
    const check = this.replayable ? insertedRowsCheck(connection, schema.snapshot(), this.#filled) : undefined;
    this.#filled.clear();
    if (check) await this.write(check, { retry: false, last: false });
    const [{ mark }, { lockMark }] = [this, schema];
    return async () => {
      await this.restore(mark);
      schema.releaseLocksSince(lockMark);
    };
  }

  commit(retry: boolean): Promise<void> {
    return this.#retrying(retry, () => this.#commit());
  }

  async rollback(): Promise<void> {
    await this.#abandon();
    this.parts.schema.rollback();
    this.#reset();
  }

  /** Undoes what came after `mark`, and any abort. Throws rather than reach a state that differs from the one at `mark`. */
  async restore(mark: number): Promise<void> {
    const healthy = await this.#healthy();
    if (healthy && !this.#spoiled && mark === this.mark) return;
    if (healthy) this.#heldAt = this.#log.now;
    this.#journal.truncate(mark);
    await this.#replay();
  }

  /** `bare` is for a single statement, which is never replayed. The others note the time, and `snapshot` takes one. */
  async #begin(how: "bare" | "clock" | "snapshot" = "clock"): Promise<void> {
    if (this.#open) return;
    const { connection, login, running } = this.parts;
    const begin = login.readOnly ? "BEGIN READ ONLY" : "BEGIN";
    this.#open = true;
    this.#snapshotAt ??= this.#log.now;
    // DuckDB takes its snapshot when a database is first used.
    const from = how === "snapshot" ? ` FROM ${quoteName(connection.database.catalog)}.${HIDDEN_SCHEMA}.format` : "";
    if (how === "bare") {
      await running.shielded(() => connection.run(begin));
    } else if (this.#startedAt === undefined) {
      this.#startedAt = (await running.shielded(() => connection.rows(`${begin}; SELECT now()${from}`)))[0]?.[0];
    } else {
      this.#clock = clockShadow(this.#startedAt);
      const sql = `${begin}; ${this.#clock.create}; SELECT 1${from}`;
      await running.shielded(() => connection.run(sql));
    }
  }

  async #run({ work, recording }: Pick<Step, "work" | "recording">): Promise<string> {
    this.recording = recording;
    try {
      const outcome = await work.run();
      await this.parts.running.settle();
      return outcome;
    } catch (error) {
      this.#spoiled = true;
      const { upserts, changes } = work.footprint;
      throw upserts && isDuplicate(error) && this.#log.changedSince(this.#snapshotAt ?? 0, changes)
        ? concurrentUpdate()
        : error;
    } finally {
      this.recording = undefined;
    }
  }

  /** `intact`: its one statement has just succeeded. */
  async #commit(intact = false): Promise<void> {
    const { connection, schema, running } = this.parts;
    await schema.commit(async () => {
      if (!this.#open) return;
      running.check();
      // COMMIT of an aborted transaction reports success, so another statement goes first.
      const commit = () => connection.run(intact ? "COMMIT" : `${this.#clock?.drop ?? "SELECT 1"}; COMMIT`);
      await running
        .shielded(() => this.#log.record(this.#changes, commit))
        .catch((error) => {
          throw isDuplicate(error) && this.#upserted ? concurrentUpdate() : error;
        });
      if (this.mark > 0) running.pastCanceling();
    });
    this.#reset();
  }

  async #abandon(): Promise<void> {
    if (!this.#open) return;
    this.#open = false;
    this.#clock = undefined;
    await this.parts.running.shielded(() => this.parts.connection.run("ROLLBACK")).catch(unlessAlreadyEnded);
  }

  #reset(): void {
    this.#open = this.#spoiled = this.#snapshotNeeded = this.#clockStopped = false;
    this.#startedAt = this.#clock = this.#snapshotAt = undefined;
    if (this.mark > 0) this.#journal = new Journal();
    if (this.#changes.size > 0) this.#changes = new Set();
    this.#upserted = false;
    this.#repeatableReads.clear();
    this.#filled.clear();
  }

  async #healthy(): Promise<boolean> {
    if (!this.#open) return true;
    return this.parts.connection.run("SELECT 1").then(
      () => true,
      () => false,
    );
  }

  async #retrying(retry: boolean, attempt: () => Promise<void>): Promise<void> {
    const { running, settings } = this.parts;
    const mark = this.mark;
    let deadline: number | undefined;
    for (let failures = 0; ; failures++) {
      try {
        if (failures > 0) await this.#replay();
        return await attempt();
      } catch (error) {
        this.#journal.truncate(mark);
        if (!retry || !isConflict(error) || !this.replayable) throw error;
        const lockTimeoutMs = Number(settings.get("lock_timeout"));
        deadline ??= performance.now() + (lockTimeoutMs || RETRY_MS);
        if (performance.now() > deadline) throw lockTimeoutMs > 0 ? lockTimedOut() : error;
        await this.#abandon();
        await running.sleep("conflict", Math.random() * Math.min(2 ** (failures + 1), LONGEST_PAUSE_MS));
      }
    }
  }

  async #replay(): Promise<void> {
    const { connection, schema } = this.parts;
    if (!this.replayable) {
      const limit = `${JOURNAL_LIMIT_BYTES / 2 ** 20} MB`;
      throw new ReplayError(
        `Its writes are too large to replay (the limit is ${limit}).`,
        SqlState.programLimitExceeded,
      );
    }
    this.#spoiled = true;
    await this.#abandon();
    if (this.mark === 0 && !this.#clockStopped) this.#startedAt = undefined;
    schema.restart();
    const { steps } = this.#journal;
    const replayedAt = this.#log.now;
    if (steps.length > 0 || this.#snapshotNeeded) await this.#begin(this.#snapshotNeeded ? "snapshot" : "clock");
    if (steps.length > 0) {
      await connection.run(chanceShadow.create);
      for (const step of steps) await this.#redo(step);
      await connection.run(chanceShadow.drop);
    }
    const reads = [...this.#repeatableReads, ...steps.flatMap(({ work }) => work.footprint.reads)];
    const holds = steps.flatMap(({ work }) => work.footprint.holds);
    if (this.#log.changedSince(this.#snapshotAt ?? 0, reads) || this.#log.changedSince(this.#heldAt, holds)) {
      throw new ReplayError("Another session has changed data that this transaction read.");
    }
    this.#heldAt = replayedAt;
    this.#snapshotAt = this.#open ? replayedAt : undefined;
    this.#spoiled = false;
  }

  async #redo(step: Step): Promise<void> {
    const { settings, schema } = this.parts;
    const current = settings.state;
    settings.state = step.settings;
    try {
      await this.parts.refresh();
      schema.beginStatement(step.tape);
      step.recording.rewind();
      const outcome = await this.#run(step);
      if (outcome !== step.outcome || !step.recording.exhausted) {
        throw new ReplayError("A statement would not have the same result as before.");
      }
    } finally {
      settings.state = current;
    }
  }
}

function isDuplicate(error: unknown): boolean {
  return error instanceof PgError && error.code === SqlState.uniqueViolation;
}

function isConflict(error: unknown): boolean {
  return error instanceof PgError && error.code === SqlState.serializationFailure && !(error instanceof ReplayError);
}

/** A COMMIT that fails has rolled back by itself. */
function unlessAlreadyEnded(error: unknown): void {
  if (!(error instanceof PgError && error.code === SqlState.noActiveSqlTransaction)) throw error;
}
