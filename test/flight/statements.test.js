import assert from "node:assert/strict";
import { after, test } from "node:test";
import { Int32, makeData, makeVector, Null, Table, tableFromArrays, Utf8, vectorFromArray } from "apache-arrow";
import { encode, wrap } from "../../dist/flight/messages.js";
import { freePort, useServer, waitFor } from "../support/index.js";
import { FlightClient, failure } from "./client.js";

const port = await freePort();
const { client: observer } = await useServer({ config: { flight_port: port } });
const client = await new FlightClient(port).handshake();
after(() => client.close());

const COMMIT = 1;
const ROLLBACK = 2;
const series = (count) => `SELECT i, md5(i::text) FROM generate_series(1, ${count}) i`;

test("values keep their types and their NULLs, in any order of list elements", async () => {
  const sql = `FROM (FROM range(3000) t(i) SELECT i::INT AS i, CASE WHEN i % 5 > 0 THEN [md5(i::text), NULL] END AS list)
    SELECT i, list, {even: i % 2 = 0} AS flags WHERE hash(list) >= 0 AND i % 3 = 1`;
  const plain = (value) => value?.toJSON?.() ?? value;
  const rows = (await client.query(sql)).map((row) => row.map(plain));
  const hashes = await observer.rows("SELECT i, md5(i::text) FROM generate_series(1, 2999, 3) i");
  assert.deepEqual(
    rows,
    hashes.map(([i, hash]) => [Number(i), i % 5 > 0 ? [hash, null] : null, { even: i % 2 === 0 }]),
  );
});

test("chunks of uneven sizes are joined into batches", async () => {
  const sql = `FROM range(9000) t(i) SELECT i::INT, CASE WHEN i < 3000 OR i % 3 > 0 THEN repeat('é', i % 9) END, i % 5 = 0,
    [i % 2 = 0, NULL][1:i % 3] WHERE i % 11 > 0`;
  const info = await client.info("CommandStatementQuery", { query: sql });
  assert.equal((await client.call("DoGet", client.ticketOf(info))).length, 2);
  const kept = Array.from({ length: 9000 }, (_, i) => i).filter((i) => i % 11 > 0);
  assert.deepEqual(
    (await client.query(sql)).map((row) => row.with(3, [...row[3]])),
    kept.map((i) => [
      i,
      i < 3000 || i % 3 > 0 ? "é".repeat(i % 9) : null,
      i % 5 === 0,
      [i % 2 === 0, null].slice(0, i % 3),
    ]),
  );
});

test("an error carries its SQLSTATE, also after rows, and the session goes on", async () => {
  await assert.rejects(client.query("SELECT * FROM missing"), failure("NOT_FOUND", "42P01"));
  await assert.rejects(
    client.query("SELECT 1 / (300000 - i) FROM generate_series(1, 400000) i"),
    failure("INVALID_ARGUMENT", "22012"),
  );
  await client.update("CREATE TABLE target (n int)");
  for (const copy of ["COPY target FROM STDIN", "COPY target TO STDOUT"]) {
    await assert.rejects(client.query(copy), failure("UNIMPLEMENTED", "0A000"));
    await assert.rejects(client.update(copy), failure("UNIMPLEMENTED", "0A000"));
  }
  await assert.rejects(client.update("DELETE FROM target\0 WHERE false"), failure("INVALID_ARGUMENT", "22021"));
  assert.deepEqual(await client.query("SELECT 1"), [[1]]);
});

test("malformed requests are refused", async () => {
  const garbage = Buffer.from("ffffffff0f", "hex");
  for (const method of ["GetFlightInfo", "DoGet", "DoPut", "DoAction"]) {
    await assert.rejects(client.call(method, garbage), failure("INVALID_ARGUMENT", "08P01"));
  }
  await assert.rejects(client.info("CommandStatementUpdate", { query: "SELECT 1" }), failure("UNIMPLEMENTED", "0A000"));
  await assert.rejects(client.get("CommandPreparedStatementQuery", { handle: garbage }), failure("NOT_FOUND", "42704"));
});

test("a prepared statement runs for each row of parameters, all or nothing", async () => {
  await client.update("CREATE TABLE notes (id int PRIMARY KEY, body text)");
  const notes = (ids) =>
    new Table({
      id: vectorFromArray(ids, new Int32()),
      body: vectorFromArray(
        ids.map((id) => (id > 1 ? `note ${id}` : null)),
        new Utf8(),
      ),
    });
  const insert = {
    handle: await client.action("CreatePreparedStatement", { query: "INSERT INTO notes VALUES ($1, $2)" }),
  };
  await client.put("CommandPreparedStatementUpdate", insert, notes([1, 2]));
  await assert.rejects(
    client.put("CommandPreparedStatementUpdate", insert, notes([3, 1])),
    failure("INVALID_ARGUMENT", "23505"),
  );

  const select = {
    handle: await client.action("CreatePreparedStatement", { query: "SELECT body FROM notes WHERE id = $1" }),
  };
  await client.put("CommandPreparedStatementQuery", select, tableFromArrays({ id: BigInt64Array.of(2n, 3n, 1n) }));
  assert.deepEqual(await client.get("CommandPreparedStatementQuery", select), [["note 2"], [null]]);
  await client.action("ClosePreparedStatement", select);
  await assert.rejects(client.get("CommandPreparedStatementQuery", select), failure("NOT_FOUND", "42704"));
});

