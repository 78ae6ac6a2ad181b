import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { fileURLToPath } from "node:url";
import { freePort, useServer } from "../../support/index.js";
import { Program } from "../../support/processes.js";
import { pythonEnvironment } from "../install.js";

const port = await freePort();
const users = { postgres: { password: "postgres", superuser: true }, reader: { password: "secret", read_only: true } };
await useServer({ login: false, config: { flight_port: port, users } });

const packages = await pythonEnvironment("adbc", ["adbc-driver-flightsql==1.13.0", "pyarrow==26.0.1"]);
const script = fileURLToPath(new URL("checks.py", import.meta.url));
const program = new Program("python3", [script, `grpc+tls://127.0.0.1:${port}`], {
  env: { ...process.env, ...packages },
});
await program.succeeded();

describe("features", () => {
  for (const [name, failure] of Object.entries(JSON.parse(program.stdout)))
    test(name, () => assert.equal(failure, null));
});
