import type { Connection } from "../../engine/index.js";
import { grouped } from "../../grouped.js";
import { quoteName } from "../../quote.js";
import { arrayOf, T, type ValueType } from "../../types/index.js";
import { objectsOf } from "../members.js";
import type { SchemaObject, StoredQuery, TableDef, ViewDef } from "../model.js";
import { engineDefault, normalForms } from "./defaults.js";
import { describeTypes } from "./engine-types.js";
import { type Entry, readDetails } from "./inventory.js";
import { foldCase, storedName } from "./names.js";
import { type Found, identityOf, mergeView } from "./native-relation.js";
import { mergeTable, withForeignKeys } from "./native-table.js";
import { type DeriveOid, derivedOids } from "./oids.js";
import { enumType } from "./records.js";
import { isTemporary, PUBLIC, type SchemaSnapshot, TEMP } from "./snapshot.js";

/** DuckDB's catalog, or the objects of some kinds in it. */
export interface Listing {
  readonly kinds: readonly Entry["kind"][];
  readonly entries: readonly Entry[];
}

/** One statement in DuckDB's dialect. With it, only what that statement changed is read. */
interface NativeChange {
  readonly before: readonly Entry[];
  readonly altered: boolean;
  /** It made this table anew, though one of that name was there. */
  replaced(entry: Entry, earlier: Entry): boolean;
  /** It may have changed something that the listing does not show, such as a column's comment. */
  mentions(name: string): boolean;
}

type Edits = Map<number, SchemaObject | null>;

/** Brings a snapshot into line with DuckDB's catalog, which is right about everything that it holds. */
export async function reconcile(
  connection: Connection,
  snapshot: SchemaSnapshot,
  { kinds, entries }: Listing,
  change?: NativeChange,
): Promise<SchemaSnapshot> {
  const listed = new Set(entries.map(entryKey));
  const known = new Map<string, SchemaObject>();
  const edits: Edits = new Map();
  for (const object of snapshot.objects.values()) {
    known.set(objectKey(object), object);
    if (kinds.some((kind) => kind === object.kind) && livesInEngine(object) && !listed.has(objectKey(object))) {
      edits.set(object.oid, null);
    }
  }
  const relations = entries.filter(({ kind }) => kind === "table" || kind === "view");
  if (change?.altered) followRename(snapshot, relations, known, edits);

  const oidOf = derivedOids(snapshot);
  for (const entry of entries) {
    const earlier = known.get(entryKey(entry));
    const object = earlier && !earlier.native ? undefined : nativeObject(entry, oidOf, earlier);
    if (object && (!earlier || change?.mentions(entry.name))) edits.set(object.oid, object);
    const implied = [PUBLIC, TEMP].find(({ oid, name }) => name === entry.schema && !snapshot.objects.has(oid));
    if (implied) edits.set(implied.oid, implied);
  }
  const merged = await mergeRelations(connection, snapshot.with(edits), { entries, relations, known, oidOf, change });
  return withoutDanglingParts(merged, snapshot);
}

/** Sequences, routines and enums that were made in PostgreSQL's syntax are the server's own. */
function livesInEngine(object: SchemaObject): boolean {
  if (object.kind === "schema") return object.oid !== PUBLIC.oid && !isTemporary(object);
  return object.kind === "table" || object.kind === "view" || object.native === true;
}

function key(kind: string, schema: string, name: string, parameters: readonly unknown[] = []): string {
  return foldCase([kind, schema, name, ...parameters].join("\0"));
}

function entryKey({ kind, schema, name, items }: Entry): string {
  return key(kind, schema, name, kind === "routine" ? items : []);
}

function objectKey(object: SchemaObject): string {
  if (object.kind === "schema") return key(object.kind, object.name, object.name);
  const parameters = object.kind === "routine" ? object.parameters.map(({ name }) => name) : [];
  return key(object.kind, object.schema, storedName(object), parameters);
}

