import type { SequenceDef, SequencePosition, TableDef } from "../catalog/model.js";
import { type Claim, type Counters, type Draft, isTemporary, LocalCounters, needs } from "../catalog/store/index.js";
import type { Connection } from "../engine/index.js";
import { PgError, SqlState } from "../errors.js";
import type { SequenceAccess } from "../sql/functions/sequences.js";

interface SavedSequences {
  readonly current: readonly (readonly [number, string])[];
  readonly lastUsed?: number | undefined;
}

/** nextval and its kin for one session, which has its own currval and lastval. */
export class SessionSequences implements SequenceAccess {
  /** Where the claims for new values go: a set for each statement that writes, and one for what comes before. */
  #claims = new Set<Claim>();
  #earlier: Set<Claim>[] = [];
  readonly #temporary = new LocalCounters();
  readonly #current = new Map<number, bigint>();
  #lastUsed: number | undefined;

  constructor(
    private readonly draft: Draft,
    private readonly readOnly: () => boolean,
  ) {}

  next(oid: number): bigint {
    const sequence = this.#changing(oid, "nextval");
    const value = this.#counters(sequence).next(sequence, this.#claims);
    this.#current.set(oid, value);
    this.#lastUsed = oid;
    return value;
  }

  current(oid: number): bigint {
    const { name } = this.#own(oid, "currval");
    return this.#current.get(oid) ?? notYet(`currval of sequence "${name}"`);
  }

  last(): bigint {
    const oid = this.#lastUsed;
    return (oid && this.draft.snapshot.objects.has(oid) ? this.#current.get(oid) : undefined) ?? notYet("lastval");
  }

  set(oid: number, lastValue: bigint, isCalled: boolean): void {
    const sequence = this.#changing(oid, "setval");
    const { name, min, max } = sequence;
    if (lastValue < min || lastValue > max) {
      throw new PgError(
        SqlState.numericValueOutOfRange,
        `setval: value ${lastValue} is out of bounds for sequence "${name}" (${min}..${max})`,
      );
    }
    this.#counters(sequence).set(sequence, { lastValue, isCalled }, this.#claims);
    if (isCalled) this.#current.set(oid, lastValue);
  }

  position(oid: number): SequencePosition {
    const sequence = this.#sequence(oid);
    return this.#counters(sequence).position(sequence);
  }

  /** DISCARD SEQUENCES. */
  discard(): void {
    this.#current.clear();
    this.#lastUsed = undefined;
  }

  /** currval and lastval, for a session that moves to another process. */
  save(): SavedSequences {
    return { current: [...this.#current].map(([oid, value]) => [oid, String(value)]), lastUsed: this.#lastUsed };
  }

  restore({ current, lastUsed }: SavedSequences): void {
    for (const [oid, value] of current) this.#current.set(oid, BigInt(value));
    this.#lastUsed = lastUsed;
  }

  /** Before a statement that inserts into the tables. */
  async prepare(tables: readonly TableDef[]): Promise<void> {
    const { store, snapshot } = this.draft;
    if (!store.counters.prepare || store.serial) return;
    const oids = tables.flatMap((table) => [
      ...needs(table),
      ...table.columns.flatMap(({ identity }) => identity?.sequence ?? []),
    ]);
    const used = oids.flatMap((oid) => snapshot.objects.get(oid) ?? []).filter((object) => object.kind === "sequence");
    await store.counters.prepare(used.filter((sequence) => !isTemporary(sequence)));
  }

  /** A statement that is replayed hands out no values again, so it brings the claims that it made before. */
  beginStatement(claims: Set<Claim>): void {
    this.#earlier.push(this.#claims);
    this.#claims = claims;
  }

  /** Forgets the claims of the statements that have written, or with `all` every claim. */
  rewind(all: boolean): void {
    const first = this.#earlier[0] ?? this.#claims;
    if (this.#earlier.length > 0) this.#earlier = [];
    this.#claims = all && first.size > 0 ? new Set() : first;
  }

  /** Throws 40001 if another server has taken the same values. `connection` is the session's, if in a transaction. */
  async settle(scope: "statement" | "transaction", connection: Connection | undefined): Promise<void> {
    const sets = scope === "statement" ? [this.#claims] : [...this.#earlier, this.#claims];
    const within = this.draft.store.serial ? connection : undefined;
    for (const claim of new Set(sets.flatMap((claims) => [...claims]))) await claim.settle(within);
  }

  #counters(sequence: SequenceDef): Counters {
    return isTemporary(sequence) ? this.#temporary : this.draft.store.counters;
  }

  #changing(oid: number, operation: string): SequenceDef {
    const sequence = this.#own(oid, operation);
    if (isTemporary(sequence)) return sequence;
    if (this.readOnly()) {
      throw new PgError(SqlState.readOnlySqlTransaction, `cannot execute ${operation}() in a read-only transaction`);
    }
    return sequence;
  }

  #own(oid: number, operation: string): SequenceDef {
    const sequence = this.#sequence(oid);
    if (sequence.native) throw nativeSequence(operation, sequence);
    return sequence;
  }

  #sequence(oid: number): SequenceDef {
    const object = this.draft.snapshot.objects.get(oid);
    if (object?.kind === "sequence") return object;
    if (object) throw new PgError(SqlState.wrongObjectType, `"${object.name}" is not a sequence`);
    throw new PgError(SqlState.undefinedTable, `relation with OID ${oid} does not exist`);
  }
}

function notYet(what: string): never {
  throw new PgError(SqlState.objectNotInPrerequisiteState, `${what} is not yet defined in this session`);
}

export function nativeSequence(operation: string, { name }: SequenceDef): PgError {
  return new PgError(SqlState.featureNotSupported, `${operation} is not supported for sequence "${name}"`, {
    detail: "DuckDB made this sequence, and offers only nextval and currval of a constant name.",
    hint: "Drop the sequence and create it again.",
  });
}
