/** Joins as nested loops over indexes, in an order that is chosen from the tables' sizes. */

import { once } from "../lazy.js";
import { decline } from "./declined.js";
import { type Expr, type Lookup, type Meter, readsOf, runAll, type Slot } from "./expr.js";
import type { Table } from "./table.js";

/** Inner joins and filters, which may be done in any order. */
export interface Block {
  readonly items: readonly Item[];
  readonly conditions: readonly Expr[];
}

export type Item = Scan | Optional;

export interface Scan {
  readonly kind: "scan";
  readonly slot: Slot;
  /** Where this is not empty, the table is another each time. */
  readonly reads: bigint;
  table(): Table<unknown>;
  /** As `Query.narrow`. */
  narrow?(column: number, values: readonly Expr[]): void;
}

/** The right side of a left join, with the join's condition. Its slot says whether there was a match. */
interface Optional {
  readonly kind: "optional";
  readonly slot: Slot<boolean>;
  readonly reads: bigint;
  readonly block: Block;
}

/** Fills slots and calls `next`, once for each row. False from `next` stops it, and is passed back. */
export type Loop = (next: () => boolean) => boolean;

/** One way to add an item to the join. */
interface Step {
  readonly item: Item;
  readonly key?: Key;
  /** The conditions that can be tested once it is added. */
  readonly tests: readonly Expr[];
  /** The rows that it is likely to give for each row so far. */
  readonly growth: number;
}

interface Key {
  readonly column: number;
  readonly values: readonly Expr[];
}

/** An outer join drops no row, so it comes after the joins by a good key, and before the others. */
const OPTIONAL_GROWTH = 50;
const LATERAL_GROWTH = 10;
const SELECTIVE_SHARE = 0.02;
const OTHER_SHARE = 0.7;
/** A table without a key is best read once, in the outermost loop. */
const RESCAN_PENALTY = 100;
const ROW_COST = 2;
const STEP_COST = 50;
const ALL_SLOTS = -1n;

export function slotsOf({ items }: Block): Slot[] {
  return items.flatMap((item) => (item.kind === "scan" ? [item.slot] : [item.slot, ...slotsOf(item.block)]));
}

export function bitsOf(slots: readonly Slot[]): bigint {
  return slots.reduce((bits, { bit }) => bits | bit, 0n);
}

export function optional(slot: Slot<boolean>, block: Block): Optional {
  const reads = readsOf([...block.items, ...block.conditions]) & ~bitsOf(slotsOf(block));
  return { kind: "optional", slot, reads, block };
}

/** A left join is an inner one if a column of its right side must equal something. */
function tightened({ items, conditions: given }: Block): Block {
  const conditions = given.flatMap(conjunctsOf);
  const probed = bitsOf(lookupsOf(conditions).flatMap(({ probe }) => probe.hints.column?.slot ?? []));
  const required = items.find((item) => item.kind === "optional" && (filledBy(item) & probed) !== 0n);
  if (required?.kind !== "optional") return { items, conditions };
  required.slot.content = true;
  return tightened({
    items: items.flatMap((item) => (item === required ? required.block.items : item)),
    conditions: [...conditions, ...required.block.conditions],
  });
}

function lookupsOf(conditions: readonly Expr[]): Lookup[] {
  return conditions.flatMap(({ hints }) => hints.lookups ?? []);
}

/** The order is chosen when the first row is needed. */
export function loopOver(meter: Meter, written: Block): Loop {
  const block = tightened(written);
  const own = bitsOf(slotsOf(block));
  const conditions = block.conditions.toSorted((a, b) => a.cost - b.cost);
  const passes = tester(
    meter,
    conditions.filter(({ reads }) => (reads & own) === 0n),
  );
  const joined = once(() => {
    const steps = order(meter, block.items, conditions, own);
    return steps.map((step) => loopOfStep(meter, step));
  });
  return (next) => !passes() || joined().reduceRight<() => boolean>((inner, loop) => () => loop(inner), next)();
}

