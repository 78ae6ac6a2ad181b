// Lakes with their metadata in PostgreSQL and their data in S3.
import assert from "node:assert/strict";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createConnection, createServer } from "node:net";
import { join } from "node:path";
import { after, test } from "node:test";
import { DatabasePool } from "../../../dist/engine/index.js";
import { renewS3Secret } from "../../../dist/lake/secrets.js";
import { extensionDirectory, startPostgres, startServer, temporaryFolder } from "../../support/index.js";
import { startS3 } from "./s3.js";

const METADATA_PASSWORD = "metadata-hush";
const S3_SECRET = "s3-hush";
const ENVIRONMENT_SECRET = "environment-hush";

const [extensions, postgres, s3] = await Promise.all([
  extensionDirectory("ducklake", "postgres_scanner", "httpfs", "aws"),
  startPostgres(),
  startS3("bucket"),
]);
await postgres.createUser("lake");
await (await postgres.connect()).rows(`ALTER ROLE lake PASSWORD '${METADATA_PASSWORD}'`);

const connection = `host=127.0.0.1 port=${postgres.port} dbname=lake user=lake password=${METADATA_PASSWORD}`;
const lake = (name, more) => ({
  metadata_store: `postgres:${connection}`,
  metadata_schema: name,
  object_store: `s3://bucket/${name}/`,
  s3_endpoint: `127.0.0.1:${s3.port}`,
  s3_access_key: "lake-key",
  s3_secret_key: S3_SECRET,
  ...more,
});
const password = "secret";
const start = () =>
  startServer({
    env: { AWS_ACCESS_KEY_ID: "environment-key", AWS_SECRET_ACCESS_KEY: ENVIRONMENT_SECRET },
    config: {
      extension_directory: extensions,
      ducklake: lake("own_{user}"),
      passthrough_users: ["raw"],
      users: {
        ann: password,
        bob: password,
        raw: password,
        etl: { password, ducklake: lake("shared"), allowed_paths: ["s3://bucket/drop/"] },
        typo: {
          password,
          ducklake: lake("typo", { metadata_store: `postgres:host=127.0.0.1 password=a ${METADATA_PASSWORD}` }),
        },
      },
    },
  });
const servers = await Promise.all([start(), start()]);
const [one, other] = servers;
after(() => Promise.all([...servers, postgres, s3].map((program) => program.stop())));

test("{user} gives each user a lake of their own", async () => {
  const [ann, bob] = await Promise.all([one.connect("ann"), one.connect("bob")]);
  await ann.rows("CREATE TABLE mine AS SELECT n FROM generate_series(1, 100) AS n");
  const [key] = (await s3.keys()).filter((name) => name.startsWith("own_ann/main/mine/"));
  assert.match(key, /\.parquet$/);
  assert.equal((await bob.query("SELECT * FROM mine")).error?.code, "42P01");
  assert.equal((await bob.query(`FROM 's3://bucket/${key}'`)).error?.code, "42501");
  assert.equal(await (await other.connect("ann")).value("SELECT sum(n) FROM mine"), "5050");
});

test("two servers create one lake at once, and 8 writers lose no acknowledged row", async () => {
  const writers = await Promise.all(Array.from({ length: 8 }, (_, index) => servers[index % 2].connect("etl")));
  await writers[0].rows("CREATE TABLE log (id serial, writer integer, batch integer)");
  await Promise.all(
    writers.map(async (client, writer) => {
      for (let batch = 0; batch < 4; batch++) {
        await client.rows(
          `INSERT INTO log (writer, batch) SELECT ${writer}, ${batch} FROM generate_series(1, ${batch % 2 ? 24 : 1})`,
        );
      }
    }),
  );
  for (const reader of writers.slice(0, 2)) {
    assert.deepEqual(
      await reader.rows("SELECT count(*), count(DISTINCT id), count(DISTINCT (writer, batch)) FROM log"),
      [["400", "400", "32"]],
    );
  }
});

test("a server sees another's DDL at once, also after its own connection to the metadata is cut", async () => {
  const [writer, reader, admin] = await Promise.all([one.connect("etl"), other.connect("etl"), postgres.connect()]);
  const listed = "SELECT count(*) FROM pg_class WHERE relname LIKE 'seen%'";
  for (const count of ["1", "2"]) {
    await reader.rows(listed);
    await writer.rows(`CREATE TABLE seen_${count} (n integer)`);
    assert.equal(await reader.value(listed), count);
    const cut = await admin.rows(
      "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = 'duckgres'",
    );
    if (count === "1") assert.ok(cut.length >= 2);
  }
});

