/**
 * Sequences on a lake that several servers write. Each takes a block of values by adding a row with the counter's next
 * generation. Rows are numbered in the order of their commits, so all agree which was first, and that one holds.
 */

import { randomUUID } from "node:crypto";
import type { Connection } from "../../engine/index.js";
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
  /** Tells its row from another server's. */
  readonly claimant: string;
  /** The block that it continues, until that is known to be won. */
  previous: Block | undefined;
  /** Fixed when it is first settled. Until then the block is open, and grows. */
  end?: SequencePosition;
  outcome?: Promise<void>;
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
      `SELECT counter, generation, last_value, is_called, claimant FROM ${this.table}
       QUALIFY row_number() OVER (PARTITION BY counter ORDER BY generation DESC, rowid) = 1`,
    );
    for (const [counter, generation, lastValue, isCalled, claimant] of rows) {
      const block = this.#counters.get(Number(counter))?.block;
      if (block && block.claimant === claimant)
        Object.assign(block, { previous: undefined, outcome: Promise.resolve() });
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
    if (counter.block && !counter.block.end) return counter.block;
    const latest = this.#latest(counter.sequence);
    const previous = latest.generation === counter.block?.generation ? counter.block : undefined;
    const block: Block = {
      generation: latest.generation + 1,
      claimant: randomUUID(),
      previous,
      settle: (within) => {
        if (block.outcome) return block.outcome;
        if (within) return this.#win(counter, block, within);
        block.outcome = this.#win(counter, block);
        return block.outcome;
      },
    };
    Object.assign(counter, { block, left: 0n, ahead: BLOCK, position: previous ? counter.position : latest.position });
    return block;
  }

  #fixEnd(counter: Counter, block: Block): SequencePosition {
    const { sequence, position, ahead } = counter;
    if (counter.block !== block) throw concurrentChange(sequence.name);
    const steps = stepsLeft(sequence, position.lastValue, ahead);
    const end =
      ahead === 0n ? position : { lastValue: position.lastValue + steps * sequence.increment, isCalled: true };
    counter.left = ahead === 0n ? 0n : steps + BigInt(!position.isCalled);
    this.#stored.set(sequence.counter, { generation: block.generation, position: end });
    return end;
  }

  async #win(counter: Counter, block: Block, within?: Connection): Promise<void> {
    const { sequence } = counter;
    block.end ??= this.#fixEnd(counter, block);
    const { generation, claimant, end } = block;
    const attempt = <Result>(work: (connection: Connection) => Promise<Result>) =>
      within ? work(within) : retried(() => work(this.connection));
    const winner = async () => {
      const where = `counter = ${sequence.counter} AND generation = ${generation}`;
      return (
        await attempt((on) => on.rows(`SELECT arg_min(claimant, rowid) FROM ${this.table} WHERE ${where}`))
      )[0]?.[0];
    };
    const values = `${sequence.counter}, ${end.lastValue}, ${end.isCalled}, ${generation}, '${claimant}'`;
    try {
      await block.previous?.settle(within);
      if (!within || (await winner()) === null)
        await attempt((on) => on.run(`INSERT INTO ${this.table} VALUES (${values})`));
      if ((await winner()) !== claimant) throw concurrentChange(sequence.name);
      if (!within) block.previous = undefined;
    } catch (error) {
      Object.assign(counter, { block: undefined, left: 0n });
      this.#stored.delete(sequence.counter);
      // The next block begins after the winner's. Without this it would only be lost too.
      await this.reload().catch(() => {});
      throw error;
    }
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
