/** The keys of ORDER BY, GROUP BY and DISTINCT ON, and windows. */

import type { Node, WindowDef } from "@pgsql/types";
import { is, isUnknown } from "../../../sql/resolve/values.js";
import { frameWords } from "../../../sql/resolve/windows.js";
import { lastName, required, unwrapAll } from "../../../sql/tree/nodes.js";
import { T } from "../../../types/index.js";
import { identifier } from "../../names/identifiers.js";
import { coerce, settle, typeText } from "./casts.js";
import type { Context } from "./context.js";
import { type Doc, joined } from "./layout.js";
import { formOf, identity, quiet, type Term } from "./term.js";

/** A key is printed so that it cannot be read back as a position, or as CUBE or ROLLUP. */
export function keyDoc(context: Context, term: Term): Doc {
  const { form, doc, type } = term;
  if (form?.kind === "constant") return `${form.bare}::${typeText(context, type)}`;
  if (form?.kind === "column" || form?.kind === "wholeRow") return doc;
  const isCall = form?.kind === "call" || formOf(term, "cast")?.byFunction;
  return (page) => page.write(isCall || page.style.pretty ? ["(", doc, ")"] : doc);
}

export function withoutRepeats<Key extends { readonly term: Term }>(keys: readonly Key[]): Key[] {
  const identities = keys.map(({ term }) => identity(term));
  return keys.filter((_, index) => identities.indexOf(required(identities[index])) === index);
}

export interface SortKey {
  readonly term: Term;
  /** What follows the key, where that is not the default. */
  readonly direction: string;
}

export function sortKeys(nodes: readonly Node[] | undefined, find: (node: Node) => Term): SortKey[] {
  return unwrapAll(nodes, "SortBy").map(({ node, sortby_dir, sortby_nulls, useOp }) => {
    const descending = sortby_dir === "SORTBY_DESC" || lastName(useOp) === ">";
    const unusual = descending ? "LAST" : "FIRST";
    const nulls = sortby_nulls === `SORTBY_NULLS_${unusual}` ? ` NULLS ${unusual}` : "";
    return { term: find(required(node)), direction: (descending ? " DESC" : "") + nulls };
  });
}

export function sortDoc(context: Context, keys: readonly SortKey[]): Doc {
  return joined(keys.map(({ term, direction }) => [keyDoc(context, term), direction]));
}

function specificationOf({
  refname,
  partitionClause,
  orderClause,
  frameOptions,
  startOffset,
  endOffset,
}: WindowDef): string {
  const parts = [refname, partitionClause, orderClause, frameOptions, startOffset, endOffset];
  return JSON.stringify(parts, (key, value) => (key === "location" ? undefined : value));
}

/** What follows OVER. A window that the query has named goes by that name. */
export function overDoc(context: Context, over: WindowDef): Doc {
  const named = unwrapAll(context.level.select.windowClause, "WindowDef");
  const name = over.name ?? named.find((window) => specificationOf(window) === specificationOf(over))?.name;
  return name === undefined ? windowDoc(context, over) : identifier(name);
}

export function windowDoc(context: Context, window: WindowDef): Doc {
  const { refname, partitionClause = [], orderClause } = window;
  const find = (node: Node): Term => settle(context, context.term(node));
  const partition = withoutRepeats(partitionClause.map((node) => ({ term: find(node) })));
  const order = withoutRepeats(sortKeys(orderClause, find));
  const parts = [
    refname && identifier(refname),
    partition.length > 0 && ["PARTITION BY ", joined(partition.map(({ term }) => keyDoc(context, term)))],
    order.length > 0 && ["ORDER BY ", sortDoc(context, order)],
    frameDoc(context, window, order[0]?.term),
  ];
  return [
    "(",
    joined(
      parts.flatMap((part) => (part ? [part] : [])),
      " ",
    ),
    ")",
  ];
}

function frameDoc(context: Context, window: WindowDef, key: Term | undefined): Doc | undefined {
  const frame = frameWords(window);
  if (!frame) return undefined;
  const bound = (words: string, node: Node | undefined): Doc => {
    if (!node) return words;
    const offset = context.term(node);
    const distance = key && "DT".includes(key.type.pg.category) ? T.interval : (key?.type ?? T.int8);
    const type = frame.mode !== "RANGE" ? T.int8 : is(distance, T.float4) ? T.float8 : distance;
    return [quiet(isUnknown(offset) || frame.mode !== "RANGE" ? coerce(context, offset, type) : offset), " ", words];
  };
  const start = bound(frame.start, window.startOffset);
  const extent = frame.between ? ["BETWEEN ", start, " AND ", bound(frame.end, window.endOffset)] : start;
  return [frame.mode, " ", extent, frame.exclusion];
}
