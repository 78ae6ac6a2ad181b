import * as arrow from "apache-arrow";
import { quoteName } from "../quote.js";
import { encapsulated } from "../types/arrow/ipc.js";
import type { Call } from "./call.js";
import { decode, type Handlers, type Message } from "./messages.js";
import { sqlInfo, typeInfo } from "./sql-info.js";
import { describeStatement, startQuery } from "./statements.js";
import { type Answer, INT32, schemaOf, tableAnswer, UTF8 } from "./tables.js";

/** The metadata commands, answered from pg_catalog. They run where they see the client's uncommitted tables. */

async function select(
  { session, signal }: Call,
  sql: string,
  values: readonly (string | undefined)[] = [],
): Promise<unknown[][]> {
  const result = await startQuery(session.first, { sql, rows: [values.map((value) => value ?? null)] }, signal);
  const messages = [result.schema ?? Buffer.alloc(0)];
  for await (const batch of result.batches()) messages.push(encapsulated(decode("FlightData", batch)));
  return arrow
    .tableFromIPC(Buffer.concat(messages))
    .toArray()
    .map((row) => row.toArray());
}

/** An absent filter lets everything through. */
const equal = (column: string, parameter: number) => `($${parameter}::text IS NULL OR ${column} = $${parameter})`;
const like = (column: string, parameter: number) => `($${parameter}::text IS NULL OR ${column} LIKE $${parameter})`;

const CATALOG = "current_database()::text";
const USER_SCHEMA = "n.nspname NOT IN ('pg_catalog', 'information_schema', 'pg_toast')";

/** Named as in information_schema. */
const TABLE_TYPES = ["BASE TABLE", "LOCAL TEMPORARY", "MATERIALIZED VIEW", "VIEW"];
const TABLE_TYPE = `CASE WHEN c.relkind = 'v' THEN 'VIEW' WHEN c.relkind = 'm' THEN 'MATERIALIZED VIEW'
  WHEN c.relpersistence = 't' THEN 'LOCAL TEMPORARY' ELSE 'BASE TABLE' END`;

const TABLE_COLUMNS = { catalog_name: UTF8, db_schema_name: UTF8, "table_name!": UTF8 };

function tables(
  { catalog, schemaPattern, tablePattern, tableTypes, includeSchema }: Message<"CommandGetTables">,
  call: Call,
): Answer {
  const schema = schemaOf({
    ...TABLE_COLUMNS,
    "table_type!": UTF8,
    ...(includeSchema && { "table_schema!": new arrow.Binary() }),
  });
  const sql = `SELECT ${CATALOG} AS catalog, n.nspname::text, c.relname::text, ${TABLE_TYPE} AS type
    FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
    WHERE c.relkind IN ('r', 'v', 'm') AND ${USER_SCHEMA}
      AND ${equal(CATALOG, 1)} AND ${like("n.nspname", 2)} AND ${like("c.relname", 3)} ORDER BY 2, 3`;
  const wanted = tableTypes.map((type) => (type === "TABLE" ? "BASE TABLE" : type));
  return tableAnswer(schema, async () => {
    const all = await select(call, sql, [catalog, schemaPattern, tablePattern]);
    const rows = all.filter(([, , , type]) => wanted.length === 0 || wanted.includes(String(type)));
    for (const row of includeSchema ? rows : []) {
      const name = row
        .slice(1, 3)
        .map((part) => quoteName(String(part)))
        .join(".");
      row.push((await describeStatement(call.session.first, { sql: `SELECT * FROM ${name}` })).schema);
    }
    return rows;
  });
}

/** Joins the schema `Xn`, table `Xc` and column `Xa` at position `i` of a constraint's key. */
function keyColumn(x: string, table: string, key: string): string {
  return `JOIN pg_catalog.pg_class ${x}c ON ${x}c.oid = k.${table}
    JOIN pg_catalog.pg_namespace ${x}n ON ${x}n.oid = ${x}c.relnamespace
    JOIN pg_catalog.pg_attribute ${x}a ON ${x}a.attrelid = ${x}c.oid AND ${x}a.attnum = k.${key}[i]`;
}

const KEY_POSITIONS = "pg_catalog.pg_constraint k CROSS JOIN pg_catalog.generate_series(1, 32) AS i";
const keyNames = (x: string) =>
  `${CATALOG} AS ${x}catalog, ${x}n.nspname::text AS ${x}schema, ${x}c.relname::text AS ${x}table, ${x}a.attname::text AS ${x}column`;
