import assert from "node:assert/strict";
import { existsSync, readdirSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { FORMAT_VERSION } from "../../dist/engine/format.js";
import { DatabasePool } from "../../dist/engine/index.js";
import { PgError } from "../../dist/errors.js";
import { T } from "../../dist/types/index.js";
import { plainDuckDb, temporaryFolder, waitFor } from "../support/index.js";

const MEGABYTE = 2 ** 20;
const ENDLESS = "SELECT count(*) FROM range(1000000000000) WHERE range % 7 = 9";
const FAILS_LATE = "SELECT CASE WHEN range = 900000 THEN error('[22012] too late') END FROM range(1000000)";

const greet = {
  name: "greet",
  parameters: [T.int4],
  returns: T.text,
  volatile: true,
  acceptsNull: false,
  run([number], context) {
    if (number === 13) throw new PgError("22023", "unlucky", { hint: "Try 12." });
    return `${context} ${number}`;
  },
};

const dataDir = temporaryFolder();
const pools = [];
after(() => Promise.all(pools.map((pool) => pool.closeAll())));

function newPool(options = {}) {
  const config = { dataDir, extensions: [], threads: 2, memoryBudget: 600 * MEGABYTE };
  pools.push(new DatabasePool({ config, scripts: [greet], tables: [], ...options }));
  return pools.at(-1);
}

const pool = newPool();
const target = (name) => ({ id: `user:${name}`, name, file: join(dataDir, `${name}.duckdb`), allowedPaths: [] });
const connect = (context = "hello") => pool.connect(target("main"), context);
const int = (datum) => ({ datum, type: T.int4 });

async function streamed(connection, ...request) {
  const stream = await connection.stream(...request);
  const rows = [];
  for (let chunk = await stream.next(); chunk; chunk = await stream.next()) chunk.appendToRows(rows);
  return rows;
}

test("a repeated query sees rows outside the statistics that it was first planned with", async () => {
  const [reader, writer] = [await connect(), await connect()];
  await writer.run("CREATE TABLE small AS SELECT 1 AS a");
  const requests = [
    ["FROM small WHERE a > 100"],
    ["FROM small WHERE a > 100", [], { bounded: true }],
    ["FROM small WHERE a > 100", [int(1)]],
    ["SELECT a * $1::INTEGER FROM small WHERE a > 100", [int(1)]],
  ];
  for (const request of requests) assert.deepEqual(await streamed(reader, ...request), []);
  await writer.run("INSERT INTO small VALUES (500)");
  for (const request of requests) assert.deepEqual(await streamed(reader, ...request), [[500]], request[0]);
});

test("a stream keeps its query's order, and takes other statements inside a transaction", async () => {
  const connection = await connect();
  await connection.run("BEGIN");
  await streamed(connection, "CREATE TABLE shuffled AS FROM range(300000) SELECT (range * 7 % 300000)::INTEGER AS a");
  const rows = await streamed(connection, "FROM shuffled ORDER BY a DESC");
  assert.equal(
    rows.findIndex(([a], index) => a !== 299999 - index),
    -1,
  );
  assert.deepEqual(await streamed(connection, "PIVOT (SELECT 'x' AS a) ON a"), [[1n]]);
  await assert.rejects(streamed(connection, "SELECT $1"), PgError);
  await connection.run("ROLLBACK");
});

test("a cached query follows a change of time zone", async () => {
  const connection = await connect();
  const hourIn = async (zone) => {
    await connection.run(`SET TimeZone = '${zone}'`);
    return streamed(connection, "SELECT hour(TIMESTAMPTZ '2025-01-01 00:00:00+00') + $1::INTEGER", [int(0)]);
  };
  assert.deepEqual([await hourIn("UTC"), await hourIn("Asia/Tokyo")], [[[0n]], [[9n]]]);
});

test("parameters may have gaps, and text that looks like one stays text", async () => {
  const rows = await streamed(await connect(), "SELECT $3::INTEGER, '$1', $2::INTEGER", [int(1), int(2), int(3)]);
  assert.deepEqual(rows, [[3, "$1", 2]]);
});

test("a PIVOT is described, and describing other statements runs nothing", async () => {
  const connection = await connect();
  await connection.run("CREATE TABLE colours AS SELECT 'red' AS colour");
  await connection.prepare("ALTER TABLE colours ADD COLUMN seen TIMESTAMP DEFAULT now()");
  await connection.prepare("DELETE FROM colours");
  assert.deepEqual(
    (await connection.describe("PIVOT colours ON colour")).map(({ name }) => name),
    ["red"],
  );
  assert.deepEqual(await connection.rows("FROM colours"), [["red"]]);
});

test("a stream that fails late ends in its error", async () => {
  const connection = await connect();
  const drained = async (options) => {
    const stream = await connection.stream(FAILS_LATE, [], options);
    while (await stream.next());
  };
  const late = { code: "22012", message: "too late" };
  await assert.rejects(drained({ repeatable: true }), late);
  await assert.rejects(drained({}), { code: "22000" });
  await connection.run("BEGIN");
  await assert.rejects(drained({ repeatable: true }), late);
  await assert.rejects(connection.run("SELECT 1"), { code: "25P02" });
  await connection.run("ROLLBACK");
});

test("a stream that another statement displaces is read first, or fails", async () => {
  const connection = await connect();
  const lost = await connection.stream("FROM range(1000000)");
  await connection.run("SELECT 1");
  await assert.rejects(lost.next(), { code: "24000" });

  let count = 0;
  const onDisplace = async () => {
    for (let chunk = await kept.next(); chunk; chunk = await kept.next()) count += chunk.rowCount;
  };
  const kept = await connection.stream("FROM range(300000)", [], { onDisplace });
  await connection.run("SELECT 1");
  assert.equal(count, 300000);
});

test("an interrupt is never lost, however early", async () => {
  const connection = await connect();
  for (const start of [() => connection.run(ENDLESS), () => streamed(connection, ENDLESS)]) {
    const running = start();
    connection.interrupt(new PgError("57014", "canceled"));
    await assert.rejects(running, { code: "57014" });
    assert.deepEqual(await connection.rows("SELECT 1"), [[1]]);
  }
});

test("an interrupt that a fetch outruns fails the stream with its reason, and runs nothing again", async () => {
  const connection = await connect();
  for (let round = 0; round < 10; round++) {
    const stream = await connection.stream("FROM range(1000000000000)", [], { repeatable: true });
    const reading = (async () => {
      while (await stream.next());
    })();
    // Blocks until the fetch has most likely ended, but before its promise settles.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    connection.interrupt(new PgError("57014", "canceled"));
    await assert.rejects(reading, { code: "57014" });
  }
});

test("more long queries than threads leave room for a health check, and can be canceled while they wait", async () => {
  const connections = await Promise.all(Array.from({ length: 6 }, () => connect()));
  const outcomes = connections.map((connection) => connection.run(ENDLESS).catch(({ code }) => code));
  await pool.check();
  for (const connection of connections) connection.interrupt(new PgError("57014", "canceled"));
  assert.deepEqual(await Promise.all(outcomes), Array(6).fill("57014"));
});

test("a script gets its caller's context, and its error arrives whole", async () => {
  const [one, other] = [await connect("one"), await connect("other")];
  assert.deepEqual(await one.rows("SELECT greet(1), greet(NULL)"), [["one 1", null]]);
  assert.deepEqual(await other.rows("SELECT greet(2)"), [["other 2"]]);
  await assert.rejects(one.rows("SELECT greet(13)"), {
    code: "22023",
    message: "unlucky",
    fields: { hint: "Try 12." },
  });
});

test("DuckDB's errors get PostgreSQL's codes and words, and show no SQL", async () => {
  const connection = await connect();
  await connection.run(
    "CREATE TABLE k (a INTEGER PRIMARY KEY, b TEXT NOT NULL, CHECK (a > 0)); INSERT INTO k VALUES (1, '')",
  );
  const expected = [
    ["INSERT INTO k VALUES (1, '')", "23505", "duplicate key value violates unique constraint"],
    [
      "INSERT INTO k VALUES (2, NULL)",
      "23502",
      'null value in column "b" of relation "k" violates not-null constraint',
    ],
    ["INSERT INTO k VALUES (0, '')", "23514", 'new row for relation "k" violates check constraint'],
    ["CREATE TABLE k (a INTEGER)", "42P07", 'relation "k" already exists'],
    ["FROM nowhere", "42P01", 'relation "nowhere" does not exist'],
    ["SELECT nothing_here FROM k", "42703", 'column "nothing_here" does not exist'],
    ["SELECT a FROM k, k AS l", "42702", 'column reference "a" is ambiguous'],
    ["SELECT 'Permission denied'::INTEGER", "22P02", 'invalid input syntax for type integer: "Permission denied"'],
    ["SELECT '99999'::SMALLINT", "22003", 'value "99999" is out of range for type smallint'],
    ["SELECT 2147483647 + a FROM k", "22003", "integer out of range"],
    ["SELECT 1000::DECIMAL(4, 2)", "22003", "numeric field overflow"],
    ["SELECT DATE '2025-13-01'", "22008", 'date/time field value out of range: "2025-13-01"'],
    ["SELECT (FROM range(2))", "21000", "more than one row returned by a subquery used as an expression"],
    ["SELEC 1", "42601", 'syntax error at or near "SELEC"'],
  ];
  for (const [sql, code, message] of expected) await assert.rejects(streamed(connection, sql), { code, message }, sql);
});

test("the later of two updates of one row is a serialization failure", async () => {
  const [one, other] = [await connect(), await connect()];
  await one.run("CREATE TABLE counter AS SELECT 0 AS n; BEGIN; UPDATE counter SET n = 1");
  await assert.rejects(other.run("UPDATE counter SET n = 2"), { code: "40001" });
});

test("closing frees the file at once, though a stream that calls a script is open", async () => {
  const { id, file } = target("closing");
  const connection = await pool.connect(target("closing"), "hello");
  await connection.run("CREATE TABLE t AS SELECT 1 AS a; BEGIN; INSERT INTO t VALUES (2)");
  const stream = await connection.stream("SELECT greet(a) FROM t, range(1000000000)");
  await pool.close(id);
  await assert.rejects(stream.next(), { code: "57P01" });
  assert.equal(existsSync(`${file}.wal`), false);
  assert.deepEqual(
    openFiles().filter((path) => path.startsWith(file)),
    [],
  );
  assert.deepEqual(await (await pool.connect(target("closing"))).rows("FROM t"), [[1]]);
});

test("a failed checkpoint closes the database, and the next connection finds every commit", async () => {
  const connection = await pool.connect(target("failing"));
  await connection.run("CREATE TABLE t AS SELECT 1 AS a; PRAGMA debug_checkpoint_abort = 'before_header'");
  await assert.rejects(
    connection.run("CHECKPOINT"),
    ({ code, fields }) => code === "58030" && fields.severity === "FATAL",
  );
  assert.deepEqual(await (await pool.connect(target("failing"))).rows("FROM t"), [[1]]);
});

function openFiles() {
  return readdirSync("/proc/self/fd").flatMap((fd) =>
    existsSync(`/proc/self/fd/${fd}`) ? readlinkSync(`/proc/self/fd/${fd}`) : [],
  );
}

test("open databases share the memory budget, and an idle one gives its share back", async () => {
  const small = newPool({ idleMs: 1 });
  const [one, other] = await Promise.all([small.connect(target("one")), small.connect(target("other"))]);
  const hasLimit = async (limit) => (await one.rows("SELECT current_setting('memory_limit')"))[0][0] === limit;
  await waitFor(() => hasLimit("300.0 MiB"), "half of the budget");
  await other.close();
  await waitFor(() => hasLimit("600.0 MiB"), "the whole budget");
  assert.deepEqual(small.openIds, ["user:one"]);
});

test("a database of a later format is refused and left as it is", async () => {
  const { id, file } = target("future");
  await (await pool.connect(target("future"))).run("UPDATE __duckgres.format SET version = 99");
  await pool.close(id);
  const message = `database "future" has storage format 99, but this release reads formats up to ${FORMAT_VERSION}`;
  await assert.rejects(pool.connect(target("future")), { code: "55000", message });
  const duckdb = await plainDuckDb();
  assert.deepEqual(await duckdb.rows(`ATTACH '${file}' AS f; FROM f.__duckgres.format`), [[99]]);
  duckdb.close();
});

test("databases share one set of scripts, and each call gets its own connection's context", async () => {
  const own = newPool();
  const handles = () => process.report.getReport().libuv.filter(({ type }) => type === "async").length;
  const names = ["north", "south", "east"].flatMap((name) => [1, 2, 3].map((number) => [name, `${name}${number}`]));
  await own.connect(target("west"));
  const before = handles();
  const connections = await Promise.all(names.map(([name, context]) => own.connect(target(name), context)));
  const greetings = await Promise.all(connections.map((connection) => connection.rows("SELECT greet(1)")));
  assert.deepEqual(
    greetings.flat(2),
    names.map(([, context]) => `${context} 1`),
  );
  assert.ok(handles() <= before);
});
