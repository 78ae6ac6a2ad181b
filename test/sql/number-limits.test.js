// Where PostgreSQL has an answer that DuckDB cannot hold, there is an error and never another answer.
import assert from "node:assert/strict";
import { test } from "node:test";
import { useServer } from "../support/index.js";

const { client } = await useServer({
  setup: `
    create table limits (wide numeric(38,0), free numeric, tiny float8, word text);
    insert into limits values (${"9".repeat(38)}, 0.000000001234, 1e-30, 'NaN'), (${"9".repeat(38)}, 1, 1, '1e-30')`,
});

const REFUSED = {
  "select wide + 1 from limits": "22003",
  "select wide * wide from limits": "22003",
  "select sum(wide) from limits": "22003",
  "select wide / 3 from limits": "22003",
  "select free * free from limits": "22003",
  "select free / 7000000000 from limits": "22003",
  "select exp(-100 * free) from limits": "22003",
  "select tiny::numeric from limits": "22003",
  "select word::numeric from limits where word <> 'NaN'": "22003",
  "select word::numeric from limits where word = 'NaN'": "0A000",
  "insert into limits (free) values (0.1234567890123456789)": "22003",
  "insert into limits (free) values (1e20)": "22003",
  "insert into limits (free) values ('Infinity')": "0A000",
  "select gcd(7e6000, 3e6000)": "54000",
  "select substring(length(word)::bit(4) from 9) from limits": "0A000",
};

for (const [sql, code] of Object.entries(REFUSED)) {
  test(sql, async () => assert.equal((await client.query(sql)).error?.code, code));
}

test("rounding that the client asks for is no error", async () => {
  const sql =
    "select round(tiny::numeric, 2), tiny::numeric(3,1), round(free / 7000000000, 2) from limits where tiny < 1";
  assert.deepEqual(await client.rows(sql), [["0.00", "0.0", "0.00"]]);
});

test("a stored quotient keeps 18 places", async () => {
  assert.equal(await client.value("insert into limits (free) values (2 / 3.0) returning free"), "0.666666666666666667");
});

test("a regular expression that needs too much work is an error, and the session goes on", async () => {
  const answer = await client.query(String.raw`select repeat('a', 500) || 'b' ~ '^(a*)(a*)(a*)(a*)\4\3\2\1ab$'`);
  assert.equal(answer.error?.code, "54000");
  assert.equal(await client.value("select 1"), "1");
});

test("a product that needs 128 bits only in the last of many groups gives every row", async () => {
  const factor = "max(CASE WHEN n = 200000 THEN 9999999999999 ELSE 1 END::numeric(15,2))";
  const rows = await client.rows(
    `SELECT ${factor} * max(n::numeric(15,2)) FROM generate_series(1, 200000) n GROUP BY n`,
  );
  assert.equal(rows.length, 200000);
  assert.ok(rows.some(([product]) => product === "1999999999999800000.0000"));
});
