// The folders in stored/ were written by releases, from stored/objects.sql. Every later release must open them.
import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { FORMAT_VERSION } from "../../dist/engine/format.js";
import { plainDuckDb, temporaryFolder, useServer } from "../support/index.js";
import { storedConfig } from "./stored/config.js";

function unpacked(name) {
  const [source, dir] = [fileURLToPath(new URL(`stored/${name}`, import.meta.url)), temporaryFolder()];
  for (const file of readdirSync(source, { recursive: true }).filter((path) => path.endsWith(".gz"))) {
    const target = join(dir, "data", file.slice(0, -".gz".length));
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, gunzipSync(readFileSync(join(source, file))));
  }
  return dir;
}

const ANSWERS = {
  "select * from customers where id = 1": ['1|ann@example.com|a  |ok|{red,"dark blue"}|{"plan": "free"}|100'],
  "select id, total, doubled, ratio = 0.375 from sales.orders where id = 3": ["3|4.50|9.00|t"],
  "select * from receipts where total = '3.00'": ['Ann@Example.Com|3.00|3.75|Jan 03, 2025|free|{red,"dark blue"}'],
  "select * from totals order by 1": ["1|63.00", "2|54.00"],
  "select with_tax(8) = 10, obj_description('customers'::regclass), enum_range(null::mood)": [
    "t|People who buy|{sad,ok,happy}",
  ],
  "select indexname from pg_indexes where tablename = 'orders' order by 1": ["orders_pkey", "orders_placed"],
  "select conname from pg_constraint where conrelid = 'sales.orders'::regclass order by 1": [
    "not_negative",
    "orders_customer_id_fkey",
    "orders_pkey",
  ],
  "insert into customers (email) values ('cy@example.com') returning id > 2, ticket > 105, feeling, profile": [
    't|t|ok|{"plan": "free"}',
  ],
  "insert into sales.orders (customer_id, total) values (1, 2) returning id > 12, doubled": ["t|4.00"],
};

/** What formats 2 and later each add. */
const LATER_ANSWERS = [
  ["select reviews.*, rated.*, pg_typeof(share) from reviews, rated", ["50.00|(1.00,ok)|(50.00,sad)|percent"]],
  ["select fees.*, pg_typeof(fee) from fees", ["$1,234.50|money"]],
];

const ERRORS = {
  "insert into customers (email) values (repeat('x', 21))": "22001",
  "insert into customers (email) values (null)": "23502",
};

/** A lake records these constraints, but does not enforce them. */
const CONSTRAINT_ERRORS = {
  "insert into customers (email) values ('ann@example.com')": "23505",
  "insert into sales.orders (customer_id) values (999)": "23503",
  "update sales.orders set total = -1": "23514",
};

for (let format = 1; format <= FORMAT_VERSION; format++) {
  test(`a data folder of format ${format}`, async (t) => {
    const { server } = await useServer(
      { login: false, dir: unpacked(`format-${format}`), config: await storedConfig() },
      t,
    );
    for (const user of Object.keys(server.config.users)) {
      await t.test(user, async () => {
        const client = await server.connect(user);
        for (const [sql, expected] of [...Object.entries(ANSWERS), ...LATER_ANSWERS.slice(0, format - 1)]) {
          assert.deepEqual(
            (await client.rows(sql)).map((row) => row.join("|")),
            expected,
            sql,
          );
        }
        for (const [sql, code] of Object.entries({ ...ERRORS, ...(user !== "lake" && CONSTRAINT_ERRORS) })) {
          assert.equal((await client.query(sql)).error?.code, code, sql);
        }
      });
    }
  });
}

test("ON CONFLICT finds an index that another release compiled to other SQL", async (t) => {
  const setup = "CREATE TABLE t (n int, tag text); CREATE UNIQUE INDEX ON t (lower(tag)) WHERE n > 0";
  const { server } = await useServer({ setup }, t);
  await server.stop();
  const duckdb = await plainDuckDb();
  await duckdb.rows(`ATTACH '${join(server.dataDir, "postgres.duckdb")}' AS d`);
  const respelled = String.raw`regexp_replace(definition, '"sql":"((\\.|[^"\\])*)"', '"sql":"(\1)"', 'g')`;
  const change = `UPDATE d.__duckgres.objects SET definition = ${respelled} WHERE definition <> ${respelled}`;
  assert.deepEqual(await duckdb.rows(change), [["1"]]);
  duckdb.close();

  await server.start();
  const insert = "INSERT INTO t VALUES (1, 'a'), (2, 'A') ON CONFLICT (lower(tag)) WHERE n > 0 DO NOTHING";
  assert.equal((await (await server.connect()).query(insert)).tag, "INSERT 0 1");
});

test("a script that only the views of earlier releases call is still there", async (t) => {
  const { client } = await useServer({}, t);
  const sql = "FROM (VALUES (10.50), (20480)) v(n) SELECT duckgres_pg_size_pretty_numeric(n) ORDER BY n";
  assert.deepEqual(await client.rows(sql), [["10.5 bytes"], ["20 kB"]]);
});
