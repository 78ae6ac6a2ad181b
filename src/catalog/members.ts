import { arrayOf, T, type ValueType } from "../types/index.js";
import { derived, gathered } from "./lazy.js";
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
import { isType } from "./store/snapshot.js";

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

const listedMembers = derived((object: SchemaObject) => [...membersOf(object)]);
const members = derived((snapshot: Snapshot) => new Map(gathered(snapshot.objects.values(), listedMembers)));

export type Entry = SchemaObject | Member;
export type EntryOf<K extends Entry["kind"]> = Extract<Entry, { kind: K }>;

export function entry(snapshot: Snapshot, oid: number): Entry | undefined {
  return snapshot.objects.get(oid) ?? members(snapshot).get(oid);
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

export function objectsOf<K extends SchemaObject["kind"]>(snapshot: Snapshot, ...kinds: readonly K[]): EntryOf<K>[] {
  const all: Entry[] = [...snapshot.objects.values()];
  return all.filter((object) => isOfKind(object, kinds));
}

function isOfKind<K extends Entry["kind"]>(found: Entry, kinds: readonly K[]): found is EntryOf<K> {
  return kinds.some((kind) => kind === found.kind);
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

const underscored = derived(({ objects }: Snapshot) => [...objects.values()].some(({ name }) => name.startsWith("_")));

/** PostgreSQL names an array type after its element, with as many underscores in front as make the name free. */
export function arrayTypeName(snapshot: Snapshot, { schema, name }: { schema: string; name: string }): string {
  let candidate = `_${name}`;
  if (!underscored(snapshot)) return candidate;
  while (snapshot.relation(schema, candidate) ?? snapshot.type(schema, candidate)) candidate = `_${candidate}`;
  return candidate;
}
