import { PgError, SqlState } from "../../errors.js";
import type { SequenceDef, SequencePosition } from "../model.js";

/** As in PostgreSQL: the stored position is this far ahead, so most transactions store nothing. A crash skips them. */
const VALUES_AHEAD = 32n;

/** Where positions are kept. It writes outside the sessions' transactions. */
export interface CounterStorage {
  save(positions: ReadonlyMap<number, SequencePosition>): Promise<void>;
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
  next(sequence: SequenceDef): bigint;
  set(sequence: SequenceDef, position: SequencePosition): void;
  /** Gets ready to hand out values of these sequences. */
  prepare(sequences: readonly SequenceDef[]): Promise<void>;
  /** Resolves once no value handed out so far can come again after a crash. Awaited before a commit. */
  flush(): Promise<void>;
  close(): Promise<void>;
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

/** Counters that no other process advances. */
export class LocalCounters implements Counters {
  readonly #counters = new Map<number, Counter>();
  readonly #unsaved = new Set<Counter>();
  #saving: Promise<void> = Promise.resolve();

  constructor(
    private readonly stored: ReadonlyMap<number, SequencePosition> = new Map(),
    private readonly storage?: CounterStorage,
  ) {}

  position(sequence: SequenceDef): SequencePosition {
    return this.#counters.get(sequence.counter)?.position ?? this.stored.get(sequence.counter) ?? sequence.origin;
  }

  next(sequence: SequenceDef): bigint {
    const counter = this.#counter(sequence);
    counter.position = nextPosition(sequence, counter.position);
    if (counter.covered > 0n) counter.covered--;
    else this.#unsaved.add(counter);
    return counter.position.lastValue;
  }

  set(sequence: SequenceDef, position: SequencePosition): void {
    const counter = this.#counter(sequence);
    counter.position = position;
    counter.covered = -1n;
    this.#unsaved.add(counter);
  }

  async prepare(): Promise<void> {}

  flush(): Promise<void> {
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
    if (counters.length === 0) return;
    const positions = new Map<number, SequencePosition>();
    for (const counter of counters) {
      const { sequence, position } = counter;
      // What setval chose is stored as it is.
      counter.covered =
        position.isCalled && counter.covered >= 0n ? stepsLeft(sequence, position.lastValue, ahead) : 0n;
      positions.set(sequence.counter, {
        ...position,
        lastValue: position.lastValue + counter.covered * sequence.increment,
      });
    }
    try {
      await this.storage?.save(positions);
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
