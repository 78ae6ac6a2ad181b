// Seeded random use of savepoints, against a model, and of the protocol, which must never fault or hang.
import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { useServer } from "../support/index.js";
import * as messages from "../wire/messages.js";

const check = (numRuns, ...property) => fc.assert(fc.asyncProperty(...property), { seed: 15, numRuns });

const { server } = await useServer();

const key = fc.integer({ min: 1, max: 4 });
const transactionStep = fc.oneof(
  {
    weight: 3,
    arbitrary: key.map((id) => ({
      sql: `INSERT INTO kept VALUES (${id}, 0)`,
      write: (rows) => !rows.has(id) && rows.set(id, 0),
    })),
  },
  key.map((id) => ({
    sql: `UPDATE kept SET n = n + 1 WHERE id >= ${id}`,
    write: (rows) => new Map([...rows].map(([each, n]) => [each, each >= id ? n + 1 : n])),
  })),
  key.map((id) => ({
    sql: `DELETE FROM kept WHERE id = ${id}`,
    write: (rows) => new Map([...rows].filter(([each]) => each !== id)),
  })),
  fc.constantFrom("SELECT 1 / 0", "SELECT nothing").map((sql) => ({ sql, write: () => false })),
  { weight: 2, arbitrary: fc.constant({ sql: "SAVEPOINT s" }) },
  fc.constantFrom("ROLLBACK TO s", "RELEASE s").map((sql) => ({ sql })),
);

test("any run of writes, errors and savepoints commits what a model does", async () => {
  const client = await server.connect();
  await client.rows("CREATE TABLE kept (id int PRIMARY KEY, n int)");
  await check(12, fc.array(transactionStep, { minLength: 12, maxLength: 20 }), async (steps) => {
    await client.rows("ROLLBACK; DELETE FROM kept; COMMIT; BEGIN; SAVEPOINT s");
    const saved = [new Map()];
    let rows = new Map();
    for (const { sql, write } of steps) {
      if (sql === "RELEASE s" && saved.length === 1) continue;
      const { error } = await client.query(sql);
      const written = write ? write(new Map(rows)) : rows;
      assert.equal(error === undefined, written !== false, `${sql}: ${error?.message}`);
      if (error) await client.rows("ROLLBACK TO s");
      rows = error || sql === "ROLLBACK TO s" ? saved.at(-1) : written;
      if (sql === "SAVEPOINT s") saved.push(rows);
      if (sql === "RELEASE s") saved.pop();
    }
    const committed = await client.rows("COMMIT; SELECT id, n FROM kept");
    assert.deepEqual(new Map(committed.map((row) => row.map(Number))), rows);
  });
});

const name = fc.constantFrom("", "", "a");
const sql = fc.constantFrom(
  ...["", "BEGIN", "COMMIT", "SAVEPOINT s", "ROLLBACK TO s", "DISCARD ALL", "CLOSE ALL", "DEALLOCATE ALL", "SHOW ALL"],
  ...[
    "SELECT $1",
    "SELECT * FROM generate_series(1, 3000)",
    "FROM range(3)",
    "EXECUTE a",
    "EXPLAIN EXECUTE a",
    "SELEC",
  ],
  ...["DECLARE a CURSOR WITH HOLD FOR VALUES (1), (2)", "FETCH a", "MOVE BACKWARD 1 IN a", "COPY (SELECT 1) TO STDOUT"],
);
const bytes = fc.uint8Array({ maxLength: 12 }).map((each) => Buffer.from(each));
const anyMessage = fc.oneof(
  sql.map(messages.query),
  fc.tuple(sql, name).map((args) => messages.parse(...args)),
  fc
    .tuple(name, name, fc.array(bytes, { maxLength: 1 }))
    .map(([statement, portal, values]) => messages.bind(values, { statement, portal })),
  fc.tuple(name, fc.nat(2)).map((args) => messages.execute(...args)),
  fc
    .tuple(
      fc.constantFrom(
        messages.describePortal,
        messages.describeStatement,
        messages.closePortal,
        messages.closeStatement,
      ),
      name,
    )
    .map(([build, each]) => build(each)),
  fc.tuple(fc.constantFrom(..."QPBEDCHdcfF"), bytes).map((args) => messages.message(...args)),
);

test("any run of messages is answered without a fault", async () => {
  const client = await server.connect();
  await check(150, fc.array(anyMessage, { minLength: 3, maxLength: 12 }), async (run) => {
    client.send(...run, messages.sync, messages.query("ROLLBACK; SELECT 'end'"));
    for (let ended = false; !ended; ) {
      const answers = await client.until();
      assert.equal(answers.at(-1)?.type, "Z");
      assert.deepEqual(
        answers.filter(({ code }) => code === "XX000"),
        [],
      );
      ended = answers.some(({ fields }) => fields?.[0] === "end");
    }
  });
});
