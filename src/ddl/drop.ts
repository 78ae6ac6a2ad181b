import type { SchemaObject, TableDef } from "../catalog/model.js";
import { needs } from "../catalog/store/index.js";
import { PgError, SqlState } from "../errors.js";
import type { DdlContext } from "./context.js";
import { describeItem, directDependents, type Item, itemKey, ownerOf } from "./dependents.js";
import { dropObject } from "./drop-object.js";
import { reviseReaders } from "./recompile.js";
import { alterStorage } from "./table/storage.js";
import { dropColumnAlias } from "./text/revisions.js";
import { dropAttribute } from "./types/composites.js";
import { putDomain } from "./types/definitions.js";
import { replaceType } from "./types/replace.js";

/** PostgreSQL's limit on the lines of a report of dependent objects. */
const MAX_REPORTED = 100;

interface Cascade {
  readonly item: Item;
  readonly cause: Item;
}

/** Drops the items and what goes with them. `cascade` takes the other dependents too, with a notice unless `quietly`. */
export async function dropItems(context: DdlContext, items: readonly Item[], cascade: boolean | "quietly") {
  for (const item of items) await context.lock(ownerOf(item));
  const { doomed, cascades } = collect(context, items);
  if (cascades.length > 0 && !cascade) throw stillNeeded(context, items, cascades);
  const tables = new Map<number, TableDef>();
  const objects: SchemaObject[] = [];
  for (const item of doomed.values()) {
    await context.lock(ownerOf(item));
    if (item.kind === "object") objects.push(item.object);
    else if (item.kind !== "typePart" && !doomed.has(String(item.table.oid))) tables.set(item.table.oid, item.table);
  }
  if (cascade === true) announce(context, cascades);

  const views = objects.filter(({ kind }) => kind === "view");
  for (const view of views) await dropObject(context, view);
  for (const { oid } of tables.values()) await dropParts(context, oid, doomed, objects);
  for (const item of doomed.values()) {
    if (item.kind === "typePart" && !doomed.has(String(item.type.oid)))
      await dropTypePart(context, item.type.oid, item.name);
  }
  for (const object of dependentsFirst(objects.filter(({ kind }) => kind !== "view")))
    await dropObject(context, object);
}

function collect(context: DdlContext, items: readonly Item[]) {
  const doomed = new Map(items.map((item) => [itemKey(item), item]));
  const automatic = new Set(doomed.keys());
  const cascades: Cascade[] = [];
  const visit = (cause: Item): void => {
    for (const dependent of directDependents(context, cause)) {
      const key = itemKey(dependent.item);
      if (dependent.automatic) automatic.add(key);
      if (doomed.has(key)) continue;
      doomed.set(key, dependent.item);
      cascades.push({ item: dependent.item, cause });
      visit(dependent.item);
    }
  };
  for (const item of items) visit(item);
  const goesAnyway = (item: Item) =>
    automatic.has(itemKey(item)) ||
    (item.kind !== "object" && doomed.has(String(ownerOf(item).oid))) ||
    (item.kind === "default" && doomed.has(itemKey({ ...item, kind: "column" })));
  return { doomed, cascades: cascades.filter(({ item }) => !goesAnyway(item)) };
}

function report(lines: readonly string[]): string {
  const more = lines.length - MAX_REPORTED;
  return [
    ...lines.slice(0, MAX_REPORTED),
    ...(more > 0 ? [`and ${more} other object${more > 1 ? "s" : ""}`] : []),
  ].join("\n");
}

function stillNeeded(context: DdlContext, [first, second]: readonly Item[], cascades: readonly Cascade[]): PgError {
  const message =
    first && !second
      ? `cannot drop ${describeItem(context, first)} because other objects depend on it`
      : "cannot drop desired object(s) because other objects depend on them";
  const lines = cascades.map(
    ({ item, cause }) => `${describeItem(context, item)} depends on ${describeItem(context, cause)}`,
  );
  const hint = "Use DROP ... CASCADE to drop the dependent objects too.";
  return new PgError(SqlState.dependentObjectsStillExist, message, { detail: report(lines), hint });
}

function announce(context: DdlContext, cascades: readonly Cascade[]): void {
  const lines = cascades.map(({ item }) => `drop cascades to ${describeItem(context, item)}`);
  if (lines.length > 1) context.notice(`drop cascades to ${lines.length} other objects`, { detail: report(lines) });
  else if (lines[0]) context.notice(lines[0]);
}

async function dropParts(
  context: DdlContext,
  oid: number,
  doomed: ReadonlyMap<string, Item>,
  going: readonly SchemaObject[],
) {
  const before = context.table(oid);
  const goes = (kind: "column" | "default", column: TableDef["columns"][number]) =>
    doomed.has(itemKey({ kind, table: before, column }));
  const positions = before.columns.flatMap((column, position) => (goes("column", column) ? position : []));
  if (positions.length > 0) {
    const revision = positions.reverse();
    reviseReaders(
      context,
      oid,
      (node, ranges) => revision.reduce((tree, at) => dropColumnAlias(tree, ranges, oid, at), node),
      going,
    );
  }
  await alterStorage(context, before, {
    ...before,
    columns: before.columns.flatMap((column) => {
      if (goes("column", column)) return [];
      return goes("default", column) ? { ...column, default: undefined } : column;
    }),
    constraints: before.constraints.filter((constraint) => !doomed.has(String(constraint.oid))),
    indexes: before.indexes.filter((index) => !doomed.has(String(index.oid))),
  });
}

async function dropTypePart(context: DdlContext, oid: number, name: string): Promise<void> {
  const type = context.snapshot.objects.get(oid);
  if (type?.kind === "composite") await dropAttribute(context, type, name);
  if (type?.kind !== "domain") return;
  const constraints = type.constraints.filter((check) => check.name !== name);
  await replaceType(context, type, () => putDomain(context, { ...type, constraints }));
}

/** DuckDB's own foreign keys and sequences must go in order, and a schema after all that is in it. */
function dependentsFirst(objects: readonly SchemaObject[]): SchemaObject[] {
  const byOid = new Map(objects.map((object) => [object.oid, object]));
  const ordered: SchemaObject[] = [];
  const visit = (object: SchemaObject | undefined): void => {
    if (!object || !byOid.delete(object.oid)) return;
    for (const oid of needs(object)) visit(byOid.get(oid));
    ordered.push(object);
  };
  for (const object of objects) visit(object);
  const rank = ({ kind }: SchemaObject) => (kind === "table" ? 0 : kind === "schema" ? 2 : 1);
  return ordered.reverse().sort((a, b) => rank(a) - rank(b));
}
