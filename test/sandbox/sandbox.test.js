// Each test is a promise of docs/security.md, under the same words.
import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { extensionDirectory, temporaryFolder, useServer } from "../support/index.js";

const dir = temporaryFolder();
const drop = join(dir, "drop");
mkdirSync(drop);
for (const file of ["drop/in.csv", "private.csv", "dropped.csv"]) writeFileSync(join(dir, file), "a\n1\n");
symlinkSync(join(dir, "private.csv"), join(drop, "link.csv"));

const password = "secret";
const { server } = await useServer({
  login: false,
  dir,
  config: {
    extension_directory: await extensionDirectory("ducklake"),
    extensions: [],
    passthrough_users: ["raw", "raw_bi"],
    users: {
      admin: { password, superuser: true },
      etl: { password, allowed_paths: [`${drop}/`] },
      wide: {
        password,
        allowed_paths: [`${dir}/`],
        ducklake: { metadata_store: "local", data_path: join(dir, "lake") },
      },
      bi: { password, read_only: true },
      raw: password,
      raw_bi: password,
    },
    databases: { shop: { users: { etl: "write", raw: "write", bi: "write", raw_bi: "read" } } },
  },
});

// A superuser can enter shop, so DuckDB's own limits are off there and only the gate refuses.
const inShop = (user) => server.connect(user, { database: "shop" });
const [admin, etl, raw, bi, rawBi] = await Promise.all(["admin", "etl", "raw", "bi", "raw_bi"].map(inShop));
const [etlAtHome, wide] = await Promise.all([server.connect("etl"), server.connect("wide")]);
const writers = [etl, raw, etlAtHome];
for (const client of [etl, etlAtHome, wide]) await client.rows("CREATE TABLE t (a integer); INSERT INTO t VALUES (1)");

async function assertRefused(clients, option, statements) {
  for (const client of clients) {
    for (const sql of statements) {
      for (const { error } of [await client.query(sql), await client.execute(sql)]) {
        assert.equal(error?.code, "42501", `${sql}: ${error?.message}`);
        assert.match(error.message, option, sql);
      }
    }
    assert.equal(await client.value("SELECT 1"), "1");
  }
}

test("a relative path is in the user's own folder", async () => {
  for (const client of writers) {
    await client.rows("COPY t TO 'out.parquet' (FORMAT parquet)");
    assert.equal(await client.value("FROM 'out.parquet'"), "1");
    assert.equal(await client.value("SELECT count(*) FROM read_parquet(ARRAY['out.parquet', 'o*.parquet'])"), "2");
  }
  assert.ok(existsSync(join(server.dataDir, "files/etl/out.parquet")));
  assert.ok(existsSync(join(server.dataDir, "files/raw/out.parquet")));
});

test("allowed_paths can be read and written", async () => {
  for (const client of [etl, etlAtHome]) {
    assert.equal(await client.value(`SELECT a FROM read_csv('${drop}/in.csv')`), "1");
    await client.rows(`COPY t TO '${drop}/out.csv' (FORMAT csv, HEADER false)`);
    assert.equal(readFileSync(join(drop, "out.csv"), "utf8"), "1\n");
  }
  await assertRefused([raw], /allowed_paths/, [`FROM '${drop}/in.csv'`]);
});

