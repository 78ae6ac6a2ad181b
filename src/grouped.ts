export type KeysOf<Key, Item> = (item: Item) => Iterable<Key>;

/** The items under each of their keys. Each group keeps the order of the list. */
export function grouped<Key, Item>(items: Iterable<Item>, keysOf: KeysOf<Key, Item>): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    for (const key of keysOf(item)) {
      const group = groups.get(key);
      if (!group) groups.set(key, [item]);
      else if (group.at(-1) !== item) group.push(item);
    }
  }
  return groups;
}
