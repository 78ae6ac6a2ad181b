import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { serialize } from "pg-protocol";
import { connectWhenFree, scrape, untilActive } from "../server/helpers.js";
import { freePort, RawClient, waitFor } from "../support/index.js";
import { inBothModes } from "./modes.js";

const ENDLESS_ROWS = "SELECT i, repeat('x', 1000) FROM generate_series(1, 1000000000) i";
const CONNECTIONS = 1000;
const DATABASES = 50;
const BUDGET_MIB = 2000;

const tenants = Array.from({ length: DATABASES }, (_, n) => `tenant${n}`);
const config = {
  users: { postgres: { password: "p", superuser: true }, ...Object.fromEntries(tenants.map((name) => [name, "p"])) },
  // Spares this process a key derivation for each of its logins.
  auth_method: "password",
  rate_limit: { max_connections_per_ip: 0 },
  memory_budget: `${BUDGET_MIB}MiB`,
  max_workers: 2,
  extensions: [],
  shutdown_timeout: "1s",
};

inBothModes((start) => {
  let server;
  let watcher;
  before(async () => {
    server = await start({ ...config, metrics_port: await freePort() });
    watcher = await server.connect();
    await watcher.rows("CREATE TABLE t (n int PRIMARY KEY)");
  });
  after(() => server.stop());

  const untilAlone = () =>
    waitFor(
      async () => (await watcher.value("SELECT count(*) FROM pg_stat_activity")) === "1",
      "the others to be gone",
    );

  async function stalledClient() {
    const client = await server.connect();
    client.send(serialize.query(ENDLESS_ROWS));
    await client.until("D");
    client.socket.pause();
    return client;
  }

  test("clients that vanish leave no query, transaction or row behind", async () => {
    const [computing, writing, copying, cut] = await Promise.all([1, 2, 3, 4].map(() => server.connect()));
    computing.send(serialize.query("SELECT count(*) FROM generate_series(1, 1000000000000)"));
    await untilActive(watcher, computing);
    await writing.rows("BEGIN; INSERT INTO t VALUES (1)");
    copying.send(serialize.query("COPY t FROM STDIN"), serialize.copyData(Buffer.from("2\n3\n")));
    await copying.until("G");
    cut.send(serialize.query("INSERT INTO t VALUES (4)").subarray(0, -1));
    for (const client of [computing, writing, copying, cut, await stalledClient()]) client.destroy();
    await untilAlone();
    assert.equal((await watcher.query("INSERT INTO t VALUES (1), (2), (3), (4)")).tag, "INSERT 0 4");
  });

  test("a client that stops reading holds up nobody, and can be terminated", async () => {
    const stalled = await stalledClient();
    await watcher.rows("CREATE TABLE meanwhile AS SELECT 1 AS n");
    assert.equal(await watcher.value(`SELECT pg_terminate_backend(${stalled.key.processID})`), "t");
    await waitFor(async () => (await scrape(server)).connections_open === 1, "its connection to be closed");
  });

  test("1,000 sessions work, and one more is refused until one leaves", async () => {
    const clients = [];
    while (clients.length < CONNECTIONS - 1) {
      const batch = Math.min(50, CONNECTIONS - 1 - clients.length);
      clients.push(...(await Promise.all(Array.from({ length: batch }, () => connectWhenFree(server)))));
    }
    assert.deepEqual(new Set(await Promise.all(clients.map((client) => client.value("SELECT 1")))), new Set(["1"]));
    await assert.rejects(server.connect(), { code: "53300", message: "sorry, too many clients already" });
    clients.pop().destroy();
    clients.push(await connectWhenFree(server));
    for (const client of clients) client.destroy();
    await untilAlone();
  });

  test("50 more databases open within the memory budget", async () => {
    const clients = [watcher, ...(await Promise.all(tenants.map((user) => connectWhenFree(server, user))))];
    const limit = "FROM duckdb_settings() SELECT value WHERE name = 'memory_limit'";
    const share = `${(BUDGET_MIB / clients.length).toFixed(1)} MiB`;
    for (const client of clients)
      await waitFor(async () => (await client.value(limit)) === share, `a share of ${share}`);
  });

  test("neither a stalled client nor one that never logs in holds up a shutdown", async () => {
    await stalledClient();
    await RawClient.open({ host: server.host, port: server.port });
    assert.equal(await server.program.stop(), 0);
  });
});
