import assert from "node:assert/strict";
import { test } from "node:test";
import { scrape } from "../server/helpers.js";
import { freePort, startServer, waitFor } from "../support/index.js";
import { basic, FlightClient, failure } from "./client.js";

const users = { postgres: { password: "postgres", superuser: true }, bi: "secret" };
const notLoggedIn = failure("UNAUTHENTICATED", "28000");

async function start(context, config) {
  const [port, metricsPort] = [await freePort(), await freePort()];
  const server = await startServer({ config: { flight_port: port, metrics_port: metricsPort, users, ...config } });
  const clients = [];
  context.after(() => {
    for (const client of clients) client.close();
    return server.stop("SIGKILL");
  });
  const connect = (headers) => clients[clients.push(new FlightClient(port, headers)) - 1];
  return { server, connect, metric: async (name) => (await scrape(server))[name] };
}

test("logins have the grants, the sandbox and the bans of PostgreSQL's protocol", async (context) => {
  const databases = { shared: { users: { bi: "read" } }, closed: { users: {} } };
  const { server, connect, metric } = await start(context, { databases, rate_limit: { max_failed_attempts: 2 } });
  const bi = { authorization: basic("bi", "secret") };

  const withPassword = connect(bi);
  await withPassword.update("CREATE TEMP TABLE mine AS SELECT 1");
  assert.deepEqual(await withPassword.query("TABLE mine"), [[1]]);
  assert.equal(await metric("flight_auth_sessions_active"), 1);
  const token = withPassword.received["x-duckgres-session"];
  assert.deepEqual(await connect({ "x-duckgres-session": token }).query("TABLE mine"), [[1]]);
  await assert.rejects(
    connect({ authorization: basic("postgres", "postgres"), "x-duckgres-session": token }).query("TABLE mine"),
    notLoggedIn,
  );
  await assert.rejects(
    connect().fetch(await withPassword.info("CommandStatementQuery", { query: "TABLE mine" })),
    failure("NOT_FOUND", "42704"),
  );

  const denied = failure("PERMISSION_DENIED", "42501");
  await assert.rejects(withPassword.query(`FROM read_text('${server.dir}/duckgres.yaml')`), denied);
  await assert.rejects(connect({ ...bi, database: "shared" }).update("CREATE TABLE t (n int)"), denied);
  await assert.rejects(connect({ ...bi, database: "closed" }).query("SELECT 1"), denied);

  await withPassword.action("CloseSession");
  await assert.rejects(connect({ authorization: `Bearer ${token}` }).query("SELECT 1"), notLoggedIn);
  await assert.rejects(connect({}).query("SELECT 1"), notLoggedIn);
  for (const user of ["bi", "nobody"]) {
    await assert.rejects(
      connect({ authorization: basic(user, "wrong") }).handshake(),
      failure("UNAUTHENTICATED", "28P01"),
    );
  }
  await assert.rejects(connect(bi).handshake(), notLoggedIn);
  await assert.rejects(server.connect(), { code: "28000" });
});

test("an unused transaction is rolled back, and an unused session ends", async (context) => {
  const config = { flight_session_reap_interval: "50ms", flight_handle_idle_ttl: "1s", flight_session_idle_ttl: "3s" };
  const { server, connect, metric } = await start(context, config);
  const observer = await server.connect();
  await observer.rows("CREATE TABLE t (n int)");
  const client = await connect().handshake();
  const handle = await client.action("BeginTransaction");
  await waitFor(async () => {
    await client.get("CommandGetTableTypes");
    return (await observer.value("SELECT count(*) FROM pg_stat_activity WHERE state = 'idle in transaction'")) === "0";
  }, "the rollback");
  await assert.rejects(client.update("INSERT INTO t VALUES (1)", handle), failure("NOT_FOUND", "42704"));
  await waitFor(
    async () => (await metric('flight_sessions_reaped_total{trigger="periodic"}')) === 1,
    "the session's end",
  );
  await assert.rejects(client.query("SELECT 1"), notLoggedIn);
});

test("a token expires, and a full server ends the sessions that clients have left", async (context) => {
  const { connect, metric } = await start(context, {
    flight_session_token_ttl: "2s",
    rate_limit: { max_connections: 2 },
  });
  const [gone, staying] = [await connect().handshake(), await connect().handshake()];
  gone.close();
  await waitFor(
    () =>
      connect()
        .handshake()
        .catch(() => false),
    "room for a session",
  );
  assert.ok((await metric('flight_sessions_reaped_total{trigger="forced"}')) >= 1);
  assert.equal(await metric('flight_max_workers_retry_total{outcome="succeeded"}'), 1);
  await waitFor(() => staying.query("SELECT 1").then(() => false, notLoggedIn), "the token's expiry");
});

test("a shutdown lets a transaction finish", async (context) => {
  const { server, connect } = await start(context);
  const client = await connect().handshake();
  const handle = await client.action("BeginTransaction");
  await client.update("CREATE TABLE kept AS SELECT 1 AS n", handle);
  server.signal("SIGTERM");
  await server.waitForLog(({ msg }) => msg === "shutting down");
  await assert.rejects(connect().handshake(), failure("UNAVAILABLE", "57P03"));
  await client.action("EndTransaction", { handle, action: 1 });
  assert.equal(await server.program.exited, 0);
});
