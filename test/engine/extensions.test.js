import assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { extensionDirectory, runCommand, temporaryFolder, useServer } from "../support/index.js";

const source = await extensionDirectory("ducklake");
const installedIn = (folder) => readdirSync(folder, { recursive: true }).filter((file) => file.endsWith("_extension"));
const signedFile = readFileSync(
  join(
    source,
    installedIn(source).find((file) => file.includes("ducklake")),
  ),
);
const LOADED = "FROM duckdb_extensions() SELECT loaded WHERE extension_name = 'ducklake'";

test("the unused default is one line in the log", async (t) => {
  const { server } = await useServer({ login: false, config: { extension_directory: temporaryFolder() } }, t);
  assert.equal(server.logs.filter(({ extension }) => extension === "ducklake").length, 1);
  assert.equal(await (await server.connect()).value(LOADED), "f");
});

test("a missing extension that the configuration needs stops start-up with the remedy", async () => {
  const args = ["--port", "0", "--extension-directory", temporaryFolder(), "--ducklake-metadata-store", "local"];
  const { code, stderr } = await runCommand(args);
  assert.equal(code, 1);
  assert.match(stderr, /could not install the extension "ducklake".*duckgres extensions install --from FOLDER/s);
});

test("one that is needed comes from the repository at start-up, and is loaded", async (t) => {
  const requests = [];
  const repository = createServer(({ url }, response) => {
    requests.push(url);
    response.end(gzipSync(signedFile, { level: 0 }));
  }).listen(0, "127.0.0.1");
  t.after(() => repository.close());
  await once(repository, "listening");
  const { server } = await useServer(
    {
      login: false,
      config: { extensions: ["ducklake"], extension_directory: temporaryFolder(), users: { ann: "secret" } },
      env: { DUCKGRES_EXTENSION_REPOSITORY: `http://127.0.0.1:${repository.address().port}` },
    },
    t,
  );
  assert.equal(await (await server.connect("ann")).value(LOADED), "t");
  assert.match(requests.join(), /^\/v[\d.]+\/\w+\/ducklake\.duckdb_extension\.gz$/);
});

test("extensions install takes a signed file from a folder, and no other", async () => {
  const [directory, tampered] = [temporaryFolder(), temporaryFolder()];
  const install = (from) => runCommand(["extensions", "install", "--from", from, "--extension-directory", directory]);
  const changed = Buffer.from(signedFile);
  changed[1000] ^= 1;
  writeFileSync(join(tampered, "ducklake.duckdb_extension"), changed);

  const refused = await install(tampered);
  assert.equal(refused.code, 1);
  assert.match(refused.stderr, /signature/);
  assert.deepEqual(installedIn(directory), []);

  assert.equal((await install(source)).code, 0);
  assert.equal(installedIn(directory).length, 1);
});
