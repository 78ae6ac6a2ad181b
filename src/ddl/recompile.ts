/** DuckDB holds compiled SQL, with names and types written out. When those change, it is compiled again. */

import { isDeepStrictEqual } from "node:util";
import { DuckDBListValue, listValue } from "@duckdb/node-api";
import type { Node } from "@pgsql/types";
import type { Expression, SchemaObject, Snapshot, StoredQuery, TableDef, ViewDef } from "../catalog/model.js";
import { needs } from "../catalog/store/index.js";
import { PgError, SqlState } from "../errors.js";
import { parseExpression, rewrite } from "../sql/index.js";
import { arrayOf, type Datum, DEFAULT_FORMAT_SETTINGS, formatText, parseText, T } from "../types/index.js";
import { type DdlContext, unsupported } from "./context.js";
import { withStorage } from "./table/indexes.js";
import { alterStorage } from "./table/storage.js";
import { defineExpression, type Place, redefineExpression, withoutLocation } from "./text/expressions.js";
import { compileQuery, parseQuery, type Revision, reviseQuery, storeQuery } from "./text/queries.js";
import { readAsWholeRows } from "./text/revisions.js";
import { render } from "./text/sql-text.js";
import { storeView } from "./views.js";

/** ALTER TYPE … RENAME VALUE, which stored text has yet to follow. */
export interface Relabeling {
  readonly from: string;
  readonly to: string;
}

export function dependentsOf({ snapshot }: DdlContext, oid: number): SchemaObject[] {
  return [...snapshot.objects.values()].filter((object) => object.oid !== oid && needs(object).has(oid));
}

/** The views and materialized views that read a relation. */
export function readersIn(snapshot: Snapshot, oid: number): (TableDef | ViewDef)[] {
  return [...snapshot.objects.values()]
    .filter((object) => object.kind === "view" || object.kind === "table")
    .filter(({ query }) => query?.dependencies.some((used) => used.oid === oid));
}

export function readersOf({ snapshot }: DdlContext, oid: number): (TableDef | ViewDef)[] {
  return readersIn(snapshot, oid);
}

/** Changes the text of the queries that read a relation, ahead of a change to it. */
export function reviseReaders(
  context: DdlContext,
  oid: number,
  revision: Revision,
  except: readonly SchemaObject[] = [],
): void {
  for (const reader of readersOf(context, oid)) {
    if (reader.query && !except.includes(reader))
      context.put({ ...reader, query: reviseQuery(context, reader.query, revision) });
  }
}

/** A label, or an array of them, with the new name. Undefined if it does not hold the old one. */
function relabeledText(text: string, { from, to }: Relabeling): string | undefined {
  if (text === from) return to;
  if (!text.startsWith("{")) return undefined;
  const { datum, type } = parseText(text, arrayOf(T.text), DEFAULT_FORMAT_SETTINGS);
  const renamed = (item: Datum): Datum =>
    item instanceof DuckDBListValue ? listValue(item.items.map(renamed)) : item === from ? to : item;
  const [before, after] = [datum, renamed(datum)].map((list) => formatText(list, type, DEFAULT_FORMAT_SETTINGS));
  return before === after ? undefined : after;
}

/** Only the resolver knows which literals are of the enum: it refuses those, one at a time. */
export async function relabeled<Result>(
  node: Node,
  relabeling: Relabeling | undefined,
  attempt: (node: Node) => Promise<Result>,
) {
  for (let current = node; ; ) {
    try {
      return await attempt(current);
    } catch (error) {
      const at =
        error instanceof PgError && error.code === SqlState.invalidTextRepresentation
          ? error.fields.location
          : undefined;
      const next = rewrite(current, [
        {
          A_Const({ sval, location }) {
            const text = relabeling && location === at ? relabeledText(sval?.sval ?? "", relabeling) : undefined;
            return text === undefined ? undefined : { A_Const: { sval: { sval: text }, location } };
          },
        },
      ]);
      if (next === current) throw withoutLocation(error);
      current = next;
    }
  }
}

