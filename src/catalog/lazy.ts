/** Computes a value on first use, so that a server that never reads the catalog pays nothing for it. */
export function once<V>(compute: () => V): () => V {
  let held: { readonly value: V } | undefined;
  return () => {
    held ??= { value: compute() };
    return held.value;
  };
}

/** Computes a value once for each object, and keeps it as long as that object lives. */
export function derived<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  const values = new WeakMap<K, V>();
  return (key) => remembered(values, key, () => compute(key));
}

/** As `derived`, for a value that also depends on a few facts. It is computed again when one of them differs. */
export function derivedWith<K extends object, Facts extends readonly unknown[], V>(
  compute: (key: K, ...facts: Facts) => V,
): (key: K, ...facts: Facts) => V {
  const values = new WeakMap<K, { readonly facts: Facts; readonly value: V }>();
  return (key, ...facts) => {
    const known = values.get(key);
    if (known?.facts.every((fact, index) => fact === facts[index])) return known.value;
    const value = compute(key, ...facts);
    values.set(key, { facts, value });
    return value;
  };
}

/** `flatMap`, in a tenth of its time. */
export function gathered<Item, V>(items: Iterable<Item>, valuesOf: (item: Item) => readonly V[]): V[] {
  const all: V[] = [];
  for (const item of items) for (const value of valuesOf(item)) all.push(value);
  return all;
}

/** `concat`, which V8 makes many times slower for the whole process once Arrow's library is loaded. */
export function joined<V>(...lists: readonly (readonly V[])[]): V[] {
  const all = new Array<V>(lists.reduce((length, list) => length + list.length, 0));
  let at = 0;
  for (const list of lists) for (const value of list) all[at++] = value;
  return all;
}

export function remembered<K, V>(
  values: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  compute: () => V,
): V {
  const known = values.get(key);
  if (known !== undefined) return known;
  const value = compute();
  values.set(key, value);
  return value;
}
