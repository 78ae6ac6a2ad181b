import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { directOptions } from "../../dist/lake/direct-options.js";
import { extensionDirectory, plainDuckDb, startServer, temporaryFolder, useServer } from "../support/index.js";

const extensions = await extensionDirectory("ducklake", "sqlite_scanner");
const dir = temporaryFolder();
const password = "secret";
const shared = { metadata_store: `sqlite:${join(dir, "shared.sqlite")}`, data_path: join(dir, "shared") };
const { server } = await useServer({
  login: false,
  dir,
  config: {
    extension_directory: extensions,
    ducklake: { metadata_store: "local" },
    users: {
      ann: password,
      bob: password,
      etl: { password, ducklake: shared },
      bi: { password, read_only: true, ducklake: shared },
    },
  },
});
const [ann, etl, bi] = await Promise.all(["ann", "etl", "bi"].map((user) => server.connect(user)));

const codeOf = async (client, sql) => (await client.query(sql)).error?.code;

test("local gives each user a lake, which holds unqualified tables", async () => {
  await ann.rows("CREATE TABLE numbers AS SELECT n FROM generate_series(1, 100) AS n");
  assert.equal(await ann.value("SELECT count(*) FROM ducklake.main.numbers"), "100");
  assert.match(readdirSync(join(server.dataDir, "lakes/ann/data/main/numbers")).join(), /^ducklake-.*\.parquet$/);
  assert.equal(await codeOf(await server.connect("bob"), "SELECT * FROM numbers"), "42P01");
});

test("functions in JavaScript see their own session, whichever lakes are open", async () => {
  const clients = [await server.connect("ann"), await server.connect("bob")];
  await clients[0].rows("SET DateStyle = 'German'");
  const sql = "SELECT current_user, (date '2024-03-01' + n)::text FROM generate_series(1, 1) AS n";
  assert.deepEqual(await Promise.all(clients.map((client) => client.rows(sql))), [
    [["ann", "02.03.2024"]],
    [["bob", "2024-03-02"]],
  ]);
});

test("a table's name never becomes a path outside the lake", async () => {
  await ann.rows(
    `CREATE TABLE "../../../escaped" AS SELECT n, '../../../../escaped' AS part FROM generate_series(1, 20) AS n`,
  );
  await ann.rows(`ALTER TABLE "../../../escaped" SET PARTITIONED BY (part)`);
  await ann.rows(`INSERT INTO "../../../escaped" SELECT * FROM "../../../escaped"`);
  const files = readdirSync(dir, { recursive: true }).filter((file) => /(?<!__duckgres.*)\.parquet$/.test(file));
  assert.deepEqual(
    files.filter((file) => !file.startsWith("data/lakes/ann/data/main/")),
    [],
  );
});

test("declared types, the catalog, COPY, cursors and savepoints", async () => {
  await ann.rows('CREATE TABLE goods (id integer NOT NULL, code varchar(3), tags jsonb DEFAULT \'{"b":1,  "a":2}\')');
  assert.equal((await ann.query("COPY goods (id, code) FROM STDIN", "1\tabc\n2\t\\N\n")).tag, "COPY 2");
  assert.equal(await codeOf(ann, "INSERT INTO goods VALUES (3, 'abcd')"), "22001");
  assert.equal(await codeOf(ann, "INSERT INTO goods VALUES (NULL)"), "23502");
  assert.deepEqual(
    await ann.rows(`SELECT attname, format_type(atttypid, atttypmod) FROM pg_attribute
      WHERE attrelid = 'goods'::regclass AND attnum > 0 ORDER BY attnum`),
    [
      ["id", "integer"],
      ["code", "character varying(3)"],
      ["tags", "jsonb"],
    ],
  );
  await ann.rows("BEGIN; INSERT INTO goods VALUES (3); SAVEPOINT s; DELETE FROM goods; ROLLBACK TO s");
  await ann.rows(
    "DECLARE c CURSOR FOR SELECT id FROM goods ORDER BY id; MOVE 1 IN c; UPDATE goods SET code = 'x' WHERE id = 3",
  );
  assert.deepEqual(await ann.rows("FETCH ALL FROM c; COMMIT"), [["2"], ["3"]]);
  const { copied } = await ann.query("COPY (SELECT * FROM goods WHERE id = 3) TO STDOUT");
  assert.equal(String(copied), '3\tx\t{"a": 2, "b": 1}\n');
});

