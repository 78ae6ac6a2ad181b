import { derived } from "../lazy.js";
import { type Snapshot, TEMP_SCHEMA } from "../model.js";
import { SYSTEM_SCHEMAS } from "../system/oids.js";

/** Clients recognise a temporary schema by the number that PostgreSQL puts after its name. */
const NUMBERED_TEMP_SCHEMA = `${TEMP_SCHEMA}_1`;

/** The name in `pg_namespace` of a schema that the snapshot calls `name`. */
export function listedSchemaName(name: string): string {
  return name === TEMP_SCHEMA ? NUMBERED_TEMP_SCHEMA : name;
}

export function snapshotSchemaName(name: string): string {
  return name === NUMBERED_TEMP_SCHEMA ? TEMP_SCHEMA : name;
}

const foundOids = derived((_: Snapshot) => new Map<string, number>(SYSTEM_SCHEMAS));

export function schemaOid(snapshot: Snapshot, name: string): number | undefined {
  const found = foundOids(snapshot);
  const oid = found.get(name) ?? snapshot.schema(snapshotSchemaName(name))?.oid;
  if (oid !== undefined) found.set(name, oid);
  return oid;
}

export function schemaName(snapshot: Snapshot, oid: number): string | undefined {
  const object = snapshot.objects.get(oid);
  if (object?.kind === "schema") return object.name;
  return [...SYSTEM_SCHEMAS].find(([, systemOid]) => systemOid === oid)?.[0];
}