const inTable = (x: string, first: number) =>
  `${equal(CATALOG, first)} AND ${equal(`${x}n.nspname`, first + 1)} AND ${equal(`${x}c.relname`, first + 2)}`;

const PRIMARY_KEYS = schemaOf({ ...TABLE_COLUMNS, "column_name!": UTF8, key_name: UTF8, "key_sequence!": INT32 });
const PRIMARY_KEYS_SQL = `SELECT ${keyNames("p")}, k.conname::text, i FROM ${KEY_POSITIONS} ${keyColumn("p", "conrelid", "conkey")}
  WHERE k.contype = 'p' AND ${inTable("p", 1)} ORDER BY 2, 3, i`;

const keySide = (side: string) => ({
  [`${side}_catalog_name`]: UTF8,
  [`${side}_db_schema_name`]: UTF8,
  [`${side}_table_name!`]: UTF8,
  [`${side}_column_name!`]: UTF8,
});
const RULE = new arrow.Uint8();
const FOREIGN_KEYS = schemaOf({
  ...keySide("pk"),
  ...keySide("fk"),
  "key_sequence!": INT32,
  fk_key_name: UTF8,
  pk_key_name: UTF8,
  "update_rule!": RULE,
  "delete_rule!": RULE,
});
/** Flight SQL numbers the rules from 0: cascade, restrict, set null, no action, set default. */
const rule = (column: string) => `strpos('crnad', k.${column}::text) - 1 AS ${column}`;

type TableFilter = readonly [catalog?: string, schema?: string, table?: string];

function foreignKeys(call: Call, referenced: TableFilter, referencing: TableFilter): Answer {
  const sql = `SELECT ${keyNames("p")}, ${keyNames("f")}, i, k.conname::text, x.relname::text, ${rule("confupdtype")}, ${rule("confdeltype")}
    FROM ${KEY_POSITIONS} ${keyColumn("p", "confrelid", "confkey")} ${keyColumn("f", "conrelid", "conkey")}
    LEFT JOIN pg_catalog.pg_class x ON x.oid = k.conindid
    WHERE k.contype = 'f' AND ${inTable("p", 1)} AND ${inTable("f", 4)} ORDER BY 2, 3, 6, 7, k.conname, i`;
  const values = [referenced, referencing].flatMap((filter) => Array.from({ length: 3 }, (_, index) => filter[index]));
  return tableAnswer(FOREIGN_KEYS, () => select(call, sql, values));
}

export const METADATA: Handlers<Call, Answer> = {
  CommandGetSqlInfo: ({ info }, { session, options }) => sqlInfo(info, session.login, options),
  CommandGetXdbcTypeInfo: ({ dataType }) => typeInfo(dataType),
  CommandGetCatalogs: (_, { session }) =>
    tableAnswer(schemaOf({ "catalog_name!": UTF8 }), async () => [[session.login.database]]),
  CommandGetTableTypes: () =>
    tableAnswer(schemaOf({ "table_type!": UTF8 }), async () => TABLE_TYPES.map((type) => [type])),
  CommandGetDbSchemas({ catalog, schemaPattern }, call) {
    const sql = `SELECT ${CATALOG} AS catalog, n.nspname::text FROM pg_catalog.pg_namespace n
      WHERE ${USER_SCHEMA} AND ${equal(CATALOG, 1)} AND ${like("n.nspname", 2)} ORDER BY 2`;
    return tableAnswer(schemaOf({ catalog_name: UTF8, "db_schema_name!": UTF8 }), () =>
      select(call, sql, [catalog, schemaPattern]),
    );
  },
  CommandGetTables: tables,
  CommandGetPrimaryKeys: ({ catalog, schema, table }, call) =>
    tableAnswer(PRIMARY_KEYS, () => select(call, PRIMARY_KEYS_SQL, [catalog, schema, table])),
  CommandGetExportedKeys: ({ catalog, schema, table }, call) => foreignKeys(call, [catalog, schema, table], []),
  CommandGetImportedKeys: ({ catalog, schema, table }, call) => foreignKeys(call, [], [catalog, schema, table]),
  CommandGetCrossReference: ({ catalog, schema, table, foreignCatalog, foreignSchema, foreignTable }, call) =>
    foreignKeys(call, [catalog, schema, table], [foreignCatalog, foreignSchema, foreignTable]),
};
