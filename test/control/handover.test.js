import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { connectTo, openRpc } from "../../dist/control/link.js";
import { PROTOCOL_VERSION } from "../../dist/control/protocol.js";
import { scrape, untilActive } from "../server/helpers.js";
import { freePort, runCommand, temporaryFolder, waitFor } from "../support/index.js";
import { keepWriting, startControlPlane } from "./helpers.js";

let config;
let first;
let staying;
let writers;
const servers = [];

const dir = temporaryFolder();
const env = { NOTIFY_SOCKET: join(dir, "notified"), PATH: `${dir}:${process.env.PATH}` };
writeFileSync(join(dir, "systemd-notify"), '#!/bin/sh\necho "$*" >> "$NOTIFY_SOCKET"\n', { mode: 0o755 });

async function start() {
  servers.push(await startControlPlane(config, { dir, env }));
  return servers.at(-1);
}

before(async () => {
  config = { port: await freePort(), metrics_port: await freePort(), handover_socket: "handover.sock" };
  first = await start();
  staying = await first.connect("alice");
  await staying.rows("CREATE TABLE log (n int); CREATE TEMP TABLE scratch AS SELECT 7 AS n");
});
after(async () => {
  await writers?.stop();
  await Promise.all(servers.map((server) => server.stop()));
});

const takeBacks = (count) =>
  waitFor(
    () => first.logs.filter(({ msg }) => msg.includes("goes on serving")).length === count,
    "the old one to go on",
  );

test("a process with another data_dir is turned down", async () => {
  const { code, stderr } = await runCommand(["--mode=control-plane", "--data-dir=other", "--log-level=error"], {
    dir: first.dir,
  });
  assert.equal(code, 1);
  assert.match(stderr, /^duckgres: cannot take over from the control plane at \S+: its data_dir is \S+\n$/);
});

test("the old process takes over again when the new one dies later", async () => {
  await (await start()).stop("SIGKILL");
  await takeBacks(1);
  assert.equal(await (await first.connect("alice")).value("SELECT count(*) FROM log"), "0");
});

test("the old process keeps serving when the new one dies half-way", async () => {
  writers = keepWriting(() => first.connect("alice"), "log");
  const socket = connectTo(join(first.dir, "handover.sock"));
  await openRpc(socket, {}).takeOver({ version: PROTOCOL_VERSION, pid: process.pid, dataDir: first.dataDir });
  socket.destroy();
  await takeBacks(2);
  await writers.progress();
});

test("a handover refuses no connection, fails no statement and loses no row", async () => {
  const second = await start();
  await writers.progress();
  const { written, errors } = await writers.stop();
  const fresh = await second.connect("alice");
  assert.deepEqual([errors, await fresh.value("SELECT count(*) FROM log")], [[], String(written)]);
  assert.deepEqual(
    second.logs.flatMap(({ msg }) => (msg.startsWith("worker") ? msg : [])),
    ["worker taken over"],
  );
  assert.equal((await scrape(second)).control_plane_workers_active, 1);

  // The old process's client is as it was, and a cancel request for it now arrives at the new process.
  const sleeping = staying.query("SELECT pg_sleep(600)");
  await untilActive(fresh, staying);
  await staying.cancel();
  assert.equal((await sleeping).error.code, "57014");
  assert.equal(await staying.value("SELECT n FROM scratch"), "7");

  const mainProcesses = servers.map(({ pid }) => `--ready --pid=${pid}\n`);
  assert.equal(readFileSync(env.NOTIFY_SOCKET, "utf8"), mainProcesses.join(""));

  first.closeClients();
  assert.equal(await first.program.exited, 0);
  assert.equal(await fresh.value("SELECT 1"), "1");
});
