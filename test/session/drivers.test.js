// node-postgres and postgres.js, used as applications use them.
import assert from "node:assert/strict";
import { test } from "node:test";
import pg from "pg";
import postgres from "postgres";
import { useServer } from "../support/index.js";
import { bind, execute, parse, sync } from "../wire/messages.js";

const { server } = await useServer();

test("node-postgres", async (context) => {
  const client = new pg.Client(server.clientOptions());
  await client.connect();
  context.after(() => client.end());
  await client.query(
    "CREATE TABLE parcels (id serial PRIMARY KEY, label text UNIQUE, sent timestamptz, sizes int[], extra jsonb, raw bytea)",
  );
  const parcel = {
    label: "it's; --",
    sent: new Date("2024-02-29T12:00:00.123Z"),
    sizes: [1, null],
    extra: { a: [1] },
    raw: Buffer.of(0, 255),
  };
  const insert = {
    name: "add",
    text: "INSERT INTO parcels VALUES (DEFAULT, $1, $2, $3, $4, $5) RETURNING *",
    values: Object.values(parcel),
  };
  assert.deepEqual((await client.query(insert)).rows, [{ id: 1, ...parcel }]);
  await assert.rejects(client.query(insert), { code: "23505", constraint: "parcels_label_key" });
  const paged = await client.query({
    text: "SELECT n FROM generate_series(1, $1::int) AS n",
    values: [5000],
    rows: 700,
  });
  assert.deepEqual([paged.rows.length, paged.rows.at(-1)], [5000, { n: 5000 }]);
  const results = await client.query("SELECT 1 AS one; DELETE FROM parcels");
  assert.deepEqual(
    results.map(({ command, rowCount }) => [command, rowCount]),
    [
      ["SELECT", 1],
      ["DELETE", 1],
    ],
  );
});

test("a pipeline of inserts reaches DuckDB as one statement", async () => {
  const client = await server.connect();
  await client.rows("CREATE TABLE together (n int, price numeric(6,2), query text)");
  const rows = Array.from({ length: 40 }, (_, n) => [bind([`${n}`, `${n / 4}`]), execute()]);
  client.send(parse("INSERT INTO together VALUES ($1, $2, current_query_id()::text)"), ...rows.flat(), sync);
  await client.until();
  assert.deepEqual(await client.rows("SELECT sum(n), sum(price), count(DISTINCT query) FROM together"), [
    ["780", "195.00", "1"],
  ]);
});

test("postgres.js", async (context) => {
  const sql = postgres({ ...server.clientOptions(), max: 2 });
  context.after(() => sql.end());
  await sql`CREATE TABLE stops (id int PRIMARY KEY, name text, fare numeric(5,2))`;
  await sql.begin(async (inner) => {
    await Promise.all(
      Array.from({ length: 50 }, (_, id) => inner`INSERT INTO stops VALUES (${id}, ${`stop ${id}`}, ${id / 4})`),
    );
    await assert.rejects(
      inner.savepoint((nested) => nested`INSERT INTO stops ${nested({ id: 1 })}`),
      { code: "23505" },
    );
  });
  assert.deepEqual(
    [...(await sql`SELECT name, fare FROM stops WHERE id = ANY(${[3, 99]})`)],
    [{ name: "stop 3", fare: "0.75" }],
  );
  const pages = [];
  for await (const rows of sql`SELECT id FROM stops`.cursor(20)) pages.push(rows.length);
  assert.deepEqual(pages, [20, 20, 10]);
});
