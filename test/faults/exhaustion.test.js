import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { after, before, test } from "node:test";
import { fatalCode } from "../server/helpers.js";
import { RawClient } from "../support/index.js";
import { inBothModes } from "./modes.js";

const config = { memory_limit: "48MB", threads: 1, users: { ann: "secret" }, login_timeout: "3s" };
/** A limit on the size of files fails a write as a full disk does, and needs no privileges. */
const SMALL_DISK = ["bash", "-c", 'trap "" XFSZ; ulimit -f 3000; exec "$@"', "bash"];

inBothModes((start) => {
  let server;
  before(async () => {
    server = await start(config, { wrapper: SMALL_DISK });
  });
  after(() => server.stop());

  test("on a full disk writes get 53100, reads go on, and no acknowledged row is lost", async () => {
    const client = await server.connect("ann");
    await client.rows("CREATE TABLE t (a text)");
    let [acknowledged, error] = [0, undefined];
    while (!error && acknowledged < 1_000_000) {
      ({ error } = await client.query("INSERT INTO t SELECT md5(random()::text) FROM generate_series(1, 20000)"));
      if (!error) acknowledged += 20000;
    }
    assert.equal(error?.code, "53100", error?.message);
    assert.ok(acknowledged > 0);
    assert.equal(await (await server.connect("ann")).value("SELECT count(*) FROM t"), String(acknowledged));

    server.options.wrapper = [];
    await server.restart();
    const later = await server.connect("ann");
    assert.equal(await later.value("SELECT count(*) FROM t"), String(acknowledged));
    assert.equal((await later.query("INSERT INTO t VALUES ('room again')")).tag, "INSERT 0 1");
  });

  test("a client that never finishes logging in is sent away", async () => {
    const silent = await RawClient.open(server.clientOptions("ann"));
    silent.send(Buffer.of(0, 0, 0, 40, 0, 3));
    assert.equal(await fatalCode(silent), "57014");
  });

  test("a query past the memory limit spills or gets 53200, and others go on", async () => {
    const [greedy, other] = [await server.connect("ann"), await server.connect("ann")];
    await other.rows("CREATE TABLE kept AS SELECT 1 AS a; BEGIN; INSERT INTO kept VALUES (2)");

    const { error } = await greedy.query("FROM range(50000000) SELECT len(list(range))");
    assert.deepEqual([error?.code, error?.message], ["53200", "out of memory"]);
    assert.equal(await greedy.value("FROM (FROM range(3000000) SELECT DISTINCT range) SELECT count(*)"), "3000000");

    await other.rows("COMMIT");
    assert.equal(await greedy.value("SELECT count(*) FROM kept"), "2");
    await server.stop();
    assert.deepEqual(
      readdirSync(server.dataDir).filter((file) => file.startsWith("ann.")),
      ["ann.duckdb"],
    );
  });
});
