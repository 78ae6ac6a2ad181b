import assert from "node:assert/strict";
import { test } from "node:test";
import { useServer } from "../support/index.js";

const { server, client } = await useServer({
  env: { NODE_OPTIONS: "--max-old-space-size=200 --max-semi-space-size=16" },
});

test("a value that is too much for the JavaScript heap fails its own statement", async () => {
  const CODES = {
    "('[' || repeat('{},', n) || '1]')::jsonb": "53200",
    "('[' || repeat('1e100000,', n / 1000) || '1]')::jsonb": "53200",
    "(SELECT array_agg(i) FROM generate_series(1, n * 2) i)": "53200",
    "repeat('a', n) ~ '(?=a)b'": "53200",
    "format(repeat('%1$s', n / 100), repeat('x', n))": "54000",
  };
  for (const [value, code] of Object.entries(CODES)) {
    const { error } = await client.query(`SELECT ${value} FROM generate_series(5000000, 5000000) n`);
    assert.equal(error?.code, code, value);
  }
  assert.equal(await client.value("SELECT jsonb_array_length(('[' || repeat('{},', 50000) || '1]')::jsonb)"), "50001");
});

test("a session that never closes its prepared statements is refused, and others go on", async () => {
  const [leaky, other] = [await server.connect(), await server.connect()];
  const prepare = (client, n) => client.query(`PREPARE p${n} AS SELECT ${n} /* ${"x".repeat(40_000)} */ AS n`);
  let error;
  for (let n = 0; !error; n++) ({ error } = await prepare(leaky, n));
  assert.equal(error.code, "53200");
  assert.equal((await prepare(other, 0)).tag, "PREPARE");
  await leaky.rows("DEALLOCATE ALL");
  assert.equal((await prepare(leaky, 0)).tag, "PREPARE");
});
