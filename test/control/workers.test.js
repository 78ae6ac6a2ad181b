import assert from "node:assert/strict";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { serialize } from "pg-protocol";
import { closed, connectTo, note } from "../../dist/control/link.js";
import { PROTOCOL_VERSION } from "../../dist/control/protocol.js";
import { fatalCode, scrape, untilActive } from "../server/helpers.js";
import { freePort, waitFor } from "../support/index.js";
import { startControlPlane, untilLogged, workerOf } from "./helpers.js";

let server;
let alice;
let bob;
before(async () => {
  server = await startControlPlane({
    users: { alice: "a", bob: { password: "b", superuser: true }, carol: "c" },
    metrics_port: await freePort(),
    socket_dir: "sockets",
    process_isolation: true,
    min_workers: 1,
    max_workers: 2,
    memory_budget: "800MiB",
    worker_queue_timeout: "5s",
    worker_health_timeout: "6s",
    worker_idle_timeout: "2s",
  });
});
after(() => server.stop());

const workers = async () => (await scrape(server)).control_plane_workers_active;
const sockets = () => readdirSync(join(server.dir, "sockets")).map((name) => join(server.dir, "sockets", name));
const untilMemoryLimit = (client, limit) =>
  waitFor(
    async () => (await client.value("FROM duckdb_settings() SELECT value WHERE name = 'memory_limit'")) === limit,
    limit,
  );

test("min_workers are running before the first login, and more start on demand", async () => {
  assert.equal(await workers(), 1);
  bob = await server.connect("bob");
  assert.equal(await workers(), 1);
  await untilMemoryLimit(bob, "800.0 MiB");
  alice = await server.connect("alice");
  assert.equal(await workers(), 2);
});

test("the memory budget is divided among the workers", () => untilMemoryLimit(bob, "400.0 MiB"));

test("a worker's socket is private, and takes nothing without the token", async () => {
  const [path] = sockets();
  assert.equal(statSync(path).mode & 0o777, 0o600);
  const link = connectTo(path).on("data", () => assert.fail("the worker answered"));
  link.write(note({ version: PROTOCOL_VERSION, token: "wrong", kind: "control" }));
  await closed(link);
});

test("activity, cancelling and metrics span the workers", async () => {
  for (const cancel of [() => alice.cancel(), () => bob.rows(`SELECT pg_cancel_backend(${alice.key.processID})`)]) {
    const sleeping = alice.query("SELECT pg_sleep(600)");
    await untilActive(bob, alice);
    await cancel();
    assert.equal((await sleeping).error.code, "57014");
  }
  await bob.query("SELECT nope");
  assert.equal((await scrape(server)).query_errors_total, 3);
});

test("a login that finds no worker waits, and then is told why", async () => {
  await assert.rejects(server.connect("carol"), {
    code: "53300",
    message: "timed out waiting for a free worker process",
  });
});

test("a worker killed in mid-result costs its sessions a FATAL, and no committed row", async () => {
  await alice.rows("CREATE TABLE t AS SELECT 1 AS n");
  alice.send(
    serialize.query(
      "BEGIN; INSERT INTO t VALUES (2); SELECT i, repeat('x', 5000) FROM generate_series(1, 1000000000) i",
    ),
  );
  await alice.until("D");
  alice.socket.pause();
  process.kill(await workerOf(server, "alice"), "SIGKILL");
  alice.socket.resume();
  assert.equal(await fatalCode(alice), "57P02");
  assert.equal(await bob.value("SELECT 1"), "1");
  alice = await server.connect("alice");
  assert.deepEqual(await alice.rows("SELECT n FROM t"), [["1"]]);
});

test("a worker that hangs is killed", async () => {
  process.kill(await workerOf(server, "alice"), "SIGSTOP");
  assert.equal((await alice.query("SELECT 1")).error.code, "57P02");
  assert.equal(await bob.value("SELECT 1"), "1");
});

test("a worker without sessions gives way to a waiting login", async () => {
  const carol = await server.connect("carol");
  const waiting = server.connect("alice");
  await carol.end();
  alice = await waiting;
  await untilLogged(server, "worker retired", await workerOf(server, "carol"));
});

test("an idle worker is retired, and its memory goes to the others", async () => {
  await alice.end();
  await untilLogged(server, "worker retired", await workerOf(server, "alice"));
  assert.equal(await workers(), 1);
  await untilMemoryLimit(bob, "800.0 MiB");
});

test("workers do not outlive the control plane, whether busy or stopped", async () => {
  alice = await server.connect("alice");
  const links = sockets().map((path) => connectTo(path).resume());
  assert.equal(links.length, 2);
  void bob.query("SELECT count(*) FROM range(1000000000000)");
  process.kill(await workerOf(server, "alice"), "SIGSTOP");
  server.signal("SIGKILL");
  await Promise.all(links.map(closed));
  assert.deepEqual(sockets(), []);
});
