import { isDeepStrictEqual } from "node:util";
import { PgError, SqlState } from "../../errors.js";
import { type SchemaObject, type TableDef, TEMP_SCHEMA, type ViewDef } from "../model.js";
import { needs } from "./dependencies.js";
import { sameDefinition } from "./records.js";
import type { Changes, SchemaSnapshot } from "./snapshot.js";

export function concurrentChange(name: string): PgError {
  return new PgError(SqlState.serializationFailure, "could not serialize access due to concurrent update", {
    detail: `Another transaction changed "${name}" after this one began.`,
    hint: "The transaction might succeed if retried.",
  });
}

/** Refuses changes, made to `base`, that do not fit what others have committed since. DuckDB sees only some such. */
export function checkConflicts(base: SchemaSnapshot, changes: Changes, committed: SchemaSnapshot): void {
  if (base === committed) return;
  const merged = committed.with(changes);
  for (const [oid, object] of changes) {
    const earlier = base.objects.get(oid);
    const name = (object ?? earlier)?.name ?? "";
    if (!sameDefinition(earlier, committed.objects.get(oid))) throw concurrentChange(name);
    if (object ? clashes(object, merged) || lostGround(object, base, committed, merged) : inUse(earlier, merged)) {
      throw concurrentChange(name);
    }
  }
  const others = base.changesTo(committed);
  checkCompiledFrom(base, changes, others);
  checkCompiledFrom(base, others, changes);
}

/** An object holds a copy of its types and functions, and its query the names and types of the columns that it reads. */
function checkCompiledFrom(base: SchemaSnapshot, defined: Changes, altered: Changes): void {
  for (const user of defined.values()) {
    for (const oid of user ? needs(user) : []) {
      const [old, next] = [base.objects.get(oid), altered.get(oid)];
      if (user && old && next && !sameTo(user, old, next)) throw concurrentChange(old.name);
    }
  }
}

function sameTo(user: SchemaObject, old: SchemaObject, next: SchemaObject): boolean {
  if (old.kind === "sequence") return true;
  if (!("typeOid" in old && "typeOid" in next)) return sameDefinition(old, next);
  const read = "query" in user ? user.query?.dependencies.find(({ oid }) => oid === old.oid) : undefined;
  const shape = (relation: TableDef | ViewDef) => [
    read?.onPrimaryKey &&
      relation.kind === "table" &&
      relation.constraints.find(({ kind }) => kind === "primaryKey")?.oid,
    relation.columns.flatMap(({ number, name, type }) =>
      read?.columns.includes(number) ? [name, type.pg.oid, type.duckdb] : [],
    ),
  ];
  return isDeepStrictEqual(shape(old), shape(next));
}

function clashes(object: SchemaObject, merged: SchemaSnapshot): boolean {
  const signature = (other: SchemaObject) => {
    if (other.kind === "schema") return `schema ${other.name}`;
    const parameters = other.kind === "routine" ? `(${other.parameters.map(({ type }) => type.pg.oid)})` : "";
    return `${other.schema}.${other.name}${parameters}`;
  };
  return merged.alike(object.name).some((other) => other !== object && signature(other) === signature(object));
}

function lostGround(
  object: SchemaObject,
  base: SchemaSnapshot,
  committed: SchemaSnapshot,
  merged: SchemaSnapshot,
): boolean {
  if (object.kind !== "schema" && object.schema !== TEMP_SCHEMA && !merged.schema(object.schema)) return true;
  const place = (snapshot: SchemaSnapshot, oid: number) => {
    const needed = snapshot.objects.get(oid);
    // A new view was compiled with the names of what it reads.
    const named = object.kind === "view" && !base.objects.has(object.oid) && needed?.kind !== "schema";
    return needed && (named ? `${needed.schema}.${needed.name}` : "");
  };
  return [...needs(object)].some((oid) => place(base, oid) !== place(committed, oid));
}

function inUse(dropped: SchemaObject | undefined, merged: SchemaSnapshot): boolean {
  if (!dropped) return false;
  const emptied = dropped.kind === "schema" && !merged.schema(dropped.name) ? dropped.name : undefined;
  return [...merged.objects.values()].some(
    (object) => needs(object).has(dropped.oid) || (object.kind !== "schema" && object.schema === emptied),
  );
}
