import {
  type IndexDef,
  PUBLIC_SCHEMA_OID,
  type Reference,
  type RelationDef,
  type RoutineDef,
  type SchemaDef,
  type SchemaObject,
  type Snapshot,
  type TableDef,
  TEMP_SCHEMA,
  TEMP_SCHEMA_OID,
  type TypeDef,
  type ViewDef,
} from "../model.js";
import { foldCase, fullName, portableName, storedName, storedSchema } from "./names.js";

/** New definitions by OID, with null for an object that is gone. */
export type Changes = ReadonlyMap<number, SchemaObject | null>;

/** Where a database's tables are. */
export interface Location {
  /** DuckDB's name for the attached database. */
  readonly catalog: string;
  readonly lake: boolean;
}

export const PUBLIC: SchemaDef = {
  kind: "schema",
  oid: PUBLIC_SCHEMA_OID,
  name: "public",
  comment: "standard public schema",
};

export const TEMP: SchemaDef = { kind: "schema", oid: TEMP_SCHEMA_OID, name: TEMP_SCHEMA };

let versions = 0;

/** Objects by name in one case, which is how DuckDB tells them apart. Each list is nearly always of one. */
type ByName<Value> = Map<string, Value[]>;

interface Lookups {
  readonly objects: ByName<SchemaObject>;
  readonly indexes: ByName<{ readonly table: TableDef; readonly index: IndexDef }>;
  readonly references: Map<number, Reference[]>;
}

const foldedNames = new WeakMap<object, string>();

export class SchemaSnapshot implements Snapshot {
  readonly version = `s${++versions}`;
  #lookups: Lookups | undefined;

  constructor(
    readonly location: Location,
    readonly objects: ReadonlyMap<number, SchemaObject> = new Map([[PUBLIC.oid, PUBLIC]]),
  ) {}

  get lake(): boolean {
    return this.location.lake;
  }

  with(changes: Changes): SchemaSnapshot {
    if (changes.size === 0) return this;
    const objects = new Map(this.objects);
    for (const [oid, object] of changes) {
      if (object) objects.set(oid, object);
      else objects.delete(oid);
    }
    return new SchemaSnapshot(this.location, objects);
  }

  /** What turns this snapshot into the other. */
  changesTo(other: Snapshot): Changes {
    const changes = new Map<number, SchemaObject | null>();
    for (const oid of this.objects.keys()) if (!other.objects.has(oid)) changes.set(oid, null);
    for (const [oid, object] of other.objects) if (this.objects.get(oid) !== object) changes.set(oid, object);
    return changes;
  }

  schema(name: string): SchemaDef | undefined {
    const schemas = this.alike(name).filter((object) => object.kind === "schema");
    return schemas.find((schema) => schema.name === name) ?? schemas.find((schema) => schema.native);
  }

  relation(schema: string, name: string): RelationDef | undefined {
    return pick(this.#inSchema(schema, name).filter(isRelation), name);
  }

  index(schema: string, name: string): { readonly table: TableDef; readonly index: IndexDef } | undefined {
    return this.#look()
      .indexes.get(foldCase(name))
      ?.find(({ table, index }) => table.schema === schema && index.name === name);
  }

  type(schema: string, name: string): TypeDef | undefined {
    return pick(this.#inSchema(schema, name).filter(isType), name);
  }

  routines(schema: string, name: string): readonly RoutineDef[] {
    return this.#inSchema(schema, name).filter(
      (object): object is RoutineDef => object.kind === "routine" && object.name === name,
    );
  }

  references(tableOid: number): readonly Reference[] {
    return this.#look().references.get(tableOid) ?? [];
  }

  engineRelation(qualifiers: readonly string[], name: string, searchPath: readonly string[]) {
    const written = foldCase(qualifiers.join("\0"));
    const reaches = (relation: TableDef | ViewDef): boolean => {
      const [catalog, schema] = isTemporary(relation)
        ? ["temp", "main"]
        : [this.location.catalog, storedSchema(relation.schema)];
      if (qualifiers.length === 0) return schema === "main" || searchPath.includes(relation.schema);
      return [schema, `${catalog}\0${schema}`, schema === "main" ? catalog : schema].map(foldCase).includes(written);
    };
    const relations = [...this.objects.values()].filter((object) => object.kind === "table" || object.kind === "view");
    const found = relations.filter(
      (relation) => foldCase(storedName(relation)) === foldCase(name) && reaches(relation),
    );
    return found.find(isTemporary) ?? found[0];
  }

  sqlName(relation: TableDef | ViewDef): string {
    const name = storedName(relation);
    // DuckDB looks for `main.t` among the temporary tables first.
    const shadowed = relation.schema === "public" && this.#inSchema(TEMP_SCHEMA, name).length > 0;
    return (shadowed ? fullName : portableName)(this.location.catalog, relation.schema, name);
  }

  /** The objects of every kind and schema whose name is this one in some case. */
  alike(name: string): readonly SchemaObject[] {
    return this.#look().objects.get(foldCase(name)) ?? [];
  }

  #inSchema(schema: string, name: string): Exclude<SchemaObject, SchemaDef>[] {
    const exact = this.schema(schema)?.name ?? schema;
    return this.alike(name).flatMap((object) => (object.kind !== "schema" && object.schema === exact ? object : []));
  }

  #look(): Lookups {
    this.#lookups ??= lookupsOf(this.objects.values());
    return this.#lookups;
  }
}

function isRelation(object: SchemaObject): object is RelationDef {
  return object.kind === "table" || object.kind === "view" || object.kind === "sequence";
}

export function isType(object: SchemaObject): object is TypeDef {
  return object.kind === "enum" || object.kind === "domain" || object.kind === "composite";
}

export function isTemporary(object: SchemaObject): boolean {
  return (object.kind === "schema" ? object.name : object.schema) === TEMP_SCHEMA;
}

function pick<Def extends RelationDef | TypeDef>(alike: readonly Def[], name: string): Def | undefined {
  return alike.find((object) => object.name === name) ?? alike.find((object) => object.native);
}

function lookupsOf(objects: Iterable<SchemaObject>): Lookups {
  const lookups: Lookups = { objects: new Map(), indexes: new Map(), references: new Map() };
  for (const object of objects) {
    append(lookups.objects, foldedName(object), object);
    if (object.kind !== "table") continue;
    for (const index of object.indexes) append(lookups.indexes, foldedName(index), { table: object, index });
    for (const constraint of object.constraints) {
      if (constraint.kind !== "foreignKey") continue;
      append(lookups.references, constraint.referencedTable, { table: object, constraint });
    }
  }
  return lookups;
}

function foldedName(object: { readonly name: string }): string {
  let name = foldedNames.get(object);
  if (name === undefined) {
    name = foldCase(object.name);
    foldedNames.set(object, name);
  }
  return name;
}

export function append<Key, Value>(map: Map<Key, Value[]>, key: Key, value: Value): void {
  const values = map.get(key);
  if (values) values.push(value);
  else map.set(key, [value]);
}
