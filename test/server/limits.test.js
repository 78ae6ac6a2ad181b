import assert from "node:assert/strict";
import { test } from "node:test";
import { Bans } from "../../dist/server/bans.js";
import { Slots } from "../../dist/server/slots.js";
import { freePort, RawClient, useServer } from "../support/index.js";
import { connectWhenFree, fatalCode, scrape } from "./helpers.js";

const rate_limit = { max_connections_per_ip: 2, max_failed_attempts: 3 };
const { server } = await useServer({
  login: false,
  config: { rate_limit, login_timeout: "3s", metrics_port: await freePort() },
});

test("clients that never log in take no session's place, and are sent away", async () => {
  const address = { host: server.host, port: server.port };
  const silent = await Promise.all(
    [false, { rejectUnauthorized: false }].map((ssl) => RawClient.open({ ...address, ssl })),
  );
  await (await server.connect()).end();
  assert.deepEqual(await Promise.all(silent.map(fatalCode)), ["57014", "57014"]);
});

test("an address at its limit is refused, but can still cancel", async () => {
  const [first, second] = [await server.connect(), await server.connect()];
  await assert.rejects(server.connect(), { code: "53300", message: "too many connections from 127.0.0.1" });
  const { connections_open, rate_limit_rejects_total } = await scrape(server);
  assert.deepEqual([connections_open, rate_limit_rejects_total], [2, 1]);

  const sleeping = first.query("SELECT pg_sleep(600)");
  const cancelling = setInterval(() => first.cancel(), 50);
  assert.equal((await sleeping).error.code, "57014");
  clearInterval(cancelling);

  second.destroy();
  await connectWhenFree(server);
});

test("failed logins ban the address, even for the right password, and leave open sessions alone", async () => {
  server.closeClients();
  const open = await connectWhenFree(server);
  const guesses = await Promise.allSettled(
    Array.from({ length: 6 }, () => server.connect("postgres", { password: "no" })),
  );
  assert.deepEqual(guesses.map(({ reason }) => reason.code).sort(), [
    ...Array(3).fill("28000"),
    ...Array(3).fill("28P01"),
  ]);
  await assert.rejects(server.connect(), { message: "too many failed authentication attempts from 127.0.0.1" });
  assert.equal(await open.value("SELECT 1"), "1");
  const { auth_failures_total, rate_limited_ips } = await scrape(server);
  assert.deepEqual([auth_failures_total, rate_limited_ips], [3, 1]);
});

test("failures and bans expire, and a success forgives only its own user's failures", (t) => {
  t.mock.timers.enable({ apis: ["Date"], now: 1 });
  const bans = new Bans({
    "rate_limit.max_failed_attempts": 2,
    "rate_limit.failed_attempt_window": 1000,
    "rate_limit.ban_duration": 5000,
  });
  bans.failed("a", "alice");
  t.mock.timers.tick(1001);
  assert.equal(bans.failed("a", "alice"), false);
  bans.succeeded("a", "alice");
  assert.equal(bans.failed("a", "admin"), false);
  bans.succeeded("a", "alice");
  assert.equal(bans.failed("a", "admin"), true);
  assert.deepEqual([bans.secondsLeft("a"), bans.secondsLeft("b")], [5, 0]);
  t.mock.timers.tick(5000);
  assert.deepEqual(bans.list, []);
});

test("each address has its own limit, within the one for all", () => {
  const slots = new Slots(1, 2);
  const free = slots.take("a");
  assert.deepEqual([slots.refusal("a").code, slots.refusal("b")], ["53300", undefined]);
  slots.take("b");
  assert.equal(slots.refusal("c").message, "sorry, too many clients already");
  free();
  assert.equal(slots.refusal("a"), undefined);
});
