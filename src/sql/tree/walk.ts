import type { Node } from "@pgsql/types";
import { MAX_DEPTH, tooDeep } from "../parse/limits.js";
import type { Body, Tag } from "./nodes.js";

/**
 * Handlers by tag. One returns a node to take the place of its own, or nothing to leave it. A rule never recurses:
 * the walker has already been through the node's children.
 */
export type Rule = { readonly [K in Tag]?: (body: Body<K>) => Node | undefined };

type Handlers = Readonly<Record<string, ((body: unknown) => Node | undefined) | undefined>>;
type Tree = Readonly<Record<string, unknown>>;

/** Applies the rules, in order, to every node from the leaves up. What does not change is shared, not copied. */
export function rewrite(node: Node, rules: readonly Rule[]): Node {
  return walkNode(node, rules as readonly Handlers[], 0) as Node;
}

/** The bodies of all nodes with that tag. */
export function findAll<K extends Tag>(node: Node, tag: K): Body<K>[] {
  const found: Body<K>[] = [];
  rewrite(node, [{ [tag]: (body: Body<K>) => void found.push(body) }]);
  return found;
}

function walkNode(node: Tree, rules: readonly Handlers[], depth: number): Tree {
  if (depth > MAX_DEPTH) throw tooDeep();
  let current = node;
  let tag = Object.keys(node)[0] ?? "";
  const body = walkFields(node[tag] as Tree, rules, depth, tag);
  if (body !== node[tag]) current = { [tag]: body };
  for (const rule of rules) {
    const replacement = rule[tag]?.(current[tag]);
    if (!replacement) continue;
    current = replacement;
    tag = Object.keys(replacement)[0] ?? "";
  }
  return current;
}

function walkFields(body: Tree, rules: readonly Handlers[], depth: number, tag?: string): Tree {
  let copy: Record<string, unknown> | undefined;
  for (const field in body) {
    const value = body[field];
    if (typeof value !== "object" || value === null) continue;
    // The arms of a set operation are held without their wrapper.
    const next =
      tag === "SelectStmt" && (field === "larg" || field === "rarg")
        ? walkNode({ SelectStmt: value }, rules, depth + 1).SelectStmt
        : walkValue(value, rules, depth);
    if (next === value) continue;
    copy ??= { ...body };
    copy[field] = next;
  }
  return copy ?? body;
}

function walkValue(value: object, rules: readonly Handlers[], depth: number): object {
  if (Array.isArray(value)) {
    const next = value.map((item) => walkValue(item, rules, depth));
    return next.some((item, index) => item !== value[index]) ? next : value;
  }
  return isWrapper(value) ? walkNode(value as Tree, rules, depth + 1) : walkFields(value as Tree, rules, depth);
}

/** Tags begin with a capital, field names never do. */
function isWrapper(value: object): boolean {
  for (const key in value) return key < "[";
  return false;
}