function conjunctsOf(condition: Expr): Expr[] {
  return condition.hints.conjuncts?.flatMap(conjunctsOf) ?? [condition];
}

function tester(meter: Meter, tests: readonly Expr[]): () => boolean {
  return () => {
    for (const { cost, run } of tests) {
      meter.spend(cost);
      if (run() !== true) return false;
    }
    return true;
  };
}

/** Greedy: the item that gives the fewest rows comes next. */
function order(meter: Meter, items: readonly Item[], conditions: readonly Expr[], own: bigint): Step[] {
  const lookups = lookupsOf(conditions);
  for (const item of items) {
    if (item.kind !== "scan") continue;
    for (const { column, values } of keysOf(item, lookups, ALL_SLOTS)) item.narrow?.(column, values);
  }
  const steps: Step[] = [];
  let [waiting, unfilled] = [items, own];
  while (waiting.length > 0) {
    meter.spend(waiting.length * (STEP_COST + conditions.length));
    const choices = waiting
      .filter(({ reads }) => (reads & unfilled) === 0n)
      .map((item) => stepFor(item, conditions, lookups, unfilled, steps.length > 0));
    const [best = decline("items that need each other")] = choices.sort((a, b) => a.growth - b.growth);
    steps.push(best);
    waiting = waiting.filter((item) => item !== best.item);
    unfilled &= ~filledBy(best.item);
  }
  return steps;
}

function filledBy(item: Item): bigint {
  return item.kind === "scan" ? item.slot.bit : item.slot.bit | bitsOf(slotsOf(item.block));
}

function keysOf({ slot }: Scan, lookups: readonly Lookup[], unfilled: bigint): Key[] {
  return lookups.flatMap(({ probe: { hints }, values }) =>
    hints.column?.slot === slot && (readsOf(values) & unfilled) === 0n ? { column: hints.column.number, values } : [],
  );
}

function stepFor(
  item: Item,
  conditions: readonly Expr[],
  lookups: readonly Lookup[],
  unfilled: bigint,
  repeats: boolean,
): Step {
  const filled = filledBy(item);
  const tests = conditions.filter(({ reads }) => (reads & filled) !== 0n && (reads & unfilled & ~filled) === 0n);
  if (item.kind === "optional") return { item, tests, growth: OPTIONAL_GROWTH };
  if (item.reads !== 0n) return { item, tests, growth: LATERAL_GROWTH };
  const table = item.table();
  const keys = keysOf(item, lookups, unfilled).map((key) => ({ key, size: sizeOf(table, key) }));
  const { key, size = table.rows.length * (repeats ? RESCAN_PENALTY : 1) } =
    keys.sort((a, b) => a.size - b.size)[0] ?? {};
  const share = tests
    .filter((test) => !test.hints.lookups?.some(({ values }) => values === key?.values))
    .reduce((product, { hints }) => product * (hints.selective ? SELECTIVE_SHARE : OTHER_SHARE), 1);
  return { item, key, tests, growth: share * size };
}

function sizeOf(table: Table<unknown>, { column, values }: Key): number {
  if (readsOf(values) === 0n) return table.find(column, runAll(values)).length;
  return values.length * table.rowsPerValue(column);
}

function loopOfStep(meter: Meter, { item, key, tests }: Step): Loop {
  const passes = tester(meter, tests);
  if (item.kind === "optional") return outerLoop(item.slot, loopOver(meter, item.block), passes);
  const { slot } = item;
  return (next) => {
    const table = item.table();
    meter.spend(ROW_COST * (key?.values.length ?? 1));
    for (const row of key ? table.find(key.column, runAll(key.values)) : table.rows) {
      meter.spend(ROW_COST);
      slot.content = row;
      if (passes() && !next()) return false;
    }
    return true;
  };
}

function outerLoop(matched: Slot<boolean>, matches: Loop, passes: () => boolean): Loop {
  return (next) => {
    let found = false;
    const goesOn = matches(() => {
      found = matched.content = true;
      return !passes() || next();
    });
    if (found) return goesOn;
    matched.content = false;
    return !passes() || next();
  };
}
