// Needs git and the npm registry. It tests what is committed, not what is in the work tree.
import assert from "node:assert/strict";
import { join } from "node:path";
import { before, test } from "node:test";
import { fileURLToPath } from "node:url";
import { RawClient, temporaryFolder } from "../support/index.js";
import { Program } from "../support/processes.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const FREE_PORTS = ["--port=0", "--metrics-port=0"];

// Without what the npm that runs this test passes down, which points at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_config_(local_)?prefix|npm_package_|DUCKGRES_|NODE_TEST)/.test(name),
  ),
);
const run = (cwd, command, ...args) => new Program(command, args, { cwd, env }).succeeded();

const clone = temporaryFolder();
before(() => run(clone, "git", "clone", "--quiet", ROOT, "."));

async function assertServes(cwd, command, ...args) {
  const program = new Program(command, [...args, ...FREE_PORTS], { cwd, env, exitSignal: "SIGTERM" });
  const [line] = await program.until(() => /^\{.*"listening"\}$/m.exec(program.stderr), "the server to listen");
  const { port } = JSON.parse(line);
  const ssl = { rejectUnauthorized: false };
  const client = await RawClient.connect({ host: "127.0.0.1", port, user: "postgres", password: "postgres", ssl });
  await client.rows("CREATE TABLE t (n int)");
  assert.equal(await client.value("SELECT count(*) FROM information_schema.tables WHERE table_name = 't'"), "1");
  assert.equal(await program.stop(), 0);
}

async function assertInstalls(source) {
  const project = temporaryFolder();
  await run(project, "npm", "install", "--prefer-offline", "--prefix", ".", source);
  await assertServes(project, join(project, "node_modules/.bin/duckgres"));
}

test("npm start alone serves from a fresh clone", () => assertServes(clone, "npm", "start", "--"));

test("the archive of npm pack serves", async () => {
  await assertInstalls(join(clone, (await run(clone, "npm", "pack", "--silent")).trim()));
});

test("an install from a git URL serves", () => assertInstalls(`git+file://${clone}`));
