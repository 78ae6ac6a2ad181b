import { arrayOf, T, type ValueType } from "../types/index.js";
import { regathering, regrouping } from "./groups.js";
import { derived, joined } from "./lazy.js";
import type { Row } from "./live.js";
import type {
  CheckDef,
  ColumnDef,
  CompositeDef,
  ConstraintDef,
  DomainDef,
  IndexDef,
  RelationDef,
  SchemaObject,
  Snapshot,
  TableDef,
  TypeDef,
  ViewDef,
} from "./model.js";
import { clipName } from "./store/names.js";

export function isType(object: SchemaObject): object is TypeDef {
  return object.kind === "enum" || object.kind === "domain" || object.kind === "composite";
}

const NO_OBJECTS: readonly SchemaObject[] = [];
const listedObjects = derived(({ objects }: Snapshot) => [...objects.values()]);

/** Makes a function that finds a snapshot's objects by one of their keys. */
export function objectIndex<Key>(
  keysOf: (object: SchemaObject) => Iterable<Key>,
): (snapshot: Snapshot, key: Key) => readonly SchemaObject[] {
  const group = regrouping(keysOf);
  const groupsOf = derived((snapshot: Snapshot) => group(listedObjects(snapshot)));
  return (snapshot, key) => groupsOf(snapshot).get(key) ?? NO_OBJECTS;
}

/** Makes a function that lists some of a snapshot's objects. DDL on others mostly leaves that the same array. */
export function objectsWhere(
  wanted: (object: SchemaObject) => boolean,
): (snapshot: Snapshot) => readonly SchemaObject[] {
  const find = objectIndex((object) => (wanted(object) ? [true] : []));
  return (snapshot) => find(snapshot, true);
}

export const schemasOf = objectsWhere(({ kind }) => kind === "schema");

/**
 * Makes a function that lists the rows of a snapshot's objects of some kinds, and after DDL asks only for those of the
 * objects that changed. `facts` are all that the rows depend on besides their own object.
 */
export function rowsByObject<K extends SchemaObject["kind"]>(...kinds: readonly K[]) {
  const gather = regathering<SchemaObject, Row>();
  return (snapshot: Snapshot, rowsOf: (object: EntryOf<K>) => readonly Row[], ...facts: readonly unknown[]) =>
    gather(listedObjects(snapshot), facts, (object) => (isOfKind(object, kinds) ? rowsOf(object) : []));
}

/** An object with an OID of its own that the snapshot holds inside another. */
export type Member =
  | { readonly kind: "index"; readonly table: TableDef; readonly index: IndexDef }
  | { readonly kind: "constraint"; readonly table: TableDef; readonly constraint: ConstraintDef }
  | { readonly kind: "default"; readonly table: TableDef | ViewDef; readonly column: ColumnDef }
  | { readonly kind: "rule"; readonly view: TableDef | ViewDef }
  | { readonly kind: "rowType"; readonly relation: TableDef | ViewDef }
  | { readonly kind: "arrayType"; readonly element: TableDef | ViewDef | TypeDef }
  | { readonly kind: "compositeRelation"; readonly type: CompositeDef }
  | { readonly kind: "domainCheck"; readonly domain: DomainDef; readonly constraint: CheckDef };

function* membersOf(object: SchemaObject): Iterable<[number, Member]> {
  if (isType(object)) yield [object.arrayOid, { kind: "arrayType", element: object }];
  if (object.kind === "composite") yield [object.relationOid, { kind: "compositeRelation", type: object }];
  if (object.kind === "domain") {
    for (const constraint of object.constraints)
      yield [constraint.oid, { kind: "domainCheck", domain: object, constraint }];
  }
  if (object.kind !== "table" && object.kind !== "view") return;
  yield [object.typeOid, { kind: "rowType", relation: object }];
  yield [object.arrayTypeOid, { kind: "arrayType", element: object }];
  if (object.query) yield [object.query.ruleOid, { kind: "rule", view: object }];
  for (const column of object.columns) {
    if (column.default) yield [column.default.oid, { kind: "default", table: object, column }];
  }
  if (object.kind !== "table") return;
  for (const index of object.indexes) yield [index.oid, { kind: "index", table: object, index }];
  for (const constraint of object.constraints) {
    yield [constraint.oid, { kind: "constraint", table: object, constraint }];
  }
}

const members = derived((object: SchemaObject) => new Map(membersOf(object)));
const byMember = objectIndex((object) => members(object).keys());

export type Entry = SchemaObject | Member;
export type EntryOf<K extends Entry["kind"]> = Extract<Entry, { kind: K }>;

export function entry(snapshot: Snapshot, oid: number): Entry | undefined {
  const object = snapshot.objects.get(oid);
  if (object) return object;
  const [holder] = byMember(snapshot, oid);
  return holder && members(holder).get(oid);
}

/** The object with that OID, if it is of one of the kinds. */
export function entryOf<K extends Entry["kind"]>(
  snapshot: Snapshot,
  oid: number,
  ...kinds: readonly K[]
): EntryOf<K> | undefined {
  const found = entry(snapshot, oid);
  return found && isOfKind(found, kinds) ? found : undefined;
}

const byKind = objectIndex(({ kind }) => [kind]);

/** Kind after kind. */
export function objectsOf<K extends SchemaObject["kind"]>(snapshot: Snapshot, ...kinds: readonly K[]): EntryOf<K>[] {
  return joined<Entry>(...kinds.map((kind) => byKind(snapshot, kind))) as EntryOf<K>[];
}

export function isOfKind<K extends Entry["kind"]>(found: Entry, kinds: readonly K[]): found is EntryOf<K> {
  return (kinds as readonly string[]).includes(found.kind);
}

const SEQUENCE_COLUMNS: readonly ColumnDef[] = [
  { number: 1, name: "last_value", type: T.int8, notNull: true },
  { number: 2, name: "log_cnt", type: T.int8, notNull: true },
  { number: 3, name: "is_called", type: T.bool, notNull: true },
];

export function columnsOf(relation: RelationDef): readonly ColumnDef[] {
  return relation.kind === "sequence" ? SEQUENCE_COLUMNS : relation.columns;
}

export function columnAt(relation: RelationDef, number: number): ColumnDef | undefined {
  return columnsOf(relation).find((column) => column.number === number);
}

/** A type that a user created, or an array of one. */
export function userType(snapshot: Snapshot, oid: number): ValueType | undefined {
  const found = entryOf(snapshot, oid, "enum", "domain", "composite", "arrayType");
  if (found?.kind !== "arrayType") return found?.type;
  return isType(found.element) ? arrayOf(found.element.type) : undefined;
}

/**
 * PostgreSQL names an array type after its element, with as many underscores in front as make the name free.
 * Of `t` and `_t`, the first chooses first.
 */
export function arrayTypeName(snapshot: Snapshot, { schema, name }: { schema: string; name: string }): string {
  const stem = name.replace(/^_+/, "");
  const spelled = (underscores: number) => "_".repeat(underscores) + stem;
  const exists = (count: number) => snapshot.relation(schema, spelled(count)) ?? snapshot.type(schema, spelled(count));
  let chosen = 0;
  for (let own = 0; own <= name.length - stem.length; own++) {
    if (!exists(own)) continue;
    chosen = Math.max(chosen, own) + 1;
    while (exists(chosen)) chosen++;
  }
  return clipName(spelled(chosen));
}
