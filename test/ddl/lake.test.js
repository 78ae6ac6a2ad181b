// Two users on one lake have a DuckDB instance each, as two servers would.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { extensionDirectory, temporaryFolder, useServer } from "../support/index.js";
import { codeOf, column, describeSchema } from "./helpers.js";

const dir = temporaryFolder();
const { server } = await useServer({
  login: false,
  dir,
  config: {
    extension_directory: await extensionDirectory("ducklake", "sqlite_scanner"),
    ducklake: { metadata_store: `sqlite:${join(dir, "lake.sqlite")}`, data_path: join(dir, "lake") },
    users: { one: "secret", two: "secret" },
  },
});
const [one, two] = await Promise.all(["one", "two"].map((user) => server.connect(user)));

test("each sees the other's DDL at once, with the same OIDs", async () => {
  await one.rows("CREATE TYPE size AS ENUM ('s', 'l'); CREATE TABLE items (id serial, code varchar(3), size size)");
  assert.equal(await codeOf(two, "INSERT INTO items (code) VALUES ('long')"), "22001");
  await two.rows("ALTER TABLE items ADD PRIMARY KEY (id)");
  assert.deepEqual(await describeSchema(one), await describeSchema(two));
});

test("serial values are distinct, also past the end of a block", async () => {
  const insert = (client, rows) => client.rows(`INSERT INTO items (size) SELECT 'l' FROM generate_series(1, ${rows})`);
  await one.rows("BEGIN");
  await insert(one, 3);
  await one.rows("SAVEPOINT s; INSERT INTO items DEFAULT VALUES; ROLLBACK TO s; COMMIT");
  await insert(two, 3);
  await Promise.all([insert(one, 1500), insert(two, 1500)]);
  assert.deepEqual(await one.rows("SELECT count(*), count(DISTINCT id) FROM items"), [["3006", "3006"]]);
});

test("a type that Parquet cannot hold whole is announced", async () => {
  const { notices } = await one.query("CREATE TABLE spans (length interval)");
  assert.deepEqual(
    notices.map(({ message }) => message),
    ['column "length" loses precision on a lake'],
  );
});

test("what DuckLake cannot alter, the server holds or copies", async () => {
  await one.rows("CREATE TABLE altered (a int, b text); INSERT INTO altered VALUES (1, '2')");
  const { notices } = await one.query(`ALTER TABLE altered ALTER a TYPE bigint,
    ADD c int NOT NULL DEFAULT 3, ADD d text[] DEFAULT '{x}', ADD e serial`);
  assert.deepEqual(new Set(notices.map(({ severity }) => severity)), new Set(["WARNING"]));
  assert.equal(await codeOf(two, "INSERT INTO altered (c) VALUES (NULL)"), "23502");
  await one.rows("ALTER TABLE altered ALTER b TYPE int USING b::int + 1");
  await two.rows("INSERT INTO altered (a) VALUES (4)");
  assert.deepEqual(await column(one, "SELECT concat_ws(' ', a, b, c, d, e > 0) FROM altered ORDER BY a"), [
    "1 3 3 {x} t",
    "4 3 {x} t",
  ]);
});

test("domains are enforced, and composite types change under their columns", async () => {
  await one.rows(`CREATE DOMAIN positive AS int DEFAULT 1 CHECK (VALUE > 0); CREATE TYPE crate AS (n positive, size size);
    CREATE TABLE packed (id positive, crate crate); INSERT INTO packed (crate) VALUES ('(2,s)')`);
  assert.equal((await two.query("COPY packed FROM STDIN", "3\t(0,l)\n")).error?.code, "23514");
  await two.rows("ALTER TYPE crate ADD ATTRIBUTE label text; UPDATE packed SET crate.label = 'x'");
  assert.deepEqual(await one.rows("SELECT * FROM packed"), [["1", "(2,s,x)"]]);
});
