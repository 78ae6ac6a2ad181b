// What is on disk: after a restart, after a crash, and when plain DuckDB has been at the file.
import assert from "node:assert/strict";
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { runSetup } from "../support/cases.js";
import { plainDuckDb, startServer, temporaryFolder } from "../support/index.js";
import { codeOf, column, describeSchema } from "./helpers.js";

const dir = temporaryFolder();
let server = await startServer({ dir });
after(() => server.stop());
const file = join(server.dataDir, "postgres.duckdb");
let client = await server.connect();

async function withPlainDuckDb(path, work) {
  const duckdb = await plainDuckDb();
  try {
    await duckdb.rows(`ATTACH '${path}' AS other; USE other`);
    const result = await work(duckdb);
    await duckdb.rows("USE memory; DETACH other");
    return result;
  } finally {
    duckdb.close();
  }
}

test("the log of a transaction that changes and then renames a table can be replayed", async () => {
  await client.rows(
    "CREATE TABLE t0 (a int PRIMARY KEY, b int); INSERT INTO t0 SELECT n, n FROM generate_series(1, 5) n",
  );
  const changes = [
    "DELETE FROM $ WHERE a = 1",
    "UPDATE $ SET b = 0",
    "CREATE INDEX ON $ (b)",
    "ALTER TABLE $ ALTER b TYPE bigint",
  ];
  for (const [step, change] of changes.entries()) {
    await client.rows(`BEGIN; ${change.replace("$", `t${step}`)}; ALTER TABLE t${step} RENAME TO t${step + 1}; COMMIT`);
  }
  const copy = join(dir, "crashed.duckdb");
  for (const suffix of ["", ".wal"]) copyFileSync(file + suffix, copy + suffix);
  const rows = await withPlainDuckDb(copy, (duckdb) => duckdb.rows("SELECT count(*), max(b) FROM t4"));
  assert.deepEqual(rows, [["4", "0"]]);
});

test("after kill -9 the schema and its OIDs are the same, and no sequence value comes again", async () => {
  await runSetup(client, "shop");
  await runSetup(client, "warehouse");
  await client.rows(`
    CREATE TABLE mixed (big HUGEINT, at timestamp(3) DEFAULT now(), tags text[] DEFAULT '{a}', on_hand boolean DEFAULT true);
    CREATE TABLE native (point STRUCT(x INT, y INT), n INT PRIMARY KEY CHECK (n > 0));
    ALTER TABLE customers ADD COLUMN note text DEFAULT 'none';
    CREATE SEQUENCE placed; SELECT setval('placed', 500, false)`);
  const drawn = Number(await client.value("INSERT INTO customers (email) VALUES ('x') RETURNING id"));
  const before = await describeSchema(client);
  await client.rows("BEGIN; CREATE TABLE unfinished (a serial)");
  await server.restart("SIGKILL");
  client = await server.connect();
  assert.deepEqual(await describeSchema(client), before);
  assert.ok(Number(await client.value("INSERT INTO customers (email) VALUES ('y') RETURNING id")) > drawn);
  assert.equal(await client.value("SELECT nextval('placed')"), "500");
  assert.equal(await codeOf(client, "INSERT INTO sales.orders (id, customer_id) VALUES (9, 999)"), "23503");
});