/** The table with some of its expressions compiled again. Only the definition changes. */
export async function recompiledTable(
  context: DdlContext,
  table: TableDef,
  affected: (expression: Expression) => boolean,
  relabeling?: Relabeling,
): Promise<TableDef> {
  const redo = async <Old extends Expression>(old: Old, place: Place): Promise<Old> => {
    if (!old.source || !affected(old)) return old;
    const node = parseExpression(render(old.source, context.snapshot, table));
    const [expression] = await relabeled(node, relabeling, (tree) => defineExpression(context, table, tree, place));
    return { ...old, ...expression };
  };
  const columns = await inTurn(table.columns, async (column) => {
    const value =
      column.default && (await redo(column.default, { kind: column.generated ? "generated" : "default", column }));
    return value === column.default ? column : { ...column, default: value };
  });
  const constraints = await inTurn(table.constraints, async (constraint) =>
    constraint.kind === "check"
      ? { ...constraint, expression: await redo(constraint.expression, { kind: "check" }) }
      : constraint,
  );
  const indexes = await inTurn(table.indexes, async (index) => {
    const keys = await inTurn(index.keys, async (key) => ({
      ...key,
      type: columns.find(({ number }) => number === key.column)?.type ?? key.type,
      expression: key.expression && (await redo(key.expression, { kind: "indexKey" })),
    }));
    const predicate = index.predicate && (await redo(index.predicate, { kind: "indexPredicate" }));
    const retyped = keys.some(({ type }, position) => type.duckdb !== index.keys[position]?.type.duckdb);
    return retyped ? withStorage(context, table, { ...index, keys, predicate }) : { ...index, keys, predicate };
  });
  return { ...table, columns, constraints, indexes };
}

async function inTurn<From, To>(items: readonly From[], work: (item: From) => Promise<To>): Promise<To[]> {
  const results: To[] = [];
  for (const item of items) results.push(await work(item));
  return results;
}

/** The query compiled again, and the form in which to store it now. */
async function recompiledQuery(context: DdlContext, old: StoredQuery, relabeling?: Relabeling) {
  const { node, text } = parseQuery(context, old);
  return relabeled(node, relabeling, async (tree) => {
    const query = await compileQuery(context, tree, text, { stored: old });
    return { query, stored: storeQuery(context, tree, query.plan.dependencies, old) };
  });
}

export async function recompileView(context: DdlContext, view: ViewDef, relabeling?: Relabeling): Promise<boolean> {
  const { query, stored } = await recompiledQuery(context, view.query, relabeling);
  const same = ({ type }: ViewDef["columns"][number], index: number) =>
    type.pg.oid === query.fields[index]?.type.pg.oid;
  if (query.fields.length !== view.columns.length || !view.columns.every(same)) {
    throw unsupported(
      `a change that alters the columns of view "${view.name}" is`,
      "Drop the view, and create it again afterwards.",
    );
  }
  const columns = await inTurn(view.columns, async (old) => {
    const column = { ...old, type: query.fields[old.number - 1]?.type ?? old.type };
    const value = old.default && (await redefineExpression(context, view, old.default, { kind: "default", column }));
    return { ...column, default: old.default && { ...old.default, ...value } };
  });
  await storeView(context, { ...view, columns, query: stored }, query.sql);
  return columns.some(({ type }, index) => type.duckdb !== view.columns[index]?.type.duckdb);
}

/** Compiles again the views that use any of the objects, each after those that it reads. */
export async function recompileViews(context: DdlContext, oids: readonly number[], relabeling?: Relabeling) {
  const changed = new Set(oids);
  const visited = new Set<number>();
  const visit = async (view: SchemaObject | undefined): Promise<void> => {
    if (view?.kind !== "view" || view.native || visited.has(view.oid)) return;
    visited.add(view.oid);
    for (const oid of needs(view)) await visit(context.snapshot.objects.get(oid));
    if (![...needs(view)].some((oid) => changed.has(oid))) return;
    await context.lock(view);
    if (await recompileView(context, view, relabeling)) changed.add(view.oid);
  };
  for (const object of context.snapshot.objects.values()) await visit(object);
}

/** They are compiled when they are refreshed, so only their text has to follow. */
export async function relabelMaterializedViews(context: DdlContext, relabeling: Relabeling): Promise<void> {
  for (const view of context.snapshot.objects.values()) {
    if (view.kind !== "table" || !view.query) continue;
    const { stored } = await recompiledQuery(context, view.query, relabeling);
    if (isDeepStrictEqual(stored.text, view.query.text)) continue;
    await context.lock(view);
    context.put({ ...view, query: stored });
  }
}

/** After a table has gained a column. */
export async function recompileWholeRowReaders(context: DdlContext, oid: number): Promise<void> {
  for (const view of readersOf(context, oid)) {
    if (view.kind !== "view" || view.native) continue;
    const { node, ranges } = parseQuery(context, view.query);
    if (!readAsWholeRows(node, ranges).has(oid)) continue;
    await context.lock(view);
    if (await recompileView(context, view)) await recompileViews(context, [view.oid]);
  }
}

/** After a routine's body has changed: everything that has the old one written in. */
export async function recompileCallers(context: DdlContext, oid: number): Promise<void> {
  for (const table of dependentsOf(context, oid)) {
    if (table.kind !== "table") continue;
    await context.lock(table);
    const calls = ({ dependencies }: Expression) => dependencies.some((used) => used.oid === oid);
    await alterStorage(context, table, await recompiledTable(context, table, calls));
  }
  await recompileViews(context, [oid]);
}
