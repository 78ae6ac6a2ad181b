/** What is worked out from a long list. DDL changes a few neighbouring items, so each result is made from the last. */

import { grouped, type KeysOf } from "../grouped.js";
import { joined } from "./lazy.js";

export interface Groups<Key, Item> {
  readonly size: number;
  get(key: Key): readonly Item[] | undefined;
}

/** Past this many changed items or groups, a new start is as quick. */
const MOST_CHANGED = 400;

/** How many items two lists share at their starts, and then at their ends. */
function commonEnds<Item>(a: readonly Item[], b: readonly Item[]): [head: number, tail: number] {
  const shorter = Math.min(a.length, b.length);
  let [head, tail] = [0, 0];
  // `===` would read each item from memory, to see whether it is NaN.
  while (head < shorter && Object.is(a[head], b[head])) head++;
  while (head + tail < shorter && Object.is(a[a.length - 1 - tail], b[b.length - 1 - tail])) tail++;
  return [head, tail];
}

/**
 * Makes a function like `grouped`, which is quick for a list that is much like the last one. No list may hold an item
 * twice, and an item's keys must never change. A group that no changed item is in mostly stays the same array.
 */
export function regrouping<Key, Item>(keysOf: KeysOf<Key, Item>): (items: readonly Item[]) => Groups<Key, Item> {
  let last = new Grouping<Key, Item>([], new Map());
  return (items) => {
    last = last.patched(items, keysOf) ?? new Grouping(items, grouped(items, keysOf));
    return last;
  };
}

class Grouping<Key, Item> implements Groups<Key, Item> {
  /** `patches` stand in for groups of `base`, which would take as long to copy as to make. */
  constructor(
    private readonly items: readonly Item[],
    private readonly base: ReadonlyMap<Key, readonly Item[]>,
    private readonly patches: ReadonlyMap<Key, readonly Item[] | undefined> = new Map(),
    readonly size = base.size,
  ) {}

  get(key: Key): readonly Item[] | undefined {
    return (this.patches.has(key) ? this.patches : this.base).get(key);
  }

  patched(items: readonly Item[], keysOf: KeysOf<Key, Item>): Grouping<Key, Item> | undefined {
    const [head, tail] = commonEnds(this.items, items);
    const changed = this.items.length + items.length - 2 * (head + tail);
    if (changed + this.patches.size > MOST_CHANGED) return undefined;
    const middle = (list: readonly Item[]) => grouped(list.slice(head, list.length - tail), keysOf);
    const [gone, come, patches] = [middle(this.items), middle(items), new Map(this.patches)];
    let { size } = this;
    for (const key of new Set([...gone.keys(), ...come.keys()])) {
      const [old, removed] = [this.get(key) ?? [], gone.get(key)?.length ?? 0];
      const start = old.length === removed ? 0 : countAmong(old, items, head);
      const group = old.toSpliced(start, removed, ...(come.get(key) ?? []));
      patches.set(key, group.length > 0 ? group : undefined);
      size += Math.sign(group.length) - Math.sign(old.length);
    }
    return new Grouping(items, this.base, patches, size);
  }
}

/** How many of a group's items are among the list's first `length`. */
function countAmong<Item>(group: readonly Item[], items: readonly Item[], length: number): number {
  let count = 0;
  for (let index = 0; index < length && count < group.length; index++)
    if (Object.is(items[index], group[count])) count++;
  return count;
}

/**
 * Makes a function like `flatMap`, which calls `valuesOf` only for the items that are not as in the last list.
 * `facts` are all else that the values depend on.
 */
export function regathering<Item, Value>() {
  let last = {
    items: [] as readonly Item[],
    facts: [] as readonly unknown[],
    counts: [] as number[],
    values: [] as Value[],
  };
  return (items: readonly Item[], facts: readonly unknown[], valuesOf: (item: Item) => readonly Value[]) => {
    const [head, tail] = facts.every((fact, index) => fact === last.facts[index])
      ? commonEnds(last.items, items)
      : [0, 0];
    const counts = last.counts.slice(0, head);
    const ending = last.counts.slice(last.counts.length - tail);
    const [before, after] = [sum(counts), last.values.length - sum(ending)];
    const middle: Value[] = [];
    for (const item of items.slice(head, items.length - tail)) {
      const values = valuesOf(item);
      counts.push(values.length);
      for (const value of values) middle.push(value);
    }
    const values = joined(last.values.slice(0, before), middle, last.values.slice(after));
    last = { items, facts, counts: joined(counts, ending), values };
    return values as readonly Value[];
  };
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
