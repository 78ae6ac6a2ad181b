// Nothing can cancel work on the event loop, so a fault here shows as a test that never ends.
import assert from "node:assert/strict";
import { test } from "node:test";
import { useServer } from "../support/index.js";
import { TYPES } from "../types/arbitraries.js";

const LENGTH = 300_000;
const [SPACES, ZEROS] = [" ".repeat(LENGTH), "0".repeat(LENGTH)];
const TEXTS = [`1${SPACES}x\ny`, `1${ZEROS}x\ny`, `${SPACES}x`];
const READERS = [
  ...TYPES.map(({ pg }) => `$1::text::"${pg.name}"`),
  "$1::numeric::text",
  "pg_size_bytes($1)",
  "pg_size_pretty($1::numeric)",
  "set_config('work_mem', $1, true)",
  "set_config('timezone', $1, true)",
];

const { client } = await useServer();

test("a long run of one character is read or refused", async () => {
  for (const reader of READERS) {
    for (const text of TEXTS) {
      const { error, status } = await client.execute(`SELECT ${reader} IS NULL`, [text]);
      assert.match(`${error?.code} ${status}`, /^(22...|42...|0A000|undefined) I$/, reader);
    }
  }
});

test("an array too long for the quick encoder arrives whole", async () => {
  const count = 4096 * 110 + 1;
  const sql = `SELECT array_agg(i ORDER BY i) FROM generate_series(1, ${count}) i`;
  const expected = Array.from({ length: count }, (_, index) => index + 1);
  assert.ok((await client.value(sql)) === `{${expected}}`);
});

test("large jsonb arrays contain each other in any order", async () => {
  const list = (order) =>
    `(SELECT jsonb_agg(jsonb_build_object('a', ARRAY[i]) ORDER BY i ${order}) FROM generate_series(1, 50000) i)`;
  assert.equal(await client.value(`SELECT ${list("ASC")} @> ${list("DESC")}`), "t");
});

test("a jsonpath or regular expression that would take minutes is refused", async () => {
  const numbers = "(SELECT jsonb_agg(i) FROM generate_series(1, 50000) i)";
  for (const sql of [
    `SELECT ${numbers} @@ '$[*] < $[*]'`,
    "SELECT repeat('a', i) || 'cab' ~ '^(a*)(a*)(a*)(a*)c\\1\\2\\3\\4b' FROM generate_series(300, 300) i",
  ]) {
    assert.equal((await client.query(sql)).error?.code, "54000", sql);
  }
});