test("allowed_paths reach S3, and no further", async () => {
  const etl = await one.connect("etl");
  await etl.rows("COPY (SELECT 1 AS a) TO 's3://bucket/drop/a.parquet' (FORMAT parquet)");
  assert.equal(await etl.value("FROM 's3://bucket/drop/*.parquet'"), "1");
  for (const sql of [
    "COPY (SELECT 1) TO 's3://bucket/shared/main/log/a.parquet' (FORMAT parquet)",
    "FROM 's3://bucket/drop/../own_ann/**/*.parquet'",
    `FROM 's3://bucket/drop/a.parquet?s3_endpoint=127.0.0.1:${s3.port}'`,
  ]) {
    assert.equal((await etl.query(sql)).error?.code, "42501", sql);
  }
});

test("no catalog, setting, function or error shows the metadata password or an S3 key", async () => {
  for (const user of ["ann", "raw"]) {
    const client = await one.connect(user);
    const shown = [];
    for (const source of [
      "duckdb_databases()",
      "duckdb_settings()",
      "pragma_database_list",
      "ducklake.settings()",
      "ducklake.options()",
    ]) {
      shown.push(await client.rows(`FROM ${source}`));
    }
    assert.doesNotMatch(JSON.stringify(shown), /hush|lake-key|environment-key/);
    for (const sql of [
      "FROM duckdb_secrets()",
      "FROM postgres_query('__ducklake_metadata_ducklake', 'SELECT 1')",
      "CALL postgres_execute('__ducklake_' || 'metadata_ducklake', 'SELECT 1')",
      `CREATE MACRO m() AS TABLE FROM postgres_scan('${connection}', 'own_bob', 'ducklake_table')`,
    ]) {
      assert.equal((await client.query(sql)).error?.code, "42501", sql);
    }
  }
  const message =
    "could not reach the lake's metadata database: ducklake.metadata_store is not a valid connection string";
  await assert.rejects(one.connect("typo"), { message });
  assert.doesNotMatch(one.output, /hush/);
});

test("the credential chain is read again when the secret is renewed", async (t) => {
  // Between DuckDB and S3, to see which key signs the requests.
  let sent = "";
  const relay = createServer((socket) => {
    socket.on("data", (bytes) => (sent += bytes.toString("latin1"))).on("error", () => {});
    socket.pipe(createConnection(s3.port, "127.0.0.1").on("error", () => {})).pipe(socket);
  }).listen(0, "127.0.0.1");
  t.after(() => relay.close());
  await once(relay, "listening");

  const dataDir = temporaryFolder();
  const credentials = join(dataDir, "credentials");
  const setKey = (key) => writeFileSync(credentials, `[default]\naws_access_key_id=${key}\naws_secret_access_key=x\n`);
  setKey("first-key");
  Object.assign(process.env, {
    AWS_SHARED_CREDENTIALS_FILE: credentials,
    AWS_CONFIG_FILE: credentials,
    AWS_EC2_METADATA_DISABLED: "true",
  });
  const endpoint = `127.0.0.1:${relay.address().port}`;
  const chain = {
    provider: "credential_chain",
    chain: "config",
    endpoint,
    region: "us-east-1",
    useSsl: false,
    urlStyle: "path",
  };
  const config = { dataDir, extensions: [], extensionDirectory: extensions, threads: 1, memoryBudget: 2 ** 30 };
  const pool = new DatabasePool({ config, scripts: [], tables: [] });
  t.after(() => pool.closeAll());
  const metadata = { kind: "duckdb", file: join(dataDir, "lake") };
  const session = await pool.connect({
    id: "user:a",
    name: "a",
    sandboxed: true,
    allowedPaths: [],
    lake: { metadata, dataPath: "s3://bucket/chain/", s3: chain },
  });

  const keysUsedBy = async (sql) => {
    sent = "";
    await session.run(sql);
    return [...new Set(sent.match(/(?<=Credential=)[\w-]+/g))];
  };
  assert.deepEqual(await keysUsedBy("CREATE TABLE t AS FROM range(100)"), ["first-key"]);
  setKey("second-key");
  await renewS3Secret(session.database, chain);
  assert.deepEqual(await keysUsedBy("INSERT INTO t FROM range(100)"), ["second-key"]);
});

test("while the metadata database is down statements fail clearly, and afterwards they work", async () => {
  const ann = await one.connect("ann");
  await ann.rows("CREATE TABLE steady AS SELECT 1 AS n");
  await postgres.stop();
  for (const sql of ["SELECT * FROM steady", "INSERT INTO steady VALUES (2)", "FROM steady"]) {
    const { error } = await ann.query(sql);
    assert.deepEqual([error?.code, error?.message], ["08006", "could not reach the lake's metadata database"], sql);
  }
  await assert.rejects(other.connect("bob"), { code: "08006" });
  await postgres.start();
  await ann.rows("INSERT INTO steady VALUES (3)");
  assert.equal(await ann.value("SELECT sum(n) FROM steady"), "4");
  assert.equal(await (await other.connect("bob")).value("SELECT 1"), "1");
});
