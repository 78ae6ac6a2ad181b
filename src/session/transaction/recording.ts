import { PgError, SqlState } from "../../errors.js";
import type { Datum } from "../../types/index.js";

/** The transaction's earlier state cannot be had again. Never retried. */
export class ReplayError extends PgError {
  constructor(reason: string, code: PgError["code"] = SqlState.serializationFailure) {
    super(code, "could not restore the earlier state of the transaction", {
      detail: reason,
      hint: "Roll the transaction back and run it again.",
    });
  }
}

/** Past one row group DuckDB evaluates rows on several threads, so the order of calls is no longer fixed. */
const MAX_VALUES = 100_000;
const BYTES_PER_VALUE = 48;

/** What the volatile functions gave during one write, by function, so that its replay is given the same. */
export class Recording {
  readonly #results = new Map<string, Datum[]>();
  #count = 0;
  #replayed: Map<string, number> | undefined;

  /** Infinite if some were not kept. */
  get bytes(): number {
    return this.#count > MAX_VALUES ? Number.POSITIVE_INFINITY : this.#count * BYTES_PER_VALUE;
  }

  call(name: string, run: () => Datum): Datum {
    if (this.#replayed) return this.#recall(name, this.#replayed);
    const result = run();
    if (++this.#count > MAX_VALUES) return result;
    const results = this.#results.get(name);
    if (results) results.push(result);
    else this.#results.set(name, [result]);
    return result;
  }

  rewind(): void {
    this.#replayed = new Map();
  }

  /** The replay asked for every value that was recorded. */
  get exhausted(): boolean {
    return [...this.#results].every(([name, results]) => this.#replayed?.get(name) === results.length);
  }

  #recall(name: string, replayed: Map<string, number>): Datum {
    const index = replayed.get(name) ?? 0;
    const result = this.#results.get(name)?.[index];
    if (result === undefined) throw new ReplayError("A statement would write more rows than it did before.");
    replayed.set(name, index + 1);
    return result;
  }
}
