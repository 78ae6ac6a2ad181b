/** What a SELECT does between its joins and its select list: it groups, numbers and unnests the rows, in that order. */

import { BIGINT } from "@duckdb/node-api";
import { remembered } from "../lazy.js";
import { AGGREGATES, type Fold } from "./aggregates.js";
import { asCondition } from "./casts.js";
import { decline } from "./declined.js";
import { costOf, type Expr, fromSlot, literal, readsOf, runAll, type Slot } from "./expr.js";
import { bitsOf, type Loop } from "./joins.js";
import { elementType } from "./lists.js";
import { bindOrdering, comparable, type Ordering } from "./ordering.js";
import type { Evaluation, Scope } from "./scope.js";
import type { Expression } from "./syntax.js";
import { asList, distinctBy, keyOf, type Tuple, type Value } from "./values.js";

interface AggregateCall {
  readonly slot: Slot<Value>;
  readonly fold: Fold;
  readonly value: Expr;
  readonly filter: Expr | undefined;
  readonly ordering: Ordering;
  readonly distinct: boolean;
}

interface Numbering {
  readonly slot: Slot<Value>;
  readonly partition: readonly Expr[];
  readonly ordering: Ordering;
}

interface Group {
  /** The compiler has checked that all its rows give the same values outside aggregates. */
  readonly first: Frame;
  readonly inputs: ReadonlyMap<AggregateCall, { readonly value: Value; readonly keys: Tuple }[]>;
}

/** The contents of the slots for one row. */
type Frame = readonly unknown[];

/** For holding a row, or making a key of it. */
const HOLDING_COST = 20;

export class Stages {
  readonly #aggregates: AggregateCall[] = [];
  readonly #numberings: Numbering[] = [];
  readonly #lists: { readonly slot: Slot<Value>; readonly list: Expr }[] = [];
  readonly #slots: Slot[];
  readonly #joined: bigint;

  /** `slots` are those of the joins, and `keys` those of GROUP BY, if there is one. */
  constructor(
    private readonly evaluation: Evaluation,
    slots: readonly Slot[],
    private readonly keys: readonly Expr[] | undefined,
  ) {
    this.#slots = [...slots];
    this.#joined = bitsOf(slots);
  }

  /** No row's result depends on another row. */
  get rowByRow(): boolean {
    return !this.#grouped && this.#numberings.length === 0;
  }

  /** The slots that `unnest` fills. */
  get unnested(): bigint {
    return bitsOf(this.#lists.map(({ slot }) => slot));
  }

  get #grouped(): boolean {
    return this.keys !== undefined || this.#aggregates.length > 0;
  }

  aggregate(outer: Scope, call: Expression<"FUNCTION">): Expr {
    const scope = outer.plain();
    const [value = literal(null), ...more] = scope.expressions(call.children);
    const fold = AGGREGATES.get(call.function_name)?.(value, ...more) ?? decline("no aggregate");
    const filter = call.filter && asCondition(scope.expression(call.filter));
    const ordering = bindOrdering(this.evaluation, call.order_bys?.orders ?? [], (key) => scope.expression(key));
    // One that reads an outer query may be that query's aggregate.
    if (scope.outerReads !== 0n) decline("an aggregate of an outer query's columns");
    const { distinct = false } = call;
    const slot = this.#slot();
    this.#aggregates.push({ slot, fold, value: distinct ? comparable(value) : value, filter, ordering, distinct });
    return fromSlot(fold.type, slot, () => slot.content);
  }

  window(outer: Scope, { type, partitions, orders = [] }: Expression<"WINDOW">): Expr {
    if (type !== "WINDOW_ROW_NUMBER") decline(type);
    const scope = outer.plain();
    const ordering = bindOrdering(this.evaluation, orders, (key) => scope.expression(key));
    const slot = this.#slot();
    this.#numberings.push({ slot, partition: scope.expressions(partitions).map(comparable), ordering });
    return fromSlot(BIGINT, slot, () => slot.content);
  }

  unnest(list: Expr): Expr {
    const slot = this.evaluation.slot<Value>(null);
    this.#lists.push({ slot, list });
    return fromSlot(elementType(list.type), slot, () => slot.content);
  }