test("keys and checks are recorded with a warning; serial, ON CONFLICT and RETURNING work", async () => {
  const { notices, error } = await ann.query(
    "CREATE TABLE stock (id serial PRIMARY KEY, sku text UNIQUE, count integer CHECK (count >= 0))",
  );
  assert.equal(error, undefined);
  assert.ok(notices.some(({ severity, message }) => severity === "WARNING" && /not enforced/.test(message)));
  const kinds = await ann.rows("SELECT contype FROM pg_constraint WHERE conrelid = 'stock'::regclass ORDER BY 1");
  assert.deepEqual(kinds.flat(), ["c", "p", "u"]);

  const ids = await ann.rows("INSERT INTO stock (sku, count) VALUES ('a', 1), ('b', 2) RETURNING id");
  assert.deepEqual(ids.flat().sort(), ["1", "2"]);
  const upsert = "INSERT INTO stock (sku, count) VALUES ('b', 5), ('c', 3) ON CONFLICT (sku)";
  assert.equal((await ann.query(`${upsert} DO UPDATE SET count = stock.count + excluded.count`)).tag, "INSERT 0 2");
  assert.equal((await ann.query(`${upsert} DO NOTHING`)).tag, "INSERT 0 0");
  assert.deepEqual(await ann.rows("SELECT sku, count FROM stock ORDER BY sku"), [
    ["a", "1"],
    ["b", "7"],
    ["c", "3"],
  ]);
  assert.equal(await ann.value("SELECT count(DISTINCT id) FROM stock"), "3");
});

test("time travel, changes, commit messages and schema evolution", async () => {
  await ann.rows("CREATE TABLE prices (id integer, price integer); INSERT INTO prices VALUES (1, 10)");
  const before = await ann.value("SELECT id FROM ducklake.current_snapshot()");
  await ann.rows(
    "BEGIN; UPDATE prices SET price = 12; CALL ducklake.set_commit_message('ann', 'inflation', extra_info => '2%'); COMMIT",
  );
  const now = await ann.value("SELECT max(snapshot_id) FROM ducklake.snapshots() WHERE commit_message = 'inflation'");
  assert.deepEqual(
    await ann.rows(`SELECT change_type, price FROM ducklake.table_changes('prices', ${now}, ${now}) ORDER BY price`),
    [
      ["update_preimage", "10"],
      ["update_postimage", "12"],
    ],
  );
  await ann.rows("ALTER TABLE prices ADD COLUMN currency text DEFAULT 'EUR'");
  await ann.rows("ALTER TABLE prices ALTER price TYPE bigint");
  await ann.rows("ALTER TABLE prices RENAME price TO amount");
  assert.deepEqual(await ann.rows("SELECT id, amount, currency FROM prices"), [["1", "12", "EUR"]]);
  assert.deepEqual(await ann.rows(`SELECT * FROM public.prices AT (VERSION => ${before})`), [["1", "10"]]);
});

test("maintenance merges files and removes the old ones", async () => {
  const files = () => readdirSync(join(server.dataDir, "lakes/ann/data/main/log")).length;
  await ann.rows("CREATE TABLE log (n integer)");
  for (let batch = 0; batch < 3; batch++) await ann.rows("INSERT INTO log SELECT generate_series(1, 50)");
  assert.equal(files(), 3);
  await ann.rows("CALL ducklake_merge_adjacent_files('ducklake')");
  await ann.rows("CALL ducklake_expire_snapshots('ducklake', older_than => now())");
  await ann.rows("CALL ducklake_cleanup_old_files('ducklake', cleanup_all => true)");
  assert.equal(files(), 1);
  await ann.rows("CHECKPOINT");
  assert.equal(await ann.value("SELECT count(*) FROM log"), "150");
});

