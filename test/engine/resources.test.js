import assert from "node:assert/strict";
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { plainDuckDb, startServer, temporaryFolder } from "../support/index.js";

test("a query past the memory limit spills or gets 53200, and others go on", async (t) => {
  const server = await startServer({ config: { memory_limit: "48MB", threads: 1, users: { ann: "secret" } } });
  t.after(() => server.stop());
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

test("on a full disk writes get 53100, reads go on, and no acknowledged row is lost", async (t) => {
  // A limit on the size of files fails a write as a full disk does, and needs no privileges.
  const wrapper = ["bash", "-c", 'trap "" XFSZ; ulimit -f 3000; exec "$@"', "bash"];
  const server = await startServer({ wrapper });
  t.after(() => server.stop());
  const client = await server.connect();
  await client.rows("CREATE TABLE t (a text)");
  let [acknowledged, error] = [0, undefined];
  while (!error && acknowledged < 1_000_000) {
    ({ error } = await client.query("INSERT INTO t SELECT md5(random()::text) FROM generate_series(1, 20000)"));
    if (!error) acknowledged += 20000;
  }
  assert.equal(error?.code, "53100", error?.message);
  assert.ok(acknowledged > 0);
  assert.equal(await (await server.connect()).value("SELECT count(*) FROM t"), String(acknowledged));

  server.options.wrapper = [];
  await server.restart();
  const later = await server.connect();
  assert.equal(await later.value("SELECT count(*) FROM t"), String(acknowledged));
  assert.equal((await later.query("INSERT INTO t VALUES ('room again')")).tag, "INSERT 0 1");
});

test("files that cannot be opened, and names that look like paths", async (t) => {
  const dir = temporaryFolder();
  mkdirSync(join(dir, "data"));
  writeFileSync(join(dir, "data/junk.duckdb"), "not a database\n".repeat(1000));
  const holder = await plainDuckDb();
  t.after(() => holder.close());
  await holder.rows(`ATTACH '${join(dir, "data/held.duckdb")}' AS held; CREATE TABLE held.t AS SELECT 42 AS a`);
  const names = ["../outside", "md:it's", "main"];
  const users = Object.fromEntries(["junk", "held", ...names].map((name) => [name, "secret"]));
  const server = await startServer({ dir, config: { users } });
  t.after(() => server.stop());

  await t.test("a locked file is one clear line, and opens once it is free", async () => {
    const message = `database file "${join(dir, "data/held.duckdb")}" is in use by another process (PID ${process.pid})`;
    await assert.rejects(server.connect("held"), { code: "55006", message });
    await holder.rows("DETACH held");
    assert.equal(await (await server.connect("held")).value("SELECT a FROM public.t"), "42");
  });

  await t.test("a file that is no database is refused", () =>
    assert.rejects(server.connect("junk"), { code: "XX001" }),
  );

  await t.test("each user gets one file inside data_dir", async () => {
    for (const name of names) await (await server.connect(name)).rows("CREATE TABLE t (a integer)");
    const databases = readdirSync(dir, { recursive: true }).filter((file) => file.endsWith(".duckdb"));
    assert.equal(databases.filter((file) => /^data\/[^/]+$/.test(file)).length, Object.keys(users).length);
    assert.equal(databases.length, Object.keys(users).length);
  });
});