  /** Once the whole SELECT is bound. `outputs` are what is computed from the result. */
  apply(joined: Loop, having: Expr | undefined, outputs: readonly Expr[]): Loop {
    if (having && !this.#grouped) decline("HAVING without groups");
    const later = readsOf([...outputs, ...(having ? [having] : []), ...this.#lists.map(({ list }) => list)]);
    if (this.#grouped && (later & this.#joined & ~readsOf(this.keys ?? [])) !== 0n) decline("an ungrouped column");
    const grouped = this.#grouped ? this.#group(joined, having) : joined;
    const numbered = this.#numberings.length > 0 ? this.#number(grouped) : grouped;
    return this.#lists.length > 0 ? this.#expand(numbered) : numbered;
  }

  #slot(): Slot<Value> {
    const slot = this.evaluation.slot<Value>(null);
    this.#slots.push(slot);
    return slot;
  }

  #frame(): Frame {
    return this.#slots.map(({ content }) => content);
  }

  #restore(frame: Frame): void {
    for (const [index, slot] of this.#slots.entries()) slot.content = frame[index];
  }

  #group(rows: Loop, having: Expr | undefined): Loop {
    const { keys = [] } = this;
    const calls = this.#aggregates;
    const parts = calls.flatMap(({ value, filter = value, ordering }) => [value, filter, ...ordering.keys]);
    const cost = HOLDING_COST + costOf([...keys, ...parts]);
    const start = (): Group => ({ first: this.#frame(), inputs: new Map(calls.map((call) => [call, []])) });
    return (next) => {
      const groups = new Map(keys.length === 0 ? [["", start()]] : []);
      rows(() => {
        this.evaluation.spend(cost);
        const { inputs } = remembered(groups, keys.length === 0 ? "" : keyOf(runAll(keys)), start);
        for (const [{ value, filter, ordering }, taken] of inputs) {
          if (!filter || filter.run()) taken.push({ value: value.run(), keys: runAll(ordering.keys) });
        }
        return true;
      });
      return [...groups.values()].every(({ first, inputs }) => {
        this.#restore(first);
        for (const [{ slot, fold, ordering, distinct }, taken] of inputs) {
          const values = ordering.sort(taken).map(({ value }) => value);
          slot.content = fold.finish(distinct ? distinctBy(values, (value) => [value]) : values);
        }
        this.evaluation.spend(having?.cost ?? 0);
        return (having !== undefined && having.run() !== true) || next();
      });
    };
  }

  #number(rows: Loop): Loop {
    return (next) => {
      const frames: Frame[] = [];
      rows(() => {
        this.evaluation.spend(HOLDING_COST);
        return frames.push(this.#frame()) > 0;
      });
      const numbers = this.#numberings.map((numbering) => [numbering.slot, this.#numbers(numbering, frames)] as const);
      return frames.every((frame) => {
        this.#restore(frame);
        for (const [slot, byFrame] of numbers) slot.content = byFrame.get(frame) ?? null;
        return next();
      });
    };
  }

  #numbers({ partition, ordering }: Numbering, frames: readonly Frame[]): Map<Frame, number> {
    this.evaluation.spend(frames.length * (HOLDING_COST + costOf([...partition, ...ordering.keys])));
    const keyed = frames.map((frame) => {
      this.#restore(frame);
      return { frame, part: keyOf(runAll(partition)), keys: runAll(ordering.keys) };
    });
    const counts = new Map<string, number>();
    return new Map(
      ordering.sort(keyed).map(({ frame, part }) => {
        const number = (counts.get(part) ?? 0) + 1;
        counts.set(part, number);
        return [frame, number];
      }),
    );
  }

  /** Several lists go side by side, and NULL fills up the shorter. */
  #expand(rows: Loop): Loop {
    const cost = costOf(this.#lists.map(({ list }) => list));
    return (next) =>
      rows(() => {
        this.evaluation.spend(cost);
        const lists = this.#lists.map(({ slot, list }) => ({ slot, values: asList(list.run() ?? []) }));
        for (let index = 0; lists.some(({ values }) => index < values.length); index++) {
          for (const { slot, values } of lists) slot.content = values[index] ?? null;
          if (!next()) return false;
        }
        return true;
      });
  }
}
