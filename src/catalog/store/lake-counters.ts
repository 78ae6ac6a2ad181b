/**
 * Sequences on a lake that several servers write. Each takes a block of values by adding a row with the counter's next
 * generation. Rows are numbered in the order of their commits, so all agree which was first, and that one holds.
 */

import { randomUUID } from "node:crypto";
import type { Connection } from "../../engine/index.js";
import { PgError, SqlState } from "../../errors.js";
import type { SequenceDef, SequencePosition } from "../model.js";
import { concurrentChange } from "./conflicts.js";
import { type Claim, type Counters, nextPosition, positionOf, stepsLeft } from "./counters.js";
import { retried } from "./retry.js";

const BLOCK = 1000n;

interface Stored {
  readonly generation: number;
  readonly position: SequencePosition;
}

/** Values can be handed out before their block is won. A statement that took any fails if it is lost. */
interface Block extends Claim {
  readonly generation: number;
  /** Its end is yet to be fixed. */
  open: boolean;
}

interface Counter {
  sequence: SequenceDef;
  position: SequencePosition;
  block: Block | undefined;
  /** How many values the block has after `position`. */
  left: bigint;
  /** How far past `position` an open block will reach. */
  ahead: bigint;
}

export class LakeCounters implements Counters {
  readonly #counters = new Map<number, Counter>();
  readonly #stored = new Map<number, Stored>();

  constructor(
    private readonly connection: Connection,
    private readonly table: string,
  ) {}

  async reload(): Promise<void> {
    const rows = await this.connection.rows(
      `SELECT counter, generation, last_value, is_called FROM ${this.table}
       QUALIFY row_number() OVER (PARTITION BY counter ORDER BY generation DESC, rowid) = 1`,
    );
    for (const [counter, generation, lastValue, isCalled] of rows) {
      if (Number(generation) <= (this.#stored.get(Number(counter))?.generation ?? 0)) continue;
      this.#stored.set(Number(counter), { generation: Number(generation), position: positionOf(lastValue, isCalled) });
    }
  }

  position(sequence: SequenceDef): SequencePosition {
    const counter = this.#counters.get(sequence.counter);
    return counter?.block ? counter.position : this.#latest(sequence).position;
  }

  next(sequence: SequenceDef, claims: Set<Claim>): bigint {
    const counter = this.#counter(sequence);
    const block = counter.left > 0n && counter.block ? counter.block : this.#open(counter);
    counter.position = nextPosition(sequence, counter.position);
    counter.ahead = BLOCK;
    if (counter.left > 0n) counter.left--;
    claims.add(block);
    return counter.position.lastValue;
  }

  set(sequence: SequenceDef, position: SequencePosition, claims: Set<Claim>): void {
    const counter = this.#counter(sequence);
    claims.add(this.#open(counter));
    counter.position = position;
    counter.ahead = 0n;
  }

  async prepare(sequences: readonly SequenceDef[]): Promise<void> {
    for (const sequence of sequences) {
      const counter = this.#counter(sequence);
      await retried(async () => {
        if (counter.left === 0n) this.#open(counter);
        await counter.block?.settle();
      });
    }
  }

  /** Gives back what is left of each block, unless another server has taken one since. */
  async close(): Promise<void> {
    for (const counter of this.#counters.values()) {
      if (counter.left === 0n || counter.block?.generation !== this.#latest(counter.sequence).generation) continue;
      const block = this.#open(counter);
      counter.ahead = 0n;
      // Failing that, the values are skipped.
      await block.settle().catch(() => {});
    }
  }

  #latest({ counter, origin }: SequenceDef): Stored {
    return this.#stored.get(counter) ?? { generation: 0, position: origin };
  }

  #open(counter: Counter): Block {
    const previous = counter.block;
    if (previous?.open) return previous;
    const latest = this.#latest(counter.sequence);
    const follows = latest.generation === previous?.generation;
    let outcome: Promise<void> | undefined;
    const block: Block = {
      generation: latest.generation + 1,
      open: true,
      settle: () => {
        outcome ??= this.#win(counter, block, follows ? previous : undefined);
        return outcome;
      },
    };
    Object.assign(counter, { block, left: 0n, ahead: BLOCK, position: follows ? counter.position : latest.position });
    return block;
  }

  async #win(counter: Counter, block: Block, previous: Block | undefined): Promise<void> {
    const { sequence, position } = counter;
    block.open = false;
    if (counter.block !== block) throw concurrentChange(sequence.name);
    const steps = stepsLeft(sequence, position.lastValue, counter.ahead);
    const end =
      counter.ahead === 0n ? position : { lastValue: position.lastValue + steps * sequence.increment, isCalled: true };
    counter.left = counter.ahead === 0n ? 0n : steps + BigInt(!position.isCalled);
    this.#stored.set(sequence.counter, { generation: block.generation, position: end });
    try {
      await previous?.settle();
      if (!(await this.#first(sequence.counter, block.generation, end))) throw concurrentChange(sequence.name);
    } catch (error) {
      Object.assign(counter, { block: undefined, left: 0n });
      this.#stored.delete(sequence.counter);
      if (error instanceof PgError && error.code === SqlState.serializationFailure) await this.reload();
      throw error;
    }
  }

  async #first(counter: number, generation: number, { lastValue, isCalled }: SequencePosition): Promise<boolean> {
    const { connection, table } = this;
    const claimant = randomUUID();
    const values = `${counter}, ${lastValue}, ${isCalled}, ${generation}, '${claimant}'`;
    await retried(() => connection.run(`INSERT INTO ${table} VALUES (${values})`));
    const [[winner] = []] = await retried(() =>
      connection.rows(
        `SELECT arg_min(claimant, rowid) FROM ${table} WHERE counter = ${counter} AND generation = ${generation}`,
      ),
    );
    return winner === claimant;
  }

  #counter(sequence: SequenceDef): Counter {
    const counter = this.#counters.get(sequence.counter) ?? {
      sequence,
      position: sequence.origin,
      block: undefined,
      left: 0n,
      ahead: BLOCK,
    };
    // The block was measured in the old steps.
    if (counter.sequence.increment !== sequence.increment) counter.left = 0n;
    counter.sequence = sequence;
    this.#counters.set(sequence.counter, counter);
    return counter;
  }
}
