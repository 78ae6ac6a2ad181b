import { LRUCache } from "lru-cache";
import type { Connection } from "../../engine/index.js";
import { PgError } from "../../errors.js";
import { T, type ValueType } from "../../types/index.js";

const known = new LRUCache<string, ValueType>({ max: 10_000 });

export type TypeLookup = (sql: string) => ValueType;

/** Has DuckDB's binder read the spellings of types, such as `STRUCT(a INTEGER)`. One round trip for all new ones. */
export async function describeTypes(connection: Connection, spellings: Iterable<string>): Promise<TypeLookup> {
  const types = new Map([...spellings].map((sql) => [sql, known.get(sql)]));
  const missing = [...types].flatMap(([sql, type]) => (type ? [] : sql));
  const described = await describeAll(connection, missing);
  for (const [index, sql] of missing.entries()) {
    types.set(sql, described[index]);
    known.set(sql, described[index]);
  }
  // What the binder does not know belongs to an extension that is not loaded.
  return (sql) => types.get(sql) ?? { ...T.text, duckdb: sql, native: true };
}

async function describeAll(connection: Connection, spellings: readonly string[]): Promise<(ValueType | undefined)[]> {
  if (spellings.length === 0) return [];
  try {
    const fields = await connection.describe(`SELECT ${spellings.map((sql) => `CAST(NULL AS ${sql})`).join(", ")}`);
    return fields.map((field) => field.type);
  } catch (error) {
    if (!(error instanceof PgError)) throw error;
    if (spellings.length === 1) return [undefined];
    const types = [];
    for (const sql of spellings) types.push(...(await describeAll(connection, [sql])));
    return types;
  }
}
