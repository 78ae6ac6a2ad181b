import { derived, gathered } from "./lazy.js";
import type { SchemaObject, Snapshot } from "./model.js";
import { ClassOid } from "./system/oids.js";

/** A row of `pg_description`. */
export type Comment = {
  readonly objoid: number;
  readonly classoid: number;
  readonly objsubid: number;
  readonly description: string;
};

const CLASSES: Record<SchemaObject["kind"], number> = {
  schema: ClassOid.pg_namespace,
  table: ClassOid.pg_class,
  view: ClassOid.pg_class,
  sequence: ClassOid.pg_class,
  enum: ClassOid.pg_type,
  domain: ClassOid.pg_type,
  composite: ClassOid.pg_type,
  routine: ClassOid.pg_proc,
};

function comment(classoid: number, objoid: number, description: string | undefined, objsubid = 0): Comment[] {
  return description === undefined ? [] : [{ objoid, classoid, objsubid, description }];
}

const commentsOn = derived((object: SchemaObject): Comment[] => {
  const columns = "columns" in object ? object.columns : [];
  const indexes = "indexes" in object ? object.indexes : [];
  const constraints = "constraints" in object ? object.constraints : [];
  const relation = object.kind === "composite" ? object.relationOid : object.oid;
  return [
    ...comment(CLASSES[object.kind], object.oid, object.comment),
    ...columns.flatMap((column) => comment(ClassOid.pg_class, relation, column.comment, column.number)),
    ...indexes.flatMap((index) => comment(ClassOid.pg_class, index.oid, index.comment)),
    ...constraints.flatMap((constraint) => comment(ClassOid.pg_constraint, constraint.oid, constraint.comment)),
  ];
});

export function commentsOf(snapshot: Snapshot): Comment[] {
  return gathered(snapshot.objects.values(), commentsOn);
}

const byAddress = derived(
  (snapshot: Snapshot) => new Map(commentsOf(snapshot).map((each) => [`${each.objoid}.${each.objsubid}`, each])),
);

export function findComment(snapshot: Snapshot, oid: number, column: number): Comment | undefined {
  return byAddress(snapshot).get(`${oid}.${column}`);
}
