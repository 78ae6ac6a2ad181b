/** Tools send one query with other names and OIDs in it again and again, so trees are kept without their literals. */

import { LRUCache } from "lru-cache";
import { type QueryNode, readTree } from "./syntax.js";

/** Gives `json_serialize_sql` of the text. */
export type Parser = (sql: string) => Promise<string>;

export interface Shape {
  readonly tree: QueryNode;
  /** They are parameters in the tree, numbered after the query's own. */
  readonly literals: readonly (string | number)[];
}

/** Compiled SQL has no other kinds of quotes. E'…' stays, and so do short numbers, some of which are syntax. */
const NAME_OR_LITERAL = /"[^"]*"|\bE'(?:[^'\\]|\\.|'')*'|'([^']*(?:''[^']*)*)'|(?<![\w.$])(\d{4,15})(?![\w.])/g;

const trees = new LRUCache<string, { readonly tree: QueryNode | undefined }>({
  maxSize: 1_000_000,
  sizeCalculation: (_, text) => text.length,
});

export async function shapeOf(sql: string, parameterCount: number, parse: Parser): Promise<Shape | undefined> {
  const literals: (string | number)[] = [];
  const text = sql.replace(NAME_OR_LITERAL, (name, string?: string, digits?: string) => {
    if (string === undefined && digits === undefined) return name;
    return `$${parameterCount + literals.push(string?.replaceAll("''", "'") ?? Number(digits))}`;
  });
  let known = trees.get(text);
  if (!known) {
    known = { tree: readTree(await parse(text)) };
    trees.set(text, known);
  }
  return known.tree && { tree: known.tree, literals };
}