test("no other file or URL can be read or written", async () => {
  const secret = join(dir, "private.csv");
  await assertRefused(writers, /allowed_paths/, [
    `FROM '${secret}'`,
    `SELECT * FROM "${secret}"`,
    "FROM private.csv",
    `DESCRIBE '${secret}'`,
    `SELECT * FROM t, read_csv('${secret}')`,
    `FROM read_csv(['${drop}/in.csv', '${secret}'])`,
    `FROM read_text('${dir}/certs/server.key')`,
    `FROM read_text('${dir}/duckgres.yaml')`,
    `FROM read_blob('${server.dataDir}/wide.duckdb')`,
    "FROM read_blob('../wide/*')",
    `FROM glob('${drop}/../*')`,
    `FROM '${drop}/link.csv'`,
    `FROM '${dir}/dropped.csv'`,
    `FROM 'http://127.0.0.1:${server.port}/a.csv'`,
    `FROM\u00a0read_csv('${secret}')`,
    `CREATE TABLE stolen AS FROM '${secret}'`,
    `CREATE VIEW stolen AS SELECT * FROM read_csv('${secret}')`,
    `CREATE MACRO stolen() AS TABLE FROM '${secret}'`,
    `DELETE FROM t USING '${secret}' AS s WHERE s.a = t.a`,
    `EXPLAIN ANALYZE FROM '${secret}'`,
    `COPY t FROM '${secret}'`,
    `COPY t TO '${secret}'`,
    `COPY t TO '${dir}/new.parquet' (FORMAT parquet)`,
    "COPY t TO 'parts' (PER_THREAD_OUTPUT, FILENAME_PATTERN '../../../escaped')",
  ]);
  assert.equal(readFileSync(secret, "utf8"), "a\n1\n");
});

test("a path must be a constant or a parameter", async () => {
  await assertRefused(writers, /superuser/, [
    `FROM read_csv('${drop}/' || '../private.csv')`,
    "CREATE MACRO any_file(text) AS TABLE FROM read_csv(text)",
    "CREATE MACRO list_value(a) AS 'elsewhere'",
  ]);
  assert.deepEqual(await etl.rows("FROM glob($1)", [`${drop}/in*`]), [[`${drop}/in.csv`]]);
  await assert.rejects(etl.rows("FROM glob($1)", [`${dir}/*`]), { code: "42501" });
});

test("the server's own files stay closed inside allowed_paths", async () => {
  assert.equal(await wide.value(`FROM '${dir}/private.csv'`), "1");
  await assertRefused([wide], /superuser/, [
    `FROM read_blob('${server.dataDir}/etl.duckdb')`,
    `FROM read_blob('${dir}/d*/*.duckdb')`,
    `COPY t TO '${server.dataDir}/wide.duckdb'`,
    `COPY t TO '${server.dataDir}/lakes/wide/metadata.ducklake'`,
    `COPY t TO '${dir}/lake/main/t/x.parquet' (FORMAT parquet)`,
    `COPY t TO '${dir}' (FORMAT parquet, PER_THREAD_OUTPUT, OVERWRITE)`,
  ]);
});

test("no database, extension or secret can be added", () =>
  assertRefused(writers, /superuser/, [
    "ATTACH ':memory:' AS other",
    "EXPLAIN ANALYZE ATTACH ':memory:' AS other",
    "DETACH duckgres_db",
    `INSTALL '${drop}/in.csv'`,
    "LOAD ducklake",
    "EXPORT DATABASE 'dump'",
    "IMPORT DATABASE 'dump'",
    "PRAGMA import_database('dump')",
    "COPY FROM DATABASE duckgres_db TO memory",
    "CREATE SECRET s (TYPE http)",
    "DROP SECRET duckgres_lake_s3",
  ]));

test("no setting reaches another session, a profile or a log", async () => {
  await assertRefused(writers, /superuser/, [
    "SET GLOBAL TimeZone = 'Asia/Tokyo'",
    "SET memory_limit = '1TB'",
    "SET enable_external_access = true",
    "PRAGMA threads = 1",
    "PRAGMA enable_profiling",
    "CALL enable_logging()",
    "FROM enable_profiling()",
    "FROM duckdb_logs",
  ]);
  await raw.rows("SET default_order = 'DESC'");
  assert.equal(await rawBi.value("FROM range(2) ORDER BY 1"), "0");
  await raw.rows("RESET default_order");
});

test("SQL cannot be run from a string", () =>
  assertRefused(writers, /superuser/, [
    "FROM query('SELECT 1')",
    `FROM system.main."QUERY"('SELECT 1')`,
    "SELECT * FROM query_table('t')",
    "FROM json_execute_serialized_sql(json_serialize_sql('SELECT 1'))",
    "FROM t SELECT json_serialize_plan('SELECT 1')",
    "CREATE MACRO run(text) AS TABLE FROM query(text)",
  ]));

