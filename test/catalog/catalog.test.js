import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { relationSql } from "../../dist/catalog/relation-sql.js";
import { systemRelations } from "../../dist/catalog/system/relations.js";
import { runSetup } from "../support/cases.js";
import { useServer } from "../support/index.js";

const config = {
  users: { postgres: { password: "postgres", superuser: true }, etl: "secret", bi: "secret", native: "secret" },
  databases: { shared: { users: { etl: "write", bi: "read" } } },
};

const { server } = await useServer({ config });
await runSetup(await server.connect(), "shop");

const column = async (client, sql) => (await client.rows(sql)).flat();

test("every relation can be read, and holds NULL in no column that is NOT NULL", async () => {
  const client = await server.connect();
  for (const { schema, name, columns } of systemRelations()) {
    if (!relationSql({ schema, name }).includes("duckgres_") && schema !== "pg_catalog") continue;
    const { rows, error } = await client.query(`SELECT * FROM ${schema}.${name} LIMIT 3000`);
    assert.equal(error, undefined, name);
    const lacking = columns.filter(({ notNull, number }) => notNull && rows.some((row) => row[number - 1] === null));
    assert.deepEqual(lacking, [], name);
  }
});

test("each SQL file gives only columns that its relation has", async () => {
  const client = await server.connect();
  for (const schema of ["pg_catalog", "information_schema"]) {
    for (const file of readdirSync(new URL(`../../catalog/${schema}`, import.meta.url))) {
      const relation = systemRelations().find((each) => each.schema === schema && `${each.name}.sql` === file);
      const unshaped = relationSql(relation).replace(/^\(SELECT .*? FROM \(/, "(FROM (");
      const given = await column(client, `FROM (DESCRIBE ${unshaped}) SELECT column_name`);
      const strays = given.filter((name) => !relation.columns.some((each) => each.name === name));
      assert.deepEqual(strays, [], file);
    }
  }
});

test("every OID that a catalog points at exists", async () => {
  const client = await server.connect();
  const links = [
    ["pg_class", "relnamespace", "pg_namespace"],
    ["pg_class", "relowner", "pg_roles"],
    ["pg_class", "reltype", "pg_type"],
    ["pg_attribute", "attrelid", "pg_class"],
    ["pg_attribute", "atttypid", "pg_type"],
    ["pg_attribute", "attcollation", "pg_collation"],
    ["pg_type", "typinput", "pg_proc"],
    ["pg_type", "typreceive", "pg_proc"],
    ["pg_type", "typarray", "pg_type"],
    ["pg_proc", "prorettype", "pg_type"],
    ["pg_am", "amhandler", "pg_proc"],
    ["pg_constraint", "conindid", "pg_class"],
    ["pg_index", "indclass[0]", "pg_opclass"],
    ["pg_namespace", "nspowner", "pg_roles"],
  ];
  for (const [from, link, to] of links) {
    const dangling = `SELECT ${link} FROM ${from} WHERE ${link}::oid <> 0 AND ${link}::oid NOT IN (SELECT oid FROM ${to})`;
    assert.deepEqual(await column(client, dangling), [], `${from}.${link}`);
  }
});

test("objects made in DuckDB's syntax are listed, and the server's own are not", async () => {
  const client = await server.connect("native");
  await client.rows("CREATE OR REPLACE TABLE events (id UBIGINT PRIMARY KEY, place STRUCT(x INT), tags VARCHAR[])");
  await client.rows("CREATE VIEW recent AS FROM events");
  await client.rows("CREATE MACRO twice(n) AS 2 * n");
  const columns =
    "SELECT table_name, column_name, data_type FROM information_schema.columns WHERE table_name = 'events'";
  assert.deepEqual(await client.rows(`${columns} ORDER BY ordinal_position`), [
    ["events", "id", "numeric"],
    ["events", "place", "json"],
    ["events", "tags", "ARRAY"],
  ]);
  assert.deepEqual(await column(client, "SELECT relname FROM pg_class WHERE oid > 16383 ORDER BY 1"), [
    "events",
    "events_pkey",
    "recent",
  ]);
  assert.deepEqual(await column(client, "SELECT proname FROM pg_proc WHERE oid > 16383"), ["twice"]);
  assert.deepEqual(await column(client, "SELECT nspname FROM pg_namespace ORDER BY 1"), [
    "information_schema",
    "pg_catalog",
    "pg_toast",
    "public",
  ]);
});

test("DuckDB's syntax reads the same catalog", async () => {
  const client = await server.connect();
  const sql = `FROM pg_attribute a JOIN pg_catalog.pg_class c ON c.oid = a.attrelid
    SELECT format_type(atttypid, atttypmod) WHERE relname = 'customers' AND attname = 'email'`;
  assert.deepEqual(await column(client, sql), ["character varying(120)"]);
  assert.deepEqual(
    await column(client, "FROM information_schema.tables SELECT table_schema WHERE table_name = 'customers'"),
    ["public"],
  );
});

test("uncommitted DDL shows only to its own session, also through a prepared statement", async () => {
  const [writer, reader] = [await server.connect(), await server.connect()];
  const count = async (client) => client.value("SELECT count(*) FROM pg_tables WHERE tablename = $1", ["pending"]);
  const xmin = () => reader.value("SELECT xmin FROM pg_class WHERE relname = 'customers'");
  const earlier = await xmin();
  assert.deepEqual([await count(writer), await count(reader)], ["0", "0"]);
  await writer.rows("BEGIN; CREATE TABLE pending (id integer)");
  assert.deepEqual([await count(writer), await count(reader)], ["1", "0"]);
  await writer.rows("COMMIT");
  assert.deepEqual([await count(writer), await count(reader)], ["1", "1"]);
  assert.notEqual(await xmin(), earlier);
});

test("a repeated catalog query follows everything that can change without DDL", async () => {
  const client = await server.connect();
  await client.rows("CREATE SEQUENCE ticket; CREATE TABLE filling (n integer)");
  const changes = [
    ["SELECT last_value FROM pg_sequences WHERE sequencename = 'ticket'", "SELECT nextval('ticket')"],
    ["SELECT n_live_tup FROM pg_stat_user_tables WHERE relname = 'filling'", "INSERT INTO filling VALUES (1)"],
    ["SELECT count(*) FROM pg_am, filling", "INSERT INTO filling VALUES (2)"],
    ["SELECT setting FROM pg_settings WHERE name = 'application_name'", "SET application_name = 'a'"],
    ["SELECT current_setting('application_name') FROM pg_am", "SET application_name = 'b'"],
    ["SELECT oid::regclass FROM pg_class WHERE relname = 'orders'", "SET search_path = sales"],
    ["SELECT random() FROM pg_am", "SELECT"],
    ["SELECT 'now'::text::timestamptz", "SELECT pg_sleep(0.002)"],
    ["SELECT ('n' || 'ow')::time FROM pg_am", "SELECT pg_sleep(0.002)"],
  ];
  for (const [query, change] of changes) {
    await client.rows(query);
    const earlier = await client.rows(query);
    await client.rows(change);
    assert.notDeepEqual(await client.rows(query), earlier, query);
  }
});

test("privileges follow the grants of the configuration", async () => {
  const [etl, bi] = [
    await server.connect("etl", { database: "shared" }),
    await server.connect("bi", { database: "shared" }),
  ];
  await etl.rows("CREATE TABLE facts (id integer)");
  const rights = `SELECT has_table_privilege('facts', 'SELECT'), has_table_privilege('facts', 'INSERT'),
    has_schema_privilege('public', 'CREATE'), (SELECT count(*) FROM information_schema.table_privileges WHERE table_name = 'facts')`;
  assert.deepEqual(await column(etl, rights), ["t", "t", "t", "7"]);
  assert.deepEqual(await column(bi, rights), ["t", "f", "f", "1"]);
  assert.deepEqual(await column(bi, "SELECT rolpassword FROM pg_authid WHERE rolname = 'bi'"), [null]);
});

test("row estimates and sizes follow the data", async () => {
  const client = await server.connect();
  await client.rows("CREATE TABLE sized AS SELECT n::bigint FROM generate_series(1, 102400) n");
  const sql =
    "SELECT n_live_tup, pg_size_pretty(pg_table_size(relid)) FROM pg_stat_user_tables WHERE relname = 'sized'";
  assert.deepEqual(await column(client, sql), ["102400", "800 kB"]);
});

test("OIDs and a view over the catalog survive a rename and a restart", async () => {
  const listing = "SELECT oid, reltype FROM sales_tables";
  let client = await server.connect();
  await client.rows(
    "CREATE VIEW sales_tables AS SELECT c.* FROM pg_class c JOIN pg_tables ON tablename = relname WHERE schemaname = 'sales'",
  );
  const earlier = await client.rows(listing);
  assert.equal(earlier.length, 1);
  await client.rows("ALTER TABLE sales.orders RENAME TO purchases");
  await server.restart();
  client = await server.connect();
  assert.deepEqual(await client.rows(listing), earlier);
});

test("queries that differ only in quoted numbers each get their own answer", async () => {
  const client = await server.connect();
  const tables = await client.rows("SELECT oid, relname FROM pg_class WHERE relnamespace = 2200 ORDER BY 1 LIMIT 3");
  for (const [oid, name] of [...tables, ["99999999", undefined]]) {
    const where = `FROM pg_class WHERE oid = '${oid}'`;
    const first = async (sql) => (await client.rows(sql))[0];
    assert.deepEqual(await first(`SELECT relname, '${oid}'::regclass::text ${where}`), name && [name, name]);
    assert.deepEqual(await first(`SELECT '${oid}', '0${oid}'::text ${where}`), name && [oid, `0${oid}`]);
    assert.deepEqual(await first(`SELECT $$'${oid}'$$ /* '${oid}' */ ${where}`), name && [`'${oid}'`]);
    assert.deepEqual(await first(`SELECT relname ${where} AND relnatts < '${(oid % 9_000) + 10_000}'`), name && [name]);
  }

  // The shared plan is that of a catalog query, which this one no longer is.
  await client.rows("CREATE TEMP TABLE pg_class (oid oid)");
  const sql = `SELECT relname, '16384'::regclass::text FROM pg_class WHERE '16384' = oid`;
  await (await server.connect()).rows(sql);
  const { error } = await client.query(sql);
  assert.deepEqual([error.code, error.position], ["42703", "8"]);
  const late = "SELECT 1 FROM pg_class WHERE oid IN ('16384', '16385', '16386') AND relnatts = 1";
  await (await server.connect()).rows(late);
  assert.equal((await client.query(late)).error.position, String(late.indexOf("relnatts") + 1));
});

test("a query gets the clock, the sessions and DuckDB's settings, however it comes to need them", async () => {
  const client = await server.connect();
  await client.rows(`CREATE FUNCTION pg_temp.moment() RETURNS timestamptz LANGUAGE sql AS 'SELECT now()';
    CREATE TEMP VIEW clock AS SELECT pg_temp.moment(); CREATE TEMP VIEW outer_clock AS SELECT * FROM clock;
    CREATE TEMP VIEW sessions AS SELECT numbackends FROM pg_stat_database WHERE datname = current_database()`);
  const clocks = [
    "SELECT * FROM now()",
    "SELECT localtime",
    "SELECT get_current_timestamp()",
    "SELECT * FROM outer_clock",
    "FROM range(1) SELECT current_timestamp",
  ];
  for (const sql of clocks) {
    await client.rows("BEGIN");
    const first = await client.value(sql);
    await client.rows("SELECT pg_sleep(0.002)");
    assert.equal(await client.value(sql), first, sql);
    await client.rows("COMMIT");
  }
  assert.notEqual(await client.value("SELECT * FROM sessions"), "0");
  assert.equal(await client.value("SELECT current_setting(name) FROM (VALUES ('pivot_limit')) v(name)"), "100000");
});

test("pg_column_size refuses a type that PostgreSQL lays out in its own way", async () => {
  const { error } = await (await server.connect()).query("SELECT pg_column_size(1.5)");
  assert.deepEqual([error.code, error.message], ["0A000", "pg_column_size is not supported for type numeric"]);
});