test("a loader writes to a shared lake, and a read-only account sees each change", async () => {
  const columns = "SELECT column_name, data_type FROM information_schema.columns WHERE table_name = 'sales' ORDER BY 1";
  assert.deepEqual(await bi.rows(columns), []);
  await etl.rows("CREATE TABLE sales (region varchar(2)); INSERT INTO sales VALUES ('EU')");
  assert.deepEqual(await bi.rows(columns), [["region", "character varying"]]);
  await etl.rows("ALTER TABLE sales ADD COLUMN total numeric(6, 2); INSERT INTO sales VALUES ('US', 1.5)");
  assert.deepEqual(await bi.rows("SELECT * FROM sales ORDER BY 1"), [
    ["EU", null],
    ["US", "1.50"],
  ]);
  for (const sql of [
    "DELETE FROM sales",
    "CALL ducklake.set_option('expire_older_than', '1 second')",
    "SELECT * FROM ducklake_expire_snapshots('ducklake', older_than => now())",
  ]) {
    assert.equal(await codeOf(bi, sql), "42501", sql);
  }
  assert.equal(await codeOf(etl, "CREATE VIEW trap AS FROM ducklake_flush_inlined_data('ducklake')"), "42501");
});

test("plain DuckDB reads the lake, and the server sees what it writes", async (t) => {
  await etl.rows("CREATE TABLE visits (page varchar(9), at timestamptz); INSERT INTO visits VALUES ('/', now())");
  await etl.rows("CREATE VIEW pages AS SELECT upper(page) || '!' AS shout FROM visits");
  const duckdb = await plainDuckDb(extensions);
  t.after(() => duckdb.close());
  await duckdb.rows(`ATTACH 'ducklake:${shared.metadata_store}' AS elsewhere; USE elsewhere`);
  assert.deepEqual(await duckdb.rows("FROM pages"), [["/!"]]);
  await duckdb.rows("ALTER TABLE visits ADD COLUMN seconds INTEGER DEFAULT 4; CREATE TABLE theirs AS SELECT 7 AS n");
  assert.deepEqual(await bi.rows("SELECT page, seconds, n FROM visits, theirs"), [["/", "4", "7"]]);
});

test("text that DuckLake takes for a placeholder is stored as it is, or refused", async () => {
  await ann.rows("CREATE TABLE templates (body text)");
  assert.equal((await ann.query("COPY templates FROM STDIN", "a\nby {AUTHOR} at {SNAPSHOT_ID}\nc\n")).tag, "COPY 3");
  assert.equal(await ann.value("SELECT body FROM templates ORDER BY 1 OFFSET 1"), "by {AUTHOR} at {SNAPSHOT_ID}");
  assert.equal(await codeOf(ann, "COMMENT ON TABLE templates IS '{DATA_PATH}'"), "0A000");
  await assert.rejects(ann.rows("SELECT * FROM templates WHERE body = $1", ["{SNAPSHOT_ID}"]), { code: "0A000" });
});

test("a transaction that would leave the lake unreadable is refused", async () => {
  await ann.rows("CREATE TABLE fragile (a integer)");
  await ann.rows("BEGIN; ALTER TABLE fragile ADD b integer");
  assert.equal(await codeOf(ann, "ALTER TABLE fragile RENAME TO broken"), "0A000");
  await ann.rows("ROLLBACK");
});

test("a configuration in which two instances would open one DuckDB metadata file is refused", async () => {
  const config = { users: { ann: password, bob: password }, ducklake: { metadata_store: "one.ducklake" } };
  await assert.rejects(startServer({ config }), /would both open the DuckDB metadata file/);
});

test("the server connects to a lake's metadata itself only where it can do all that libpq is asked to", () => {
  const read = (text, env = {}) => {
    const { host, port, database, user, password, ssl } = directOptions(text, { HOME: dir, ...env }) ?? {};
    return host && [host, port, database, user, password, ssl].join("|");
  };
  assert.equal(read("host=db dbname=lake user=u password='a \\' b'"), "db|5432|lake|u|a ' b|prefer");
  assert.equal(read("postgresql://u:p%40@db:6/lake?sslmode=require"), "db|6|lake|u|p@|require");
  assert.equal(read("host = /run/pg dbname=lake", { PGUSER: "u", PGSSLMODE: "disable" }), "/run/pg|5432|lake|u||false");
  for (const more of ["sslmode=verify-full", "sslrootcert=ca", "service=s", "host=a,b", "dbname=''", "stray"]) {
    assert.equal(read(`host=db dbname=lake user=u ${more}`), undefined, more);
  }
  assert.equal(read("host=db dbname=lake user=u", { PGHOSTADDR: "127.0.0.1" }), undefined);
});
