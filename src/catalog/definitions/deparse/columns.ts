/** What a dotted name means. */

import type { ColumnRef, Node } from "@pgsql/types";
import { isStar } from "../../../sql/resolve/columns.js";
import { names, unwrap } from "../../../sql/tree/nodes.js";
import { identifier } from "../../names/identifiers.js";
import type { Context, Output } from "./context.js";
import type { Item, ItemColumn } from "./ranges.js";
import { atom, formOf, type Term, unprintable } from "./term.js";

/** Looks from the innermost query outward, and counts a read of the one where it finds something. */
function search<Found>(
  context: Context | undefined,
  find: (items: readonly Item[]) => Found | undefined,
): Found | undefined {
  if (!context) return undefined;
  const found = find(context.items);
  if (found === undefined) return search(context.parent, find);
  context.level.reads++;
  return found;
}

export function unqualifiedColumns(items: readonly Item[]): ItemColumn[] {
  return items.flatMap(({ qualifiedOnly, columns }) => (qualifiedOnly ? [] : columns));
}

/** `parts` is the item's name, after its schema if that was written. */
function findItem(context: Context, parts: readonly string[]): Item | undefined {
  const [name, schema] = parts.toReversed();
  return search(context, (items) => items.find((item) => item.name === name && (!schema || item.schema === schema)));
}

export function columnTerm(context: Context, reference: ColumnRef): Term {
  const parts = names(reference.fields);
  const among = (columns: readonly ItemColumn[] = [], hidden = true) =>
    columns.find((column) => column.name === parts.at(-1) && (hidden || !column.hidden))?.term;
  const unqualified = (hidden: boolean) => search(context, (items) => among(unqualifiedColumns(items), hidden));
  const column = () =>
    parts.length > 1
      ? among(findItem(context, parts.slice(0, -1))?.columns)
      : (unqualified(false) ?? unqualified(true));
  const term = (isStar(reference) ? undefined : column()) ?? findItem(context, parts)?.row?.();
  if (!term) throw unprintable();
  return term;
}

export function fieldTerm(row: Term, name: string): Term {
  const field = row.type.fields?.find((each) => each.name === name);
  const column = formOf(row, "wholeRow")?.columns.find((each) => each.name === name);
  if (!field) throw unprintable();
  const bare = formOf(row, "subscript") ?? formOf(row, "field");
  return (
    column?.term ?? atom(field.type, [bare ? row.doc : ["(", row.doc, ")"], ".", identifier(name)], { kind: "field" })
  );
}

/** The outputs that `*`, `t.*` or `(row).*` stands for. Undefined for any other node. */
export function expandStar(context: Context, node: Node): Output[] | undefined {
  const reference = unwrap(node, "ColumnRef");
  if (reference && isStar(reference)) {
    const qualifier = names(reference.fields);
    const columns = qualifier.length === 0 ? unqualifiedColumns(context.items) : findItem(context, qualifier)?.columns;
    if (!columns) throw unprintable();
    return columns.flatMap(({ name, term, hidden }) => (hidden ? [] : { name, term }));
  }
  const { arg, indirection = [] } = unwrap(node, "A_Indirection") ?? {};
  if (!unwrap(indirection.at(-1), "A_Star")) return undefined;
  const row = context.term({ A_Indirection: { arg, indirection: indirection.slice(0, -1) } });
  return row.type.fields?.map(({ name }) => ({ name, term: fieldTerm(row, name) }));
}
