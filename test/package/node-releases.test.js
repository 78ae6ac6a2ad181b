// Takes Node.js from conda-forge where micromamba is installed, and otherwise from npm's `node` package.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { cachedFolder, execute, isOnPath } from "../clients/install.js";
import { keepWriting, startControlPlane } from "../control/helpers.js";
import { signalAndWait } from "../server/helpers.js";
import { freePort, temporaryFolder } from "../support/index.js";

const RELEASES = ["22", "24"];

async function install(release) {
  if (isOnPath("micromamba")) {
    const create = [
      "create",
      "--yes",
      "--quiet",
      "--override-channels",
      "--channel",
      "conda-forge",
      `nodejs=${release}`,
    ];
    const folder = await cachedFolder("conda-node", release, (target) =>
      execute("micromamba", [...create, "--prefix", join(target, "env")]),
    );
    return join(folder, "env/bin/node");
  }
  const folder = await cachedFolder("node", release, (cwd) =>
    execute("npm", ["install", "--prefer-offline", "--prefix", ".", `node@${release}`], { cwd }),
  );
  return join(folder, "node_modules/.bin/node");
}

// Handover rests on a part of Node.js that is not public, so each release both gives and takes here.
test("handovers and rolling updates lead through every release of Node.js, under load", async (t) => {
  const nodes = [...(await Promise.all(RELEASES.map(install))), process.execPath];
  const [config, dir] = [{ port: await freePort(), handover_socket: "handover.sock" }, temporaryFolder()];
  const first = await startControlPlane(config, { dir });
  let server = first;
  t.after(() => server.stop());
  const setup = await first.connect("alice");
  await setup.rows("CREATE TABLE log (n int)");
  await setup.end();
  const writers = keepWriting(() => first.connect("alice"), "log");
  for (const node of nodes) {
    const previous = server;
    server = await startControlPlane(config, { dir, node });
    assert.equal(await previous.program.exited, 0);
    await signalAndWait(server, "SIGUSR2", /^rolling update finished/);
    await writers.progress();
  }
  const { written, errors } = await writers.stop();
  const count = await (await server.connect("alice")).value("SELECT count(*) FROM log");
  assert.deepEqual([errors, count], [[], String(written)]);
});
