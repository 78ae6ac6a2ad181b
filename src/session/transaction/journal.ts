import type { Tape } from "../../ddl/index.js";
import type { SettingsState } from "../settings/settings.js";
import type { Footprint } from "./footprint.js";
import type { Recording } from "./recording.js";

export const JOURNAL_LIMIT_BYTES = 64 * 1024 * 1024;
const BYTES_PER_STEP = 600;

/** A statement that changes the database, in a form that can run more than once. */
export interface Work {
  readonly footprint: Footprint;
  /** Gives a summary of all that the client is told. Equal summaries are what verifies a replay. */
  run(): Promise<string>;
  /** The memory that `run` holds on to, once it has run. Infinite if it cannot run again. */
  bytes(): number;
  /** An attempt uses up its input, so a conflict is not retried. */
  readonly once?: boolean;
  /**
   * `standalone` opens no transaction in DuckDB if it is the only statement, since some run only outside one.
   * `detached` never opens one, so that the snapshot comes after the wait for a lock.
   * `definition` is retried after a conflict even in a block, if that has no snapshot to keep.
   */
  readonly kind?: "standalone" | "detached" | "definition";
}

export interface Step {
  readonly work: Work;
  readonly outcome: string;
  readonly settings: SettingsState;
  readonly recording: Recording;
  /** The OIDs that it gave out. */
  readonly tape: Tape;
}

/** A transaction's writes, in order, for as long as they fit. Past the limit they are only counted. */
export class Journal {
  length = 0;
  readonly #kept: { readonly step: Step; readonly total: number }[] = [];

  add(step: Step): void {
    const total = (this.#kept.at(-1)?.total ?? 0) + BYTES_PER_STEP + step.work.bytes() + step.recording.bytes;
    if (this.complete && total <= JOURNAL_LIMIT_BYTES) this.#kept.push({ step, total });
    this.length++;
  }

  truncate(length: number): void {
    this.length = length;
    this.#kept.length = Math.min(this.#kept.length, length);
  }

  get complete(): boolean {
    return this.#kept.length === this.length;
  }

  get steps(): Step[] {
    return this.#kept.map(({ step }) => step);
  }
}
