// DuckDB's own syntax through the session: parameters, tags, wrappers, settings and passthrough.
import assert from "node:assert/strict";
import { afterEach, test } from "node:test";
import { useServer } from "../support/index.js";

const users = { postgres: { password: "postgres", superuser: true }, raw: "secret" };
const { server } = await useServer({
  config: { users, passthrough_users: ["raw"] },
  setup: "CREATE TABLE birds (id int, name text); INSERT INTO birds VALUES (1, 'auk'), (2, 'eider')",
});
afterEach(() => server.closeClients());

test("parameters are bound, whether or not DuckDB infers their types", async () => {
  const client = await server.connect();
  assert.deepEqual(await client.rows("FROM birds SELECT name WHERE id = $1", [2]), [["eider"]]);
  assert.deepEqual(await client.rows("FROM birds SELECT $1, id + $2 WHERE id = 1", ["it's", 4]), [["it's", "5"]]);
  assert.deepEqual(await client.rows("FROM birds SELECT id WHERE name = ? LIMIT ?", ["auk", 1]), [["1"]]);
  assert.equal((await client.query("FROM read_csv($1)", ["birds.csv"])).error.code, "0A000");
});

test("statements get PostgreSQL's tags", async () => {
  const client = await server.connect();
  const tags = {
    "CREATE OR REPLACE TEMP TABLE copied AS FROM birds": "SELECT 2",
    "INSERT INTO copied BY NAME SELECT 3 AS id": "INSERT 0 1",
    "INSERT INTO copied FROM birds RETURNING * EXCLUDE (name)": "INSERT 0 2",
    "CREATE TEMP MACRO twice(x) AS 2 * x": "CREATE MACRO",
    "PIVOT birds ON name USING sum(id)": "SELECT 1",
    "SET VARIABLE v = 1": "SET",
    CHECKPOINT: "CHECKPOINT",
  };
  for (const [sql, tag] of Object.entries(tags)) assert.equal((await client.query(sql)).tag, tag, sql);
});

test("DECLARE, PREPARE, COPY and EXPLAIN take a query in DuckDB's syntax", async () => {
  const client = await server.connect();
  assert.equal(await client.value("DECLARE c CURSOR WITH HOLD FOR FROM birds SELECT max(name); FETCH c"), "eider");
  assert.equal(await client.value("PREPARE p(int) AS FROM birds SELECT name WHERE id = $1; EXECUTE p(1)"), "auk");
  assert.equal(
    await client.value(
      "PREPARE q AS SELECT count(*) FROM birds SEMI JOIN (VALUES (1), (1)) v(id) USING (id); EXECUTE q",
    ),
    "1",
  );
  assert.equal(String((await client.query("COPY (FROM birds LIMIT 1) TO STDOUT")).copied), "1\tauk\n");
  assert.match(
    await client.value("EXPLAIN FROM birds"),
    /^Seq Scan on birds {2}\(cost=0\.00\.\.0\.02 rows=2 width=36\)$/,
  );
});

test("SHOW and SET reach DuckDB for the names that only it knows", async () => {
  const client = await server.connect();
  assert.deepEqual(await client.rows("SHOW TABLES"), [["birds"]]);
  assert.deepEqual(
    (await client.rows("SHOW birds")).map(([name]) => name),
    ["id", "name"],
  );
  assert.equal(await client.value("SET integer_division = true; SHOW integer_division"), "true");
  assert.equal(await client.value("SELECT current_setting('integer_division')"), "true");
  await client.rows("SET VARIABLE v = 1; RESET ALL");
  assert.deepEqual(await client.rows("FROM range(1) SELECT 7 / 2, getvariable('v')"), [["3.5", null]]);
  assert.equal(await client.value("SET TIME ZONE 'Asia/Tokyo'; FROM range(1) SELECT hour(to_timestamp(0))"), "9");
});

test("the search path holds in both tiers, and USE moves it", async () => {
  const client = await server.connect();
  await client.rows("CREATE SCHEMA coast; CREATE TABLE coast.birds AS SELECT 7 AS id");
  assert.equal(await client.value("SET search_path = coast; FROM birds"), "7");
  assert.equal(await client.value("RESET search_path; USE coast; SELECT id FROM birds"), "7");
  await client.rows("ATTACH ':memory:' AS aviary");
  await client.rows("USE aviary; CREATE TABLE birds AS SELECT 8 AS id");
  assert.equal(await client.value("SELECT id FROM birds"), "8");
  assert.equal(await client.value("USE postgres.coast; SELECT id FROM birds"), "7");
  await client.rows("USE aviary");
  assert.equal(await client.value("SET search_path = public; SELECT count(*) FROM birds"), "2");
});

test("errors point into the client's text, and transactions hold", async () => {
  const client = await server.connect();
  const { error } = await client.query("SELECT 'é'; FROM birds SELECT 'é', wings");
  assert.deepEqual([error.code, error.position], ["42703", "36"]);
  assert.equal((await client.query("FROM birds SELECT id id id")).error.position, "25");
  assert.equal((await client.query("BEGIN READ ONLY; INSERT INTO birds FROM birds")).error.code, "25006");
  await client.rows("ROLLBACK; BEGIN; INSERT INTO birds FROM birds; SAVEPOINT s; INSERT INTO birds FROM birds");
  assert.equal(await client.value("ROLLBACK TO s; FROM birds SELECT count(*)"), "4");
});

test("a passthrough user gets DuckDB's answers, and the statements that drivers send still work", async () => {
  const client = await server.connect("raw");
  assert.deepEqual(await client.rows("SELECT 7 / 2, 'abc' ~ 'b'"), [["3.5", "f"]]);
  await client.rows("SET extra_float_digits = 3; BEGIN; CREATE TABLE t (n UTINYINT)");
  assert.equal((await client.execute("INSERT INTO t VALUES ($1)", [200])).tag, "INSERT 0 1");
  assert.equal(await client.value("COMMIT; SELECT typeof(n) FROM t"), "UTINYINT");
});

test("EXPLAIN plans without running, and with ANALYZE runs once", async () => {
  const client = await server.connect();
  await client.rows("CREATE TEMP TABLE explained (n int)");
  assert.match(
    await client.value("EXPLAIN INSERT INTO explained VALUES (1)"),
    /cost=[\d.]+\.\.[\d.]+ rows=\d+ width=\d+/,
  );
  assert.match(
    (await client.rows("EXPLAIN ANALYZE INSERT INTO explained VALUES (1), (2)")).at(-1)[0],
    /^Execution Time: /,
  );
  const { rows, columns } = await client.execute(
    "EXPLAIN (ANALYZE, FORMAT JSON) SELECT n FROM explained WHERE n > $1",
    [0],
  );
  assert.deepEqual([columns[0].dataTypeID, JSON.parse(rows[0][0])[0].Plan["Actual Rows"]], [114, 2]);
  assert.match(await client.value("EXPLAIN (FORMAT XML, COSTS off) TABLE explained"), /<Relation-Name>explained</);
  assert.equal((await client.query("EXPLAIN (TIMING) SELECT 1")).error.code, "22023");
});