/** An ALTER that takes one relation away and brings another has renamed it. */
function followRename(snapshot: SchemaSnapshot, relations: Entry[], known: Map<string, SchemaObject>, edits: Edits) {
  const [oid] = edits.keys();
  const gone = oid === undefined ? undefined : snapshot.objects.get(oid);
  const come = relations.find((entry) => !known.has(entryKey(entry)));
  if (!gone || come?.kind !== gone.kind) return;
  edits.delete(gone.oid);
  known.set(entryKey(come), gone);
}

function nativeObject(entry: Entry, oidOf: DeriveOid, earlier: SchemaObject | undefined): SchemaObject | undefined {
  const { kind, schema, name, items } = entry;
  if (kind === "table" || kind === "view" || kind === "index") return undefined;
  const oid = earlier?.oid ?? oidOf(kind, schema, name, ...(kind === "routine" ? items : []));
  const named = { oid, name, native: true, comment: entry.comment ?? undefined };
  switch (kind) {
    case "schema":
      return { kind, ...named };
    case "enum": {
      const arrayOid = earlier?.kind === "enum" ? earlier.arrayOid : oidOf(oid, "array");
      const labels = items.map((label, index) => ({ oid: oidOf(oid, label), label, sortOrder: index + 1 }));
      return { kind, ...named, schema, arrayOid, labels, type: enumType({ oid, arrayOid, name, labels: items }) };
    }
    case "sequence": {
      const [start = 1n, increment = 1n, min = 1n, max = 1n, cycle] = items.map(BigInt);
      const options = { start, increment, min, max, cache: 1n, cycle: cycle === 1n };
      const origin = { lastValue: start, isCalled: false };
      return { kind, ...named, schema, type: T.int8, ...options, counter: oid, origin };
    }
    case "routine": {
      const parameters = items.map((parameter) => ({ name: parameter, type: T.any }));
      const result = { returns: T.any, returnsSet: false, strict: false, volatility: "v" } as const;
      return { kind, ...named, schema, parameters, ...result, source: entry.sql, body: entry.sql };
    }
  }
}

interface Merge {
  readonly entries: readonly Entry[];
  readonly relations: readonly Entry[];
  readonly known: ReadonlyMap<string, SchemaObject>;
  readonly oidOf: DeriveOid;
  readonly change: NativeChange | undefined;
}

async function mergeRelations(connection: Connection, snapshot: SchemaSnapshot, merge: Merge) {
  const { known, oidOf, change } = merge;
  const indexes = indexesByTable(merge.entries);
  const before = new Map(change?.before.map((entry) => [entryKey(entry), entry]));
  const indexesBefore = indexesByTable(change?.before ?? []);
  const touched = merge.relations.filter((entry) => {
    const at = entryKey(entry);
    if (!change || change.mentions(entry.name) || !known.has(at) || before.get(at)?.sql !== entry.sql) return true;
    return indexes.get(at)?.length !== indexesBefore.get(at)?.length;
  });
  const declared = (entry: Entry) => known.get(entryKey(entry)) as TableDef | ViewDef | undefined;

  const ids = touched.map(({ id }) => id);
  const details = await readDetails(connection, snapshot.location, ids);
  const typeOf = await describeTypes(connection, [
    ...[...details.columns.values()].flat().map(({ type }) => type),
    ...touched.flatMap((entry) => declared(entry)?.columns ?? []).map((c) => c.storedType ?? c.type.duckdb),
  ]);
  const defaults = touched.flatMap((entry) => {
    const own = declared(entry)?.columns.flatMap((column) => engineDefault(column) ?? []) ?? [];
    return own.length > 0
      ? ["NULL", ...own, ...(details.columns.get(entry.id) ?? []).flatMap(({ fallback }) => fallback ?? [])]
      : [];
  });
  const forms = await normalForms(connection, defaults);
  const named = enumNamer(snapshot);
  const merged = touched.map((entry) => {
    const found: Found = {
      entry,
      columns: details.columns.get(entry.id) ?? [],
      constraints: details.constraints.get(entry.id) ?? [],
      indexes: indexes.get(entryKey(entry)) ?? [],
      typeOf,
      named,
      normalForm: (sql) => forms.get(sql) ?? sql,
      oidOf,
      altered: change?.altered ?? false,
    };
    const earlier = before.get(entryKey(entry));
    const replaced = earlier !== undefined && change?.replaced(entry, earlier) === true;
    return { found, relation: mergeRelation(found, declared(entry), replaced, snapshot.lake) };
  });
  const result = snapshot.with(new Map(merged.map(({ relation }) => [relation.oid, relation])));
  const children = merged.flatMap(({ found, relation }) =>
    relation.kind === "table" && found.constraints.some(({ kind }) => kind === "FOREIGN KEY")
      ? withForeignKeys(found, relation, result)
      : [],
  );
  return result.with(new Map(children.map((table) => [table.oid, table])));
}

