// Records the facts of PostgreSQL 15's catalog into catalog/recorded/: shapes, and the rows of built-in objects.
// Point the PG* variables at any database of a PostgreSQL 15 server and run `node scripts/record-catalog.js`.
import { writeFileSync } from "node:fs";
import pg from "pg";

const BUILT_IN = "oid < 16384";

const RELATIONS = `
  SELECT c.oid::int, n.nspname AS schema, c.relname AS name, c.relkind AS kind, c.reltype::int AS "rowType",
    t.typarray::int AS "arrayType", c.relisshared AS shared, has_table_privilege('public', c.oid, 'SELECT') AS public,
    (SELECT json_agg(json_build_array(attname, atttypid::int, attnotnull) ORDER BY attnum)
     FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0) AS columns
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace JOIN pg_type t ON t.oid = c.reltype
  WHERE c.${BUILT_IN} AND c.relkind IN ('r', 'v') ORDER BY 2, 3`;

/** `replace` leaves out PostgreSQL's source code and planner estimates, which say nothing true of this server. */
const TABLES = {
  pg_type: {
    where: `${BUILT_IN} AND typrelid = 0 AND typelem NOT IN (SELECT reltype FROM pg_class WHERE reltype <> 0)`,
    replace: { typdefaultbin: "NULL" },
  },
  pg_proc: {
    where: BUILT_IN,
    replace: {
      prolang: "12",
      procost: "1",
      prosupport: "0",
      proleakproof: "false",
      proparallel: "'s'",
      proargdefaults: "pg_get_expr(proargdefaults, 0)",
      prosrc: "NULL",
      probin: "NULL",
      prosqlbody: "NULL",
      proconfig: "NULL",
      proacl: "NULL",
    },
  },
  pg_operator: { where: BUILT_IN, replace: { oprrest: "0", oprjoin: "0" } },
  pg_cast: { where: BUILT_IN },
  pg_opclass: { where: BUILT_IN },
  pg_opfamily: { where: BUILT_IN },
  pg_aggregate: { where: `aggfnoid::${BUILT_IN}` },
  pg_range: { where: "rngtypid < 16384" },
};

const QUERIES = {
  relations: RELATIONS,
  keywords: "SELECT word, catcode, barelabel FROM pg_get_keywords() ORDER BY 1",
};

/** JSON has numbers and lists for what PostgreSQL would print as text. */
const AS_JSON = {
  oid: (column) => `${column}::int`,
  regproc: (column) => `${column}::oid::int`,
  _oid: (column) => `${column}::int[]`,
  oidvector: (column) => `ARRAY(SELECT unnest(${column})::int)`,
};

async function tableQuery(client, name, { where, replace = {} }) {
  const { rows } = await client.query(
    `SELECT attname, typname FROM pg_attribute JOIN pg_type t ON t.oid = atttypid
     WHERE attrelid = $1::regclass AND attnum > 0 ORDER BY attnum`,
    [name],
  );
  const columns = rows.map(
    ({ attname, typname }) => `${replace[attname] ?? AS_JSON[typname]?.(attname) ?? attname} AS ${attname}`,
  );
  return `SELECT ${columns.join(", ")} FROM ${name} WHERE ${where} ORDER BY 1`;
}

/** One row a line. A column with one value in all rows is written once, under `common`. */
function print(rows) {
  const names = Object.keys(rows[0]);
  const varies = (name) => rows.some((row) => JSON.stringify(row[name]) !== JSON.stringify(rows[0][name]));
  const columns = names.filter(varies);
  const common = Object.fromEntries(names.filter((name) => !varies(name)).map((name) => [name, rows[0][name]]));
  const lines = rows.map((row) => JSON.stringify(columns.map((name) => row[name])));
  return `{"common":${JSON.stringify(common)},\n"columns":${JSON.stringify(columns)},\n"rows":[\n${lines.join(",\n")}\n]}\n`;
}

const client = new pg.Client();
await client.connect();
const { rows: versions } = await client.query("SHOW server_version_num");
if (!versions[0].server_version_num.startsWith("15")) throw new Error("the server is not PostgreSQL 15");

const queries = { ...QUERIES };
for (const [name, table] of Object.entries(TABLES)) queries[name] = await tableQuery(client, name, table);
for (const [name, query] of Object.entries(queries)) {
  const { rows } = await client.query(`SELECT to_json(r) AS row FROM (${query}) r`);
  const file = new URL(`../catalog/recorded/${name}.recorded.json`, import.meta.url);
  writeFileSync(file, print(rows.map(({ row }) => row)));
}
await client.end();
