import assert from "node:assert/strict";
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { plainDuckDb, temporaryFolder, useServer } from "../support/index.js";

test("files that cannot be opened, and names that look like paths", async (t) => {
  const dir = temporaryFolder();
  mkdirSync(join(dir, "data"));
  writeFileSync(join(dir, "data/junk.duckdb"), "not a database\n".repeat(1000));
  writeFileSync(join(dir, "data/empty.duckdb"), "");
  writeFileSync(join(dir, "data/begun.duckdb"), "checksumDUCK".padEnd(4096, "\0"));
  const holder = await plainDuckDb();
  t.after(() => holder.close());
  await holder.rows(`ATTACH '${join(dir, "data/held.duckdb")}' AS held; CREATE TABLE held.t AS SELECT 42 AS a`);
  const names = ["../outside", "md:it's", "main"];
  const users = Object.fromEntries(["junk", "held", "empty", "begun", ...names].map((name) => [name, "secret"]));
  const { server } = await useServer({ login: false, dir, config: { users } }, t);

  await t.test("a locked file is one clear line, and opens once it is free", async () => {
    const message = `database file "${join(dir, "data/held.duckdb")}" is in use by another process (PID ${process.pid})`;
    await assert.rejects(server.connect("held"), { code: "55006", message });
    await holder.rows("DETACH held");
    assert.equal(await (await server.connect("held")).value("SELECT a FROM public.t"), "42");
  });

  await t.test("a file that is no database is refused", () =>
    assert.rejects(server.connect("junk"), { code: "XX001" }),
  );

  await t.test("a file whose creation was cut short is made anew", async () => {
    for (const user of ["empty", "begun"]) await (await server.connect(user)).rows("CREATE TABLE t (a integer)");
  });

  await t.test("each user gets one file inside data_dir", async () => {
    for (const name of names) await (await server.connect(name)).rows("CREATE TABLE t (a integer)");
    const databases = readdirSync(dir, { recursive: true }).filter((file) => file.endsWith(".duckdb"));
    assert.equal(databases.filter((file) => /^data\/[^/]+$/.test(file)).length, Object.keys(users).length);
    assert.equal(databases.length, Object.keys(users).length);
  });
});