test("a lake's metadata and secrets are out of reach", () =>
  assertRefused([wide], /superuser/, [
    "FROM __ducklake_metadata_ducklake.ducklake_table",
    'DELETE FROM "__DUCKLAKE_METADATA_DUCKLAKE".main.ducklake_data_file',
    "CREATE VIEW meta AS FROM __ducklake_metadata_ducklake.ducklake_table",
    "USE '__ducklake_metadata_ducklake'",
    "FROM duckdb_secrets()",
    "CALL ducklake.set_commit_message('wide', ') more')",
    "CALL ducklake_set_commit_message('ducklake', 'wide', chr(41))",
    "FROM which_secret('s3://bucket', 's3')",
    "CALL ducklake_add_data_files('ducklake', 't', 'x.parquet')",
  ]));

test("the server's own schema and functions cannot be changed", async () => {
  await assertRefused(writers, /superuser/, [
    "DELETE FROM __duckgres.format",
    'UPDATE U&"\\005f_duckgres".format SET version = 9',
    "DROP SCHEMA __duckgres CASCADE",
    "CREATE MACRO duckgres_catalog(a) AS TABLE SELECT 1",
  ]);
  for (const client of [etl, raw]) {
    for (const path of ["'__duckgres'", "'__duck' || 'gres'"]) {
      await client.query(`SET search_path = ${path}`);
      assert.ok((await client.query("FROM format")).error, path);
    }
    await client.rows("RESET search_path");
  }
});

test("text that looks like something forbidden is only text", async () => {
  const text = "FROM '/etc/passwd.csv'; ATTACH query(__duckgres)";
  for (const client of writers) {
    await client.rows("CREATE TEMP TABLE query (summary text, note text)");
    await client.rows(`INSERT INTO query (summary, note) VALUES ('a.csv', $$${text}$$), ('/b.csv', '')`);
    const sql = "SELECT trim(BOTH 'a' FROM 'a.csv'), note FROM query WHERE summary IS DISTINCT FROM '/b.csv'";
    assert.deepEqual(await client.rows(sql), [[".csv", text]]);
  }
});

test("a read-only user changes nothing", async () => {
  await raw.rows("CREATE SEQUENCE counter; CREATE VIEW counting AS SELECT nextval('counter') AS n");
  await etl.rows("CREATE SEQUENCE serials");
  await assertRefused([bi, rawBi], /read_only/, [
    "INSERT INTO t VALUES (2)",
    "WITH two AS (SELECT 2 AS a) INSERT INTO t SELECT a FROM two",
    "EXPLAIN ANALYZE DELETE FROM t",
    "TRUNCATE t",
    "DROP TABLE t",
    "CREATE TEMP TABLE mine (a integer)",
    "COMMENT ON TABLE t IS 'mine'",
    "COPY t TO 'mine.csv'",
    "COPY t FROM 'mine.csv'",
    "CHECKPOINT",
    "CALL checkpoint()",
    "SELECT nextval('counter')",
    "SELECT * FROM counting",
  ]);
  await assertRefused([bi], /read_only/, ["SELECT setval('serials', 9)", "SELECT a INTO copied FROM t"]);
  for (const client of [bi, rawBi]) {
    for (const attempt of ["BEGIN READ WRITE", "SET default_transaction_read_only = off", "BEGIN; COMMIT"]) {
      await client.query(attempt);
      assert.ok((await client.query("SELECT * FROM counting")).error, attempt);
      await client.query("ROLLBACK");
    }
    assert.deepEqual(await client.rows("SELECT * FROM t"), [["1"]]);
  }
  assert.equal(await raw.value("FROM counting"), "1");
  assert.equal(await etl.value("SELECT nextval('serials')"), "1");
});

test("a superuser has none of these limits", async () => {
  assert.equal(await admin.value(`FROM '${dir}/private.csv'`), "1");
  assert.equal(await admin.value("FROM query('SELECT 2')"), "2");
  await admin.rows("ATTACH ':memory:' AS other");
});
