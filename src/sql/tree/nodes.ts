import type { Node } from "@pgsql/types";

type KeysOf<Union> = Union extends unknown ? keyof Union : never;

/** The parser wraps each node in an object with one key, its tag: `{ FuncCall: {…} }`. */
export type Tag = KeysOf<Node>;
export type Body<K extends Tag> = Extract<Node, Record<K, unknown>>[K];

export function tagOf(node: Node): Tag {
  return Object.keys(node)[0] as Tag;
}

export function bodyOf(node: Node): object {
  return Object.values(node)[0] as object;
}

/** The node's body, if it has that tag. */
export function unwrap<K extends Tag>(node: Node | undefined, tag: K): Body<K> | undefined {
  return (node as Partial<Record<K, Body<K>>> | undefined)?.[tag];
}

/** The bodies of the nodes with that tag. */
export function unwrapAll<K extends Tag>(nodes: readonly Node[] | undefined, tag: K): Body<K>[] {
  return (nodes ?? []).flatMap((node) => unwrap(node, tag) ?? []);
}

export function items(node: Node | undefined): Node[] {
  return unwrap(node, "List")?.items ?? [];
}

/** The parts of a dotted name. */
export function names(nodes: readonly Node[] | undefined): string[] {
  return unwrapAll(nodes, "String").map(({ sval }) => sval ?? "");
}

export function lastName(nodes: readonly Node[] | undefined): string {
  return names(nodes).at(-1) ?? "";
}

/** The name, if the node is a column reference of one part. */
export function bareName(node: Node | undefined): string | undefined {
  const fields = unwrap(node, "ColumnRef")?.fields;
  return fields?.length === 1 ? names(fields)[0] : undefined;
}

/** The parser leaves out a field that is zero, so `0` is `{ ival: {} }`. */
export function integerOf(node: Node | undefined): number | undefined {
  const integer = unwrap(node, "A_Const")?.ival;
  return integer && (integer.ival ?? 0);
}

export function locationOf(node: Node): number | undefined {
  const { location } = bodyOf(node) as { location?: number };
  return location !== undefined && location >= 0 ? location : undefined;
}

/** For a field that the tree's types call optional and the grammar always fills. */
export function required<Value>(value: Value | undefined): Value {
  if (value === undefined) throw new Error("a value that is always present is missing");
  return value;
}
