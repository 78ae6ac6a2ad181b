import assert from "node:assert/strict";
import { test } from "node:test";
import { useServer } from "../support/index.js";

const { client } = await useServer();

test("a table with one of DuckDB's virtual columns can be written", async () => {
  await client.rows("create table doubled (a int primary key, b int as (a * 2))");
  assert.deepEqual(await client.rows("insert into doubled (a) values (1) returning b"), [["2"]]);
  await client.rows("insert into doubled (a) values (1), (2) on conflict do nothing");
  await client.rows("update doubled set a = a + 10");
  assert.deepEqual(await client.rows("select b from doubled order by a"), [["22"], ["24"]]);
});

test("a function that only PostgreSQL has is unsupported, not unknown", async () => {
  assert.equal((await client.query("select interval_hash(interval '1 day')")).error.code, "0A000");
  assert.equal((await client.query("select no_such_function(1)")).error.code, "42883");
});

test("a volatile function that misses its own statement's rows is warned of", async () => {
  await client.rows("create table queue (place int)");
  await client.rows("create function next_place() returns int language sql as 'select count(*)::int + 1 from queue'");
  const warnings = async (sql) => (await client.query(sql)).notices.map(({ message }) => message);
  assert.deepEqual(await warnings("insert into queue values (next_place())"), []);
  assert.deepEqual(await warnings("insert into queue select next_place() from generate_series(1, 2)"), [
    'a volatile function read table "queue" as it was before this statement',
  ]);
  await client.rows("alter function next_place stable");
  assert.deepEqual(await warnings("insert into queue select next_place() from generate_series(1, 2)"), []);
});

test("a second reading of a sequence that the select list advances is refused", async () => {
  await client.rows("create sequence tickets");
  const sql = "select nextval('tickets'), currval('tickets') + 1 from generate_series(1, 2)";
  assert.equal((await client.query(sql)).error.code, "0A000");
});

test("a macro may have the name of a function that PostgreSQL has and the server lacks", async () => {
  await client.rows("create macro area(side) as side * side");
  assert.deepEqual(await client.rows("select area(3)"), [["9"]]);
});

test("one of DuckDB's aggregates works in a query that is grouped in two steps", async () => {
  const sql = `select span = '1 day', arg_max(name, n), even(count(*)) from (values ('24 hours'::interval, 'a', 1), ('1 day', 'b', 2))
    as v (span, name, n) group by span`;
  assert.deepEqual(await client.rows(sql), [["t", "b", "2"]]);
});

test("a set as the argument of a function whose body is a query is refused, not cut to one row", async () => {
  await client.rows("create function successor(n int) returns int language sql stable as 'select n + 1 where true'");
  assert.equal((await client.query("select successor(generate_series(1, 2))")).error.code, "0A000");
});
