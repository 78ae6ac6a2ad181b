import type { Environment } from "../sql/plan.js";
import type { Snapshot } from "./model.js";

/** What reading and printing a name depends on. */
export interface Scope {
  readonly snapshot: Snapshot;
  readonly database: string;
  readonly searchPath: readonly string[];
}

/** Lets the catalog get its snapshot back from the `Schema` that it gave out. */
export class SnapshotHolder {
  constructor(readonly snapshot: Snapshot) {}
}

export function scopeOf({ schema, database, searchPath }: Environment): Scope {
  if (!(schema instanceof SnapshotHolder)) throw new Error("the environment's schema is not from schemaOf");
  return { snapshot: schema.snapshot, database, searchPath };
}
