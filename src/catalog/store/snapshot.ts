import { gathered } from "../lazy.js";
import { isType, objectIndex } from "../members.js";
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

/** By name in one case, which is how DuckDB tells names apart. Each group is nearly always of one. */
const byName = objectIndex(({ name }) => [foldCase(name)]);
const byIndexName = objectIndex((object) =>
  object.kind === "table" ? object.indexes.map(({ name }) => foldCase(name)) : [],
);
const byReferencedTable = objectIndex((object) => foreignKeysOf(object).map((key) => key.constraint.referencedTable));

export class SchemaSnapshot implements Snapshot {
  readonly version = `s${++versions}`;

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
    for (const table of byIndexName(this, foldCase(name))) {
      if (table.kind !== "table" || table.schema !== schema) continue;
      const index = table.indexes.find((each) => each.name === name);
      if (index) return { table, index };
    }
    return undefined;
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
    const keys = gathered(byReferencedTable(this, tableOid), foreignKeysOf);
    return keys.filter(({ constraint }) => constraint.referencedTable === tableOid);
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
    return byName(this, foldCase(name));
  }

  #inSchema(schema: string, name: string): Exclude<SchemaObject, SchemaDef>[] {
    const exact = this.schema(schema)?.name ?? schema;
    return this.alike(name).flatMap((object) => (object.kind !== "schema" && object.schema === exact ? object : []));
  }
}

function isRelation(object: SchemaObject): object is RelationDef {
  return object.kind === "table" || object.kind === "view" || object.kind === "sequence";
}

export function isTemporary(object: SchemaObject): boolean {
  return (object.kind === "schema" ? object.name : object.schema) === TEMP_SCHEMA;
}

function pick<Def extends RelationDef | TypeDef>(alike: readonly Def[], name: string): Def | undefined {
  return alike.find((object) => object.name === name) ?? alike.find((object) => object.native);
}

function foreignKeysOf(table: SchemaObject): Reference[] {
  if (table.kind !== "table") return [];
  return table.constraints.flatMap((constraint) => (constraint.kind === "foreignKey" ? { table, constraint } : []));
}
