// What can be checked of the unit with systemd's tools, where systemd is not the init process.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { temporaryFolder, useServer } from "../../support/index.js";
import { Program } from "../../support/processes.js";
import { LAUNCHER } from "../../support/server.js";
import { beside } from "../compare.js";

const dir = temporaryFolder();

test("systemd-analyze finds nothing wrong with the unit", async () => {
  const unit = readFileSync(beside(import.meta, "../../../config/duckgres.service"), "utf8");
  writeFileSync(join(dir, "duckgres.service"), unit.replaceAll("/usr/local/bin/duckgres", LAUNCHER));
  const verify = new Program("systemd-analyze", ["verify", "--recursive-errors=no", "./duckgres.service"], {
    cwd: dir,
  });
  assert.deepEqual([await verify.exited, verify.output], [0, ""]);
});

test("systemd-notify names the main process, at the start and after a handover", async (t) => {
  const env = { NOTIFY_SOCKET: join(dir, "notify") };
  const listener = new Program("python3", ["-u", beside(import.meta, "listen.py"), env.NOTIFY_SOCKET]);
  t.after(() => listener.stop());
  await listener.until(() => listener.stdout.includes("listening"), "it listened");
  const options = { login: false, dir, env, config: { handover_socket: "h.sock" }, args: ["--mode", "control-plane"] };
  for (const _ of ["first", "successor"]) {
    const { server } = await useServer(options, t);
    await listener.until(() => listener.stdout.includes(`READY=1\nMAINPID=${server.pid}\n`), "the notification");
  }
});
