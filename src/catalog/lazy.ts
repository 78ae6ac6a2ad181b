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
