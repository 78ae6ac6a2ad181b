// Some transactions that DuckLake commits leave it unreadable. Whatever the server lets through must not.
import assert from "node:assert/strict";
import { join } from "node:path";
import { after, test } from "node:test";
import fc from "fast-check";
import { extensionDirectory, plainDuckDb, temporaryFolder, useServer } from "../../support/index.js";

const extensions = await extensionDirectory("ducklake", "sqlite_scanner");
const metadata = `sqlite:${join(temporaryFolder(), "lake.sqlite")}`;
const { server } = await useServer({
  login: false,
  config: {
    extension_directory: extensions,
    ducklake: { metadata_store: metadata },
    passthrough_users: ["raw"],
    users: { ann: "secret", raw: { password: "secret", superuser: true } },
  },
});
const duckdb = await plainDuckDb(extensions);
after(() => duckdb.close());
const clients = { ann: await server.connect("ann"), raw: await server.connect("raw") };

const STEPS = {
  add: (table, n) => `ALTER TABLE ${table} ADD COLUMN c${n} integer DEFAULT 7`,
  dropColumn: (table) => `ALTER TABLE ${table} DROP COLUMN IF EXISTS b`,
  widen: (table) => `ALTER TABLE ${table} ALTER a TYPE bigint`,
  notNull: (table) => `ALTER TABLE ${table} ALTER a SET NOT NULL`,
  partition: (table) => `ALTER TABLE ${table} SET PARTITIONED BY (a)`,
  comment: (table) => `COMMENT ON TABLE ${table} IS 'noted'`,
  commentColumn: (table) => `COMMENT ON COLUMN ${table}.a IS 'noted'`,
  insert: (table) => `INSERT INTO ${table} (a) VALUES (1)`,
  recreate: (table) => `DROP TABLE ${table}; CREATE TABLE ${table} (a integer, b integer)`,
  rename: (table) => `ALTER TABLE ${table} RENAME TO ${table}x`,
};

let tables = 0;

/** Gives the SQLSTATE that stopped the transaction, if any did. */
async function play(user, steps) {
  const client = clients[user];
  const original = `t${tables++}`;
  await client.rows(`CREATE TABLE ${original} (a integer, b integer); INSERT INTO ${original} VALUES (1, 2)`);
  await client.rows("BEGIN");
  let [table, error] = [original, undefined];
  for (const [index, step] of steps.entries()) {
    error ??= (await client.query(STEPS[step](table, index))).error;
    if (step === "rename") table += "x";
  }
  const expected = error ? ["a", "b"] : (await client.query(`SELECT * FROM ${table}`)).columns.map(({ name }) => name);
  await client.rows("COMMIT");

  const name = error ? original : table;
  await duckdb.rows(`ATTACH 'ducklake:${metadata}' AS lake (READ_ONLY)`);
  assert.deepEqual(
    await duckdb.rows(`SELECT column_name FROM (DESCRIBE lake.${name})`),
    expected.map((column) => [column]),
  );
  await duckdb.rows("DETACH lake");
  await client.rows(`DROP TABLE ${name}`);
  return error?.code;
}

test("a rename after another change is refused, and one before it is not", async () => {
  assert.equal(await play("ann", ["add", "rename"]), "0A000");
  assert.equal(await play("raw", ["comment", "rename"]), "0A000");
  assert.equal(await play("raw", ["rename", "add", "rename"]), "0A000");
  assert.equal(await play("ann", ["rename", "add"]), undefined);
  assert.equal(await play("ann", ["recreate", "comment", "rename"]), undefined);
});

test("so is one in a single message, under another spelling", async () => {
  await clients.raw.rows("CREATE TABLE spelled (a integer)");
  const sql = `BEGIN; EXPLAIN ANALYZE ALTER TABLE "SPELLED" ADD b integer; ALTER TABLE ducklake.main.spelled RENAME TO other; COMMIT`;
  assert.equal((await clients.raw.query(sql)).error?.code, "0A000");
  await clients.raw.rows("ROLLBACK");
});

test("a macro cannot go into a schema that another session could drop", async () => {
  const { raw } = clients;
  await raw.rows("CREATE SCHEMA side; CREATE MACRO one() AS 1; CREATE MACRO ducklake.main.two() AS 2; USE side");
  for (const name of ["three", "side.three", "ducklake.side.three"]) {
    assert.equal((await raw.query(`CREATE MACRO ${name}() AS 3`)).error?.code, "0A000", name);
  }
  await raw.rows("CREATE TEMP MACRO three() AS 3; USE ducklake.main");
  assert.equal(await raw.value("SELECT one() + two() + three()"), "6");
});

test("after any sequence, plain DuckDB reopens the lake and finds what the transaction saw", async () => {
  const step = fc.oneof({ weight: 3, arbitrary: fc.constantFrom(...Object.keys(STEPS)) }, fc.constant("rename"));
  const sequences = fc.asyncProperty(
    fc.constantFrom("ann", "raw"),
    fc.array(step, { minLength: 2, maxLength: 5 }),
    async (user, steps) => assert.notEqual(await play(user, steps), "XX000"),
  );
  await fc.assert(sequences, { seed: 6, numRuns: Number(process.env.RUNS ?? 10), endOnFailure: true });
});
