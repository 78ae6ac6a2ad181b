import type { Connection } from "../../engine/index.js";
import { PgError, SqlState } from "../../errors.js";
import type { Datum } from "../../types/index.js";
import type { SequenceDef, SequencePosition } from "../model.js";

/** As in PostgreSQL: the stored position is this far ahead, so most transactions store nothing. A crash skips them. */
const VALUES_AHEAD = 32n;

/** The right to values that were handed out. Once it is settled, no crash and no other server can repeat them. */
export interface Claim {
  /** With a connection, the claim is part of its open transaction, and must be settled again by the next one. */
  settle(within?: Connection): Promise<void>;
}

interface Counter {
  sequence: SequenceDef;
  position: SequencePosition;
  /** How many more values the stored position covers. */
  covered: bigint;
}

/** The sequences of a database, or the temporary ones of a session. */
export interface Counters {
  position(sequence: SequenceDef): SequencePosition;
  /** Adds to `claims` what must be settled before the value is committed. */
  next(sequence: SequenceDef, claims: Set<Claim>): bigint;
  set(sequence: SequenceDef, position: SequencePosition, claims: Set<Claim>): void;
  /** Gets ready for a statement that will take values of these. */
  prepare?(sequences: readonly SequenceDef[]): Promise<void>;
  /** Takes in what other servers have claimed. */
  reload?(): Promise<void>;
  close(): Promise<void>;
}

export function positionOf(lastValue: Datum | undefined, isCalled: Datum | undefined): SequencePosition {
  return { lastValue: BigInt(String(lastValue)), isCalled: isCalled === true };
}

export function nextPosition(sequence: SequenceDef, { lastValue, isCalled }: SequencePosition): SequencePosition {
  const { increment, min, max } = sequence;
  const value = isCalled ? lastValue + increment : lastValue;
  if (value >= min && value <= max) return { lastValue: value, isCalled: true };
  if (sequence.cycle) return { lastValue: increment > 0n ? min : max, isCalled: true };
  const [end, limit] = increment > 0n ? ["maximum", max] : ["minimum", min];
  throw new PgError(
    SqlState.sequenceGeneratorLimitExceeded,
    `nextval: reached ${end} value of sequence "${sequence.name}" (${limit})`,
  );
}

/** How many values follow this one before the sequence ends or wraps round, up to `wanted`. */
export function stepsLeft({ increment, min, max }: SequenceDef, value: bigint, wanted: bigint): bigint {
  const left = ((increment > 0n ? max : min) - value) / increment;
  return left < wanted ? left : wanted;
}

/** Counters that no other process advances. Without `storage` they are a session's temporary ones. */
export class LocalCounters implements Counters, Claim {
  readonly #counters = new Map<number, Counter>();
  readonly #unsaved = new Set<Counter>();
  #saving: Promise<void> = Promise.resolve();

  constructor(
    readonly stored: ReadonlyMap<number, SequencePosition> = new Map(),
    private readonly storage?: { readonly connection: Connection; readonly table: string },
  ) {}

  /** `connection` writes outside the sessions' transactions. */
  static async open(connection: Connection, table: string): Promise<LocalCounters> {
    const rows = await connection.rows(`SELECT counter, last_value, is_called FROM ${table}`);
    const stored = new Map(rows.map(([counter, value, called]) => [Number(counter), positionOf(value, called)]));
    return new LocalCounters(stored, { connection, table });
  }

  position(sequence: SequenceDef): SequencePosition {
    return this.#counters.get(sequence.counter)?.position ?? this.stored.get(sequence.counter) ?? sequence.origin;
  }

  next(sequence: SequenceDef, claims: Set<Claim>): bigint {
    if (this.storage) claims.add(this);
    const counter = this.#counter(sequence);
    counter.position = nextPosition(sequence, counter.position);
    if (counter.covered > 0n) counter.covered--;
    else this.#unsaved.add(counter);
    return counter.position.lastValue;
  }

  set(sequence: SequenceDef, position: SequencePosition, claims: Set<Claim>): void {
    if (this.storage) claims.add(this);
    const counter = this.#counter(sequence);
    counter.position = position;
    counter.covered = -1n;
    this.#unsaved.add(counter);
  }

  settle(): Promise<void> {
    const save = () => this.#save([...this.#unsaved], VALUES_AHEAD);
    this.#saving = this.#saving.then(save, save);
    return this.#saving;
  }

  /** Stores the exact positions, so that a clean restart skips no value. */
  async close(): Promise<void> {
    await this.#saving.catch(() => {});
    await this.#save([...this.#counters.values()], 0n);
  }

  async #save(counters: readonly Counter[], ahead: bigint): Promise<void> {
    this.#unsaved.clear();
    if (counters.length === 0 || !this.storage) return;
    const rows = counters.map((counter) => {
      const {
        sequence,
        position: { lastValue, isCalled },
      } = counter;
      // What setval chose is stored as it is.
      counter.covered = isCalled && counter.covered >= 0n ? stepsLeft(sequence, lastValue, ahead) : 0n;
      return `(${sequence.counter}, ${lastValue + counter.covered * sequence.increment}, ${isCalled})`;
    });
    try {
      await this.storage.connection.run(
        `MERGE INTO ${this.storage.table} USING (VALUES ${rows.join(", ")}) AS v(counter, last_value, is_called)
         USING (counter) WHEN MATCHED THEN UPDATE BY NAME WHEN NOT MATCHED THEN INSERT BY NAME`,
      );
    } catch (error) {
      for (const counter of counters) {
        counter.covered = 0n;
        this.#unsaved.add(counter);
      }
      throw error;
    }
  }

  #counter(sequence: SequenceDef): Counter {
    let counter = this.#counters.get(sequence.counter);
    if (!counter) {
      counter = { sequence, position: this.position(sequence), covered: 0n };
      this.#counters.set(sequence.counter, counter);
    } else if (counter.sequence !== sequence) {
      // ALTER SEQUENCE may have changed the steps that the stored position was worked out with.
      counter.sequence = sequence;
      counter.covered = 0n;
    }
    return counter;
  }
}