function mergeRelation(found: Found, known: TableDef | ViewDef | undefined, replaced: boolean, lake: boolean) {
  if (found.entry.kind === "view") return mergeView(found, known?.kind === "view" ? known : undefined);
  if (known?.kind !== "table") return mergeTable(found, undefined, lake);
  const empty = { columns: [], lastColumnNumber: 0, constraints: [], indexes: [] };
  return mergeTable(found, replaced ? { kind: "table", ...identityOf(found, known), ...empty } : known, lake);
}

function indexesByTable(entries: readonly Entry[]): Map<string, Entry[]> {
  return grouped(entries, ({ kind, schema, items }) =>
    kind === "index" ? [key("table", schema, items[0] ?? "")] : [],
  );
}

/** DuckDB's tables keep an enum's labels and forget its name. */
function enumNamer(snapshot: SchemaSnapshot): (type: ValueType) => ValueType {
  const enums = objectsOf(snapshot, "enum").filter(({ labels }) => labels.length > 0);
  const types = enums.flatMap(({ type }) => [type, arrayOf(type)]);
  const bySql = new Map(types.map((type) => [type.duckdb, type]));
  return (type) => bySql.get(type.duckdb) ?? type;
}

/** DuckDB knows nothing of the server's foreign keys, owned sequences and views' dependencies, so it drops past them. */
function withoutDanglingParts(snapshot: SchemaSnapshot, earlier: SchemaSnapshot): SchemaSnapshot {
  const edits: Edits = new Map();
  const table = (oid: number) => {
    const object = snapshot.objects.get(oid);
    return object?.kind === "table" ? object : undefined;
  };
  const lost = ({ oid }: { readonly oid: number }) => earlier.objects.has(oid) && !snapshot.objects.has(oid);
  for (const object of snapshot.objects.values()) {
    let result: SchemaObject | null = object;
    if (object.kind === "sequence" && object.ownedBy) {
      const { table: owner, column } = object.ownedBy;
      if (!table(owner)?.columns.some(({ number }) => number === column)) result = null;
    } else if (object.kind === "table") {
      const constraints = object.constraints.filter(
        (c) =>
          c.kind !== "foreignKey" || table(c.referencedTable)?.indexes.some(({ oid }) => oid === c.referencedIndex),
      );
      if (constraints.length < object.constraints.length) result = { ...object, constraints };
    }
    if ((result?.kind === "table" || result?.kind === "view") && result.query?.dependencies.some(lost)) {
      result = { ...result, query: withNamesOfLost(result.query, lost, earlier) };
    }
    if (result !== object) edits.set(object.oid, result);
  }
  return snapshot.with(edits);
}

function withNamesOfLost(
  query: StoredQuery,
  lost: (ref: { readonly oid: number }) => boolean,
  earlier: SchemaSnapshot,
) {
  const text = query.text.map((part) => {
    const object = typeof part === "object" && "oid" in part && lost(part) ? earlier.objects.get(part.oid) : undefined;
    return object && object.kind !== "schema" ? `${quoteName(object.schema)}.${quoteName(object.name)}` : part;
  });
  return { ...query, text, dependencies: query.dependencies.filter((dependency) => !lost(dependency)) };
}
