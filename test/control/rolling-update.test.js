import assert from "node:assert/strict";
import { renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { serialize } from "pg-protocol";
import { fatalCode, signalAndWait } from "../server/helpers.js";
import { keepWriting, startControlPlane, untilLogged, workerOf } from "./helpers.js";

let server;
before(async () => {
  server = await startControlPlane({ socket_dir: "sockets", max_workers: 1, handover_drain_timeout: "8s" });
});
after(() => server.stop());

test("sessions move with their settings and statements, and busy clients notice nothing", async () => {
  const idle = await server.connect("alice", { parameters: { application_name: "report" } });
  await idle.rows("CREATE TABLE log (n int); SET TimeZone = 'Asia/Tokyo'; PREPARE twice(int) AS SELECT $1 * 2");
  idle.send(serialize.parse({ name: "named", text: "SELECT $1::int + 1" }), serialize.sync());
  await idle.until();
  const old = await workerOf(server, "alice");

  // A pipeline that never runs dry, so that the move finds messages on their way.
  const piped = await server.connect("alice");
  const writers = keepWriting(() => server.connect("alice"), "log");
  let isUpdated = false;
  const update = signalAndWait(server, "SIGUSR2", /^rolling update finished/).then(() => {
    isUpdated = true;
  });
  const ask = (n) => piped.send(serialize.query(`SELECT ${n}`));
  for (let n = 0; n < 20; n++) ask(n);
  for (let n = 0, last = 19; n <= last; n++) {
    assert.deepEqual(
      (await piped.until()).map(({ type, fields }) => (type === "D" ? fields[0] : type)),
      ["T", String(n), "C", "Z"],
    );
    if (!isUpdated) ask(++last);
    await sleep(5);
  }
  await update;
  await writers.progress();
  const { written, errors } = await writers.stop();

  assert.notEqual(await workerOf(server, "alice"), old);
  assert.deepEqual([errors, await idle.value("SELECT count(*) FROM log")], [[], String(written)]);
  assert.deepEqual(
    await idle.rows("SELECT current_setting('TimeZone'), current_setting('application_name'), pg_backend_pid()"),
    [["Asia/Tokyo", "report", String(idle.key.processID)]],
  );
  assert.equal(await idle.value("EXECUTE twice(21)"), "42");
  idle.send(serialize.bind({ statement: "named", values: ["1"] }), serialize.execute(), serialize.sync());
  assert.deepEqual(
    (await idle.until()).map(({ type, fields }) => fields ?? type),
    ["2", ["2"], "C", "Z"],
  );
});

test("a transaction is waited for, and a temporary table until the drain timeout", async () => {
  const [writing, idle, holding] = [
    await server.connect("alice"),
    await server.connect("bob"),
    await server.connect("bob"),
  ];
  await writing.rows("BEGIN; DELETE FROM log");
  await holding.rows("CREATE TEMP TABLE scratch AS SELECT 7 AS n");
  const old = await workerOf(server, "alice");

  await signalAndWait(server, "SIGUSR2", /^worker started/);
  assert.equal(await holding.value("SELECT n FROM scratch"), "7");
  assert.equal((await writing.query("COMMIT")).tag, "COMMIT");
  assert.equal(await fatalCode(holding), "57P01");
  await untilLogged(server, "worker retired", old);
  assert.deepEqual([await writing.value("SELECT count(*) FROM log"), await idle.value("SELECT 1")], ["0", "1"]);
});

test("an update whose first worker cannot start changes nothing", async () => {
  const old = await workerOf(server, "alice");
  const folder = join(server.dir, "sockets");
  renameSync(folder, `${folder}.away`);
  writeFileSync(folder, "");
  await signalAndWait(server, "SIGUSR2", /^rolling update abandoned/);
  rmSync(folder);
  renameSync(`${folder}.away`, folder);
  assert.equal(await (await server.connect("carol")).value("SELECT 1"), "1");
  assert.equal(await workerOf(server, "carol"), old);
});
