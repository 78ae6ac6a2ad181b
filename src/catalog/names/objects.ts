import type { QualifiedName } from "../../sql/schema.js";
import { procRow } from "../definitions/proc-row.js";
import { arrayTypeName, entry, entryOf } from "../members.js";
import type { Snapshot } from "../model.js";
import type { Scope } from "../scope.js";
import { effectivePath, search } from "../search-path.js";
import { COLLATIONS, SYSTEM_SCHEMAS } from "../system/oids.js";
import { type ProcRow, procRowsByName, procRowsByOid, typeRowsByName, typeRowsByOid } from "../system/recorded.js";
import { systemRelation, systemRelationByOid, systemRelationOfType } from "../system/relations.js";
import { identifier } from "./identifiers.js";
import { schemaName, schemaOid } from "./schemas.js";

export interface Place {
  readonly schema: string;
  readonly name: string;
}

/** A kind of object whose names are unique within a schema. */
export interface Namespace {
  find(snapshot: Snapshot, schema: string, name: string): number | undefined;
  locate(snapshot: Snapshot, oid: number): Place | undefined;
}

export const relations: Namespace = {
  find(snapshot, schema, name) {
    if (SYSTEM_SCHEMAS.has(schema)) return systemRelation(schema, name)?.oid;
    const found = snapshot.relation(schema, name) ?? snapshot.index(schema, name)?.index;
    const type = found ? undefined : snapshot.type(schema, name);
    return type?.kind === "composite" ? type.relationOid : found?.oid;
  },
  locate(snapshot, oid) {
    const found =
      systemRelationByOid(oid) ?? entryOf(snapshot, oid, "table", "view", "sequence", "index", "compositeRelation");
    if (found?.kind === "compositeRelation") return found.type;
    return found?.kind === "index" ? { schema: found.table.schema, name: found.index.name } : found;
  },
};

export const types: Namespace = {
  find(snapshot, schema, name) {
    const builtin = typeRowsByName(name).find((row) => row.typnamespace === schemaOid(snapshot, schema));
    if (builtin) return builtin.oid;
    return derivedTypes(snapshot, schema, name)?.oid ?? arrayNamed(snapshot, schema, name);
  },
  locate(snapshot, oid) {
    const [builtin] = typeRowsByOid(oid);
    if (builtin) return { schema: schemaName(snapshot, builtin.typnamespace) ?? "", name: builtin.typname };
    const system = systemRelationOfType(oid);
    if (system) return system.rowType === oid ? system : { schema: system.schema, name: `_${system.name}` };
    const found = entry(snapshot, oid);
    if (found?.kind === "arrayType") {
      return { schema: found.element.schema, name: arrayTypeName(snapshot, found.element) };
    }
    return found?.kind === "rowType" ? found.relation : entryOf(snapshot, oid, "enum", "domain", "composite");
  },
};

/** The OIDs of the user's type or the row type with that name, and of its array. */
function derivedTypes(snapshot: Snapshot, schema: string, name: string): { oid: number; arrayOid: number } | undefined {
  const system = systemRelation(schema, name);
  if (system) return { oid: system.rowType, arrayOid: system.arrayType };
  const relation = snapshot.relation(schema, name);
  if (relation && relation.kind !== "sequence") return { oid: relation.typeOid, arrayOid: relation.arrayTypeOid };
  return snapshot.type(schema, name);
}

function arrayNamed(snapshot: Snapshot, schema: string, name: string): number | undefined {
  for (let skipped = 1; name[skipped - 1] === "_"; skipped++) {
    const oid = derivedTypes(snapshot, schema, name.slice(skipped))?.arrayOid;
    if (oid !== undefined && types.locate(snapshot, oid)?.name === name) return oid;
  }
  return undefined;
}

export function arrayTypeOf(snapshot: Snapshot, oid: number): number | undefined {
  const place = types.locate(snapshot, oid);
  return typeRowsByOid(oid)[0]?.typarray || (place && derivedTypes(snapshot, place.schema, place.name)?.arrayOid);
}

export const collations: Namespace = {
  find: (_, schema, name) => (schema === "pg_catalog" ? COLLATIONS.get(name) : undefined),
  locate(_, oid) {
    const [name] = [...COLLATIONS].find(([, each]) => each === oid) ?? [];
    return name === undefined ? undefined : { schema: "pg_catalog", name };
  },
};

export function findObject(scope: Scope, namespace: Namespace, name: QualifiedName): number | undefined {
  return search(name, scope.searchPath, (schema, each) => namespace.find(scope.snapshot, schema, each));
}

/** Its bare name finds it. Undefined if there is no such object. */
export function isVisible(scope: Scope, namespace: Namespace, oid: number): boolean | undefined {
  const place = namespace.locate(scope.snapshot, oid);
  if (!place) return undefined;
  const own = schemaOid(scope.snapshot, place.schema);
  for (const schema of effectivePath(scope.searchPath)) {
    const searched = schemaOid(scope.snapshot, schema);
    if (searched === own) return true;
    if (searched !== undefined && namespace.find(scope.snapshot, schema, place.name) !== undefined) return false;
  }
  return false;
}

export function qualified({ schema, name }: Place): string {
  return `${identifier(schema)}.${identifier(name)}`;
}

/** As SQL writes it: with its schema only where the search path would not find it. */
export function objectName(scope: Scope, namespace: Namespace, oid: number): string | undefined {
  const place = namespace.locate(scope.snapshot, oid);
  return place && (isVisible(scope, namespace, oid) ? identifier(place.name) : qualified(place));
}

export function findProc(snapshot: Snapshot, oid: number): ProcRow | undefined {
  const routine = snapshot.objects.get(oid);
  return routine?.kind === "routine" ? procRow(snapshot, routine) : procRowsByOid(oid)[0];
}

export function placeOfProc(snapshot: Snapshot, proc: ProcRow): Place {
  return { schema: schemaName(snapshot, proc.pronamespace) ?? "", name: proc.proname };
}

/** The functions that a name can mean. One earlier in the path hides another with the same arguments. */
export function findProcs({ snapshot, searchPath }: Scope, { schema, name }: QualifiedName): ProcRow[] {
  const all = (schema === undefined ? effectivePath(searchPath) : [schema]).flatMap((each) => [
    ...procRowsByName(name).filter((proc) => proc.pronamespace === schemaOid(snapshot, each)),
    ...snapshot.routines(each, name).map((routine) => procRow(snapshot, routine)),
  ]);
  const signatures = all.map((proc) => proc.proargtypes.join());
  return all.filter((proc, index) => signatures.indexOf(proc.proargtypes.join()) === index);
}

export function isProcVisible(scope: Scope, proc: ProcRow): boolean {
  return findProcs(scope, { name: proc.proname }).some(({ oid }) => oid === proc.oid);
}

export function procName(scope: Scope, proc: ProcRow): string {
  return isProcVisible(scope, proc) ? identifier(proc.proname) : qualified(placeOfProc(scope.snapshot, proc));
}
