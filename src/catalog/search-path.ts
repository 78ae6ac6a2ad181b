import type { QualifiedName } from "../sql/schema.js";
import { derived } from "./lazy.js";
import { TEMP_SCHEMA } from "./model.js";
import { snapshotSchemaName } from "./names/schemas.js";

/** The schemas that PostgreSQL searches: the temporary one and pg_catalog come first unless the path places them. */
export const effectivePath = derived((searchPath: readonly string[]): readonly string[] => [
  ...[TEMP_SCHEMA, "pg_catalog"].filter((schema) => !searchPath.includes(schema)),
  ...searchPath,
]);

/** What `find` gives for the name's own schema, or for the first schema of the path that has the name. */
export function search<V>(
  { database, schema, name }: QualifiedName,
  searchPath: readonly string[],
  find: (schema: string, name: string) => V | undefined,
): V | undefined {
  if (database !== undefined) return undefined;
  for (const candidate of schema === undefined ? effectivePath(searchPath) : [snapshotSchemaName(schema)]) {
    const found = find(candidate, name);
    if (found !== undefined) return found;
  }
  return undefined;
}