test("a statement outside an open transaction commits by itself, and savepoints undo", async () => {
  await client.update("CREATE TABLE ledger (n int)");
  const handle = await client.action("BeginTransaction");
  assert.equal(await client.update("INSERT INTO ledger VALUES (1), (2)", handle), 2);
  const savepoint = await client.action("BeginSavepoint", { handle });
  await client.update("INSERT INTO ledger VALUES (3)", handle);
  await client.action("EndSavepoint", { handle: savepoint, action: ROLLBACK });
  await client.update("INSERT INTO ledger VALUES (4)");
  assert.deepEqual(await observer.rows("SELECT n FROM ledger"), [["4"]]);
  await client.action("EndTransaction", { handle, action: COMMIT });
  assert.deepEqual(await client.query("SELECT n FROM ledger ORDER BY n"), [[1], [2], [4]]);
  await assert.rejects(client.update("DELETE FROM ledger", handle), failure("NOT_FOUND", "42704"));
});

test("a result that is not read yet outlasts the next statement, and is read once", async () => {
  const info = await client.info("CommandStatementQuery", { query: series(60_000) });
  assert.deepEqual(await client.query("SELECT 1"), [[1]]);
  assert.deepEqual(
    (await client.fetch(info)).map(([i]) => i),
    Array.from({ length: 60_000 }, (_, index) => index + 1),
  );
  await assert.rejects(client.fetch(info), failure("NOT_FOUND", "42704"));
});

test("a cancelled result and a cancelled call stop their queries", async () => {
  const info = await client.info("CommandStatementQuery", { query: series(2_000_000_000) });
  await client.call("DoAction", encode("Action", { type: "CancelFlightInfo", body: wrap(info) }));
  const sleeping = client.open("DoPut", [
    client.putRequest("CommandStatementUpdate", { query: "SELECT pg_sleep(600)" }),
  ]);
  sleeping.on("error", () => {});
  const sleepers = "SELECT count(*) FROM pg_stat_activity WHERE state = 'active' AND query = 'SELECT pg_sleep(600)'";
  await waitFor(async () => (await observer.value(sleepers)) === "1", "the query to start");
  sleeping.cancel();
  assert.deepEqual(await client.query("SELECT 1"), [[1]]);
});

test("ingestion creates a table, and loads nothing if a row is refused", async () => {
  const definition = encode("TableDefinitionOptions", { ifMissing: 1, ifPresent: 2 });
  const ingest = (table, values) =>
    client.put("CommandStatementIngest", { definition, table }, tableFromArrays({ id: Int32Array.from(values) }));
  await ingest('odd "name"', [1, 2]);
  assert.deepEqual(await observer.rows('SELECT * FROM "odd ""name"""'), [["1"], ["2"]]);
  const endless = new Table({ id: makeVector(makeData({ type: new Null(), length: 2 ** 30 })) });
  await assert.rejects(
    client.put("CommandStatementIngest", { definition, table: "endless" }, endless),
    failure("RESOURCE_EXHAUSTED", "54000"),
  );
  await client.update("CREATE TABLE keyed (id int PRIMARY KEY)");
  await assert.rejects(ingest("keyed", [1, 1]), failure("INVALID_ARGUMENT", "23505"));
  assert.deepEqual(await observer.rows("SELECT * FROM keyed"), []);
});

test("the metadata commands describe schemas, tables and keys", async () => {
  await client.update(`CREATE SCHEMA shop; CREATE TABLE shop.parent (a int, b int, PRIMARY KEY (b, a));
    CREATE TABLE shop.child (x int, y int, FOREIGN KEY (y, x) REFERENCES shop.parent ON DELETE CASCADE);
    CREATE VIEW shop.children AS SELECT * FROM shop.child`);
  const parent = { schema: "shop", table: "parent" };
  assert.deepEqual(await client.get("CommandGetCatalogs"), [["postgres"]]);
  assert.deepEqual(await client.get("CommandGetDbSchemas", { schemaPattern: "sh%" }), [["postgres", "shop"]]);
  assert.deepEqual(await client.get("CommandGetDbSchemas", { catalog: "other" }), []);
  assert.deepEqual(await client.get("CommandGetTables", { tablePattern: "child%", tableTypes: ["VIEW"] }), [
    ["postgres", "shop", "children", "VIEW"],
  ]);
  assert.deepEqual(await client.get("CommandGetPrimaryKeys", parent), [
    ["postgres", "shop", "parent", "b", "parent_pkey", 1],
    ["postgres", "shop", "parent", "a", "parent_pkey", 2],
  ]);
  const keys = [
    ["b", "y", 1],
    ["a", "x", 2],
  ].map(([to, from, place]) => [
    "postgres",
    "shop",
    "parent",
    to,
    "postgres",
    "shop",
    "child",
    from,
    place,
    "child_y_x_fkey",
    "parent_pkey",
    3,
    0,
  ]);
  assert.deepEqual(await client.get("CommandGetExportedKeys", parent), keys);
  assert.deepEqual(await client.get("CommandGetImportedKeys", { table: "child" }), keys);
  assert.deepEqual(await client.get("CommandGetCrossReference", { ...parent, foreignTable: "child" }), keys);
  assert.deepEqual(await client.get("CommandGetSqlInfo", { info: [0, 3, 8] }), [
    [0, "duckgres"],
    [3, false],
    [8, 2],
  ]);
  assert.deepEqual(
    (await client.get("CommandGetXdbcTypeInfo", { dataType: 4 })).map(([name]) => name),
    ["integer"],
  );
});
