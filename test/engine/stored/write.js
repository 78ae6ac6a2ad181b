// Adds a data folder in today's format to this folder: `node test/engine/stored/write.js`.
// Run it when the format changes. A folder that is here has been released, and is never written again.
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { FORMAT_VERSION } from "../../../dist/engine/format.js";
import { startServer } from "../../support/index.js";
import { storedConfig } from "./config.js";

const here = fileURLToPath(new URL(".", import.meta.url));
const target = join(here, `format-${FORMAT_VERSION}`);
mkdirSync(target);

const server = await startServer({ config: await storedConfig() });
const objects = readFileSync(join(here, "objects.sql"), "utf8");
for (const user of ["closed", "lake"]) await (await server.connect(user)).rows(objects);
await server.restart();
// Killing the server leaves this database in its write-ahead log alone.
await (await server.connect("crashed")).rows(objects);
await server.stop("SIGKILL");

for (const file of readdirSync(server.dataDir, { recursive: true })) {
  if (!statSync(join(server.dataDir, file)).isFile()) continue;
  mkdirSync(dirname(join(target, file)), { recursive: true });
  writeFileSync(join(target, `${file}.gz`), gzipSync(readFileSync(join(server.dataDir, file)), { level: 9 }));
}