test("what plain DuckDB does to the file shows, and the rest is as it was", async () => {
  await client.rows(`
    CREATE TABLE edited (kept varchar(3) CHECK (kept <> 'no'), gone int CHECK (gone > 0), retyped int, n int DEFAULT 1);
    CREATE TABLE doomed (id serial PRIMARY KEY);
    CREATE TABLE orphaned (id int REFERENCES doomed);
    CREATE VIEW replaced AS SELECT 1 AS a`);
  const oid = await client.value("SELECT 'edited'::regclass::oid");
  await server.stop();
  await withPlainDuckDb(file, async (duckdb) => {
    assert.deepEqual(await duckdb.rows("SELECT count(*) FROM big_orders"), [["1"]]);
    await duckdb.rows(`
      ALTER TABLE edited DROP COLUMN gone; ALTER TABLE edited ALTER retyped TYPE HUGEINT;
      ALTER TABLE edited ALTER n SET DEFAULT 2; ALTER TABLE edited ADD COLUMN added DATE;
      DROP TABLE doomed; CREATE OR REPLACE VIEW replaced AS SELECT 2 AS a; CREATE TABLE outside (Id INT UNIQUE)`);
  });
  server = await startServer({ dir });
  client = await server.connect();
  assert.equal(await client.value("SELECT nextval('placed')"), "501");
  assert.deepEqual(
    await client.rows(`SELECT attnum, attname, format_type(atttypid, atttypmod) FROM pg_attribute
      WHERE attrelid = ${oid} AND attnum > 0 AND NOT attisdropped ORDER BY 1`),
    [
      ["1", "kept", "character varying(3)"],
      ["3", "retyped", "numeric"],
      ["4", "n", "integer"],
      ["5", "added", "date"],
    ],
  );
  assert.equal(await codeOf(client, "INSERT INTO edited VALUES ('no')"), "23514");
  assert.equal(await client.value("INSERT INTO edited VALUES ('yes') RETURNING n"), "2");
  assert.match(await client.value("SELECT pg_get_viewdef('replaced')"), /SELECT 2 AS a/);
  assert.deepEqual(await column(client, "SELECT relname FROM pg_class WHERE relname LIKE 'doomed%'"), []);
  await client.rows(
    "INSERT INTO orphaned VALUES (7); CREATE TABLE doomed (other text); INSERT INTO outside (id) VALUES (1)",
  );

  const before = await describeSchema(client);
  await server.restart("SIGTERM");
  client = await server.connect();
  assert.deepEqual(await describeSchema(client), before);
});

test("a database gets a later format only with the types that need it, which survive a crash", async () => {
  const format = async () => {
    const copy = join(temporaryFolder(), "copy.duckdb");
    await client.rows("CHECKPOINT");
    copyFileSync(file, copy);
    return withPlainDuckDb(copy, (duckdb) => duckdb.rows("SELECT max(version) FROM __duckgres.format"));
  };
  assert.deepEqual(await format(), [[1]]);
  await client.rows(`CREATE DOMAIN code AS varchar(2) DEFAULT 'no' CHECK (VALUE <> ''); CREATE TYPE tag AS (code code, n int);
    CREATE TABLE tagged (code code, tags tag[]); INSERT INTO tagged (tags) VALUES ('{"(a,1)"}')`);
  assert.deepEqual(await format(), [[2]]);
  await client.rows("CREATE TABLE priced (prices money[])");
  assert.deepEqual(await format(), [[3]]);
  await server.restart("SIGKILL");
  client = await server.connect();
  await client.rows("INSERT INTO tagged BY NAME SELECT NULL AS tags");
  assert.deepEqual(await client.rows("TABLE tagged"), [
    ["no", '{"(a,1)"}'],
    ["no", null],
  ]);
  assert.equal(await codeOf(client, "INSERT INTO tagged BY NAME SELECT '' AS code"), "23514");
});

test("a copy taken while the server runs restores the schema, the rows and the constraints", async () => {
  const backup = join(dir, "backup.duckdb");
  await client.rows(`ATTACH '${backup}' AS backup`);
  await client.rows("COPY FROM DATABASE duckgres_db TO backup");
  await client.rows("DETACH backup");
  const before = [await describeSchema(client), await client.rows("TABLE sales.orders ORDER BY id")];
  await client.rows("DROP SCHEMA sales CASCADE");
  await server.stop();
  copyFileSync(backup, file);
  await server.start();
  client = await server.connect();
  assert.deepEqual([await describeSchema(client), await client.rows("TABLE sales.orders ORDER BY id")], before);
  assert.equal(await codeOf(client, "INSERT INTO sales.orders (id, customer_id) VALUES (9, 999)"), "23503");
});
