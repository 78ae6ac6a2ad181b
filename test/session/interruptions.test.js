// Cancel, timeouts, disconnects and failures part-way through a result.
import assert from "node:assert/strict";
import { afterEach, test } from "node:test";
import { useServer, waitFor } from "../support/index.js";
import { bind, copyData, execute, int32, parse, query, sync } from "../wire/messages.js";

const ENDLESS = "SELECT count(*) FROM range(1000000000000)";

const users = {
  postgres: { password: "postgres", superuser: true },
  ann: "secret",
  reader: { password: "secret", read_only: true },
};
const { server } = await useServer({ login: false, config: { users } });
afterEach(() => server.closeClients());

const stateOf = (observer, client) =>
  observer.value(`SELECT state FROM pg_stat_activity WHERE pid = ${client.key.processID}`);
const reaches = (observer, client, state) =>
  waitFor(async () => (await stateOf(observer, client)) === state, `a session to be ${state ?? "gone"}`);
const outcome = ({ error, status }) => [error?.code, error?.message, status];

for (const sql of [ENDLESS, "SELECT pg_sleep(600)"]) {
  test(`CancelRequest stops ${sql}`, async () => {
    const [client, observer] = [await server.connect(), await server.connect()];
    await client.rows("BEGIN");
    const answer = client.query(sql);
    await reaches(observer, client, "active");
    await client.cancel();
    assert.deepEqual(outcome(await answer), ["57014", "canceling statement due to user request", "E"]);
    await client.cancel();
    assert.equal(await client.value("ROLLBACK; SELECT 1"), "1");
  });
}

test("CancelRequest stops a long run of quick statements", async () => {
  const client = await server.connect();
  client.send(query(`COMMIT; ${"RESET ALL;".repeat(2000)} ${ENDLESS}`));
  await client.until("N");
  await client.cancel();
  assert.equal((await client.until()).at(-2).code, "57014");
});

test("statement_timeout undoes a write, and ends a COPY that gets no data", async () => {
  const client = await server.connect();
  await client.rows("CREATE TABLE slow (s text)");
  const timedOut = ["57014", "canceling statement due to statement timeout", "I"];
  const limit = "SET LOCAL statement_timeout = 50";
  assert.deepEqual(outcome(await client.query(`${limit}; INSERT INTO slow SELECT pg_sleep(600)::text`)), timedOut);
  client.send(query(`${limit}; COPY slow FROM STDIN`), copyData("a\n"));
  assert.equal((await client.until()).at(-2).code, "57014");
  assert.equal(await client.value("SELECT count(*) FROM slow"), "0");
});

test("a client that disconnects takes its query and its transaction along", async () => {
  const [client, observer] = [await server.connect(), await server.connect()];
  await client.rows("CREATE TABLE abandoned (n int)");
  await client.rows("BEGIN; INSERT INTO abandoned VALUES (1)");
  client.send(query(ENDLESS));
  await reaches(observer, client, "active");
  client.destroy();
  await reaches(observer, client, undefined);
  assert.equal(await observer.value("SELECT count(*) FROM abandoned"), "0");
});

test("a client that reads nothing holds its query back, and can still be canceled", async () => {
  const [client, observer] = [await server.connect(), await server.connect()];
  client.socket.pause();
  client.send(query("SELECT repeat('x', 1000) FROM range(1000000000000)"));
  const sql = `SELECT state || wait_event FROM pg_stat_activity WHERE pid = ${client.key.processID}`;
  await waitFor(async () => (await observer.value(sql)) === "activeClientRead", "the server to wait for its client");
  await client.cancel();
  client.socket.resume();
  assert.equal((await client.until()).at(-2).code, "57014");
});

test("a user signals only their own sessions", async () => {
  const [admin, ann, second] = [await server.connect(), await server.connect("ann"), await server.connect("ann")];
  assert.equal((await ann.query(`SELECT pg_terminate_backend(${admin.key.processID})`)).error.code, "42501");
  assert.equal(await stateOf(ann, admin), undefined);
  assert.equal(await ann.value(`SELECT pg_terminate_backend('${second.key.processID}')`), "t");
  const [{ severity, code }] = await second.until();
  assert.deepEqual([severity, code], ["FATAL", "57P01"]);
});

for (const [setting, sql, code] of [
  ["idle_in_transaction_session_timeout", "BEGIN", "25P03"],
  ["idle_session_timeout", "SELECT 1", "57P05"],
]) {
  test(`${setting} ends the session`, async () => {
    const client = await server.connect();
    await client.rows(`SET ${setting} = 30; ${sql}`);
    assert.deepEqual(
      (await client.until()).map((message) => [message.severity, message.code]),
      [["FATAL", code]],
    );
  });
}

test("a query that fails late ends in its error, also behind a suspended portal", async () => {
  const client = await server.connect();
  const sql = "SELECT 1 / (900000 - n) FROM generate_series(1, 1000000) AS n";
  client.send(query("BEGIN"), parse(sql), bind([], { portal: "p" }), execute("p", 1), sync);
  await client.until();
  await client.until();
  assert.equal(await client.value("SELECT 2"), "2");
  assert.deepEqual(outcome(await client.query("MOVE ALL IN p")), ["22012", "division by zero", "E"]);
  const { error, tag } = await client.query(`ROLLBACK; COPY (${sql} OFFSET 600000) TO STDOUT`);
  assert.deepEqual([error.code, tag], ["22012", "ROLLBACK"]);
});

test("an oversized message ends only its own session", async () => {
  const [client, other] = [await server.connect(), await server.connect()];
  client.send(Buffer.from("Q"), int32(2 ** 30));
  const [{ severity, code }] = await client.until();
  assert.deepEqual([severity, code], ["FATAL", "08P01"]);
  assert.equal(await other.value("SELECT 1"), "1");
});

test("start-up settings apply, and a bad one is refused", async () => {
  const parameters = { options: String.raw`-c work_mem=2MB --app.name=a\ b -cDateStyle=SQL`, DateStyle: "German" };
  const client = await server.connect("ann", { parameters });
  assert.equal(Object.keys(client.parameters).length, 13);
  const settings = "SET work_mem = 100; RESET ALL; SELECT current_setting('work_mem'), current_setting('app.name')";
  assert.deepEqual([await client.rows(settings), client.parameters.DateStyle], [[["2MB", "a b"]], "German, DMY"]);
  await assert.rejects(server.connect("ann", { parameters: { TimeZone: "Nowhere" } }), {
    severity: "FATAL",
    code: "22023",
  });
  await assert.rejects(server.connect("ann", { parameters: { options: "-x" } }), { code: "42601" });
  const reader = await server.connect("reader", { parameters: { default_transaction_read_only: "off" } });
  assert.equal(await reader.value("SHOW transaction_read_only"), "on");
});
