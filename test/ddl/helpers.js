import { waitFor } from "../support/index.js";

export async function codeOf(client, sql) {
  return (await client.query(sql)).error?.code;
}

export async function column(client, sql) {
  return (await client.rows(sql)).map(([value]) => value);
}

/** Resolves once the statement has begun, and so waits for its lock. */
export function isWaiting(observer, sql) {
  const count = "SELECT count(*) FROM pg_stat_activity WHERE state = 'active' AND query = $1";
  return waitFor(async () => (await observer.value(count, [sql])) === "1");
}

/** All that the catalog says of the user's objects. */
export async function describeSchema(client) {
  const queries = [
    "SELECT oid, relname, relkind, reltype, obj_description(oid, 'pg_class') FROM pg_class WHERE oid >= 16384",
    `SELECT attrelid, attnum, attname, format_type(atttypid, atttypmod), attnotnull, attidentity, attgenerated
     FROM pg_attribute WHERE attrelid >= 16384 AND attnum > 0`,
    "SELECT oid, adrelid, pg_get_expr(adbin, adrelid) FROM pg_attrdef",
    "SELECT oid, conname, pg_get_constraintdef(oid) FROM pg_constraint WHERE oid >= 16384",
    "SELECT indexrelid, pg_get_indexdef(indexrelid) FROM pg_index WHERE indexrelid >= 16384",
    "SELECT oid, pg_get_viewdef(oid) FROM pg_class WHERE oid >= 16384 AND relkind IN ('v', 'm')",
    "SELECT oid, enumlabel FROM pg_enum",
    "SELECT oid, proname, prosrc FROM pg_proc WHERE oid >= 16384",
  ];
  const answers = [];
  for (const sql of queries) answers.push(await client.rows(`${sql} ORDER BY 1, 2`));
  return answers;
}
