import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { serialize } from "pg-protocol";
import { loadConfig } from "../../dist/config/index.js";
import { loadIdentity } from "../../dist/server/identity.js";
import { freePort, runCommand, startServer, temporaryFolder } from "../support/index.js";
import { fatalCode, scrape, signalAndWait, status } from "./helpers.js";

describe("the command line", () => {
  test("--help and --version", async () => {
    const [help, version] = await Promise.all([runCommand(["--help"]), runCommand(["-version"])]);
    assert.match(help.stdout, /--data-dir PATH +DUCKGRES_DATA_DIR\n +Folder of the databases \(default \.\/data\)/);
    assert.match(version.stdout, /^duckgres \d+\.\d+\.\d+\n$/);
  });

  test("an unknown command is one line", async () => {
    const stderr = 'duckgres: unknown command "srve"; see duckgres --help\n';
    assert.deepEqual(await runCommand(["srve"]), { code: 1, stdout: "", stderr });
  });
});

describe("a running server", () => {
  let server;
  before(async () => {
    server = await startServer({ config: { metrics_port: await freePort(), shutdown_timeout: "3s" } });
  });
  after(() => server.stop());

  test("has Duckgres's metrics, /health and /ready", async () => {
    const client = await server.connect();
    await client.query("CREATE TABLE kept (n int)");
    await client.query("SELECT nope");
    const series = await scrape(server);
    assert.deepEqual(
      [series.connections_open, series.query_duration_seconds_count, series.query_errors_total],
      [1, 2, 1],
    );
    assert.equal(series['flight_sessions_reaped_total{trigger="forced"}'], 0);
    const codes = await Promise.all(
      ["/health", "/ready", "/x"].map(async (path) => (await status(server, path)).status),
    );
    assert.deepEqual(codes, [200, 200, 404]);
  });

  test("a taken port is one line", async () => {
    const args = ["--port", String(server.port), "--metrics-port=0", "--log-level=warn"];
    const stderr = `duckgres: cannot listen on 127.0.0.1:${server.port} (port): the port is already in use\n`;
    assert.deepEqual(await runCommand([...args, "--mode=standalone"]), { code: 1, stdout: "", stderr });
  });

  test("a locked data file is one line, for the client and in the log", async (t) => {
    const second = await startServer({ config: { data_dir: server.dataDir } });
    t.after(() => second.stop());
    await assert.rejects(second.connect(), { severity: "FATAL", code: "55006", message: /^.*another process.*$/ });
    const { err } = await second.waitForLog(({ msg }) => msg.startsWith("cannot open the database"));
    assert.equal(err, undefined);
  });

  test("SIGTERM ends idle sessions, waits for transactions, checkpoints and exits 0", async () => {
    const [idle, finishing, lingering] = await Promise.all([1, 2, 3].map(() => server.connect()));
    await finishing.rows("BEGIN; INSERT INTO kept VALUES (1)");
    await lingering.rows("BEGIN; INSERT INTO kept VALUES (2)");
    await signalAndWait(server, "SIGTERM", /^shutting down/);
    assert.equal(await fatalCode(idle), "57P01");
    finishing.send(serialize.query("COMMIT"));
    assert.deepEqual(
      (await finishing.until("none")).map(({ type, code }) => code ?? type),
      ["C", "Z", "57P01"],
    );
    assert.equal((await status(server, "/ready")).status, 503);
    await assert.rejects(server.connect(), { code: "57P03" });
    assert.equal(await fatalCode(lingering), "57P01");
    assert.equal(await server.program.exited, 0);
    assert.equal(existsSync(join(server.dataDir, "postgres.duckdb.wal")), false);

    server.configure({ idle_timeout: "500ms" });
    await server.start();
    assert.deepEqual(await (await server.connect()).rows("SELECT n FROM kept"), [["1"]]);
  });

  test("idle_timeout ends a silent session", async () => {
    assert.equal(await fatalCode(await server.connect()), "57P05");
  });
});

test("off loopback, the default user's password is made up, printed once and kept as a verifier", async (t) => {
  const dataDir = temporaryFolder();
  const config = loadConfig(new Map(Object.entries({ host: "0.0.0.0", "data-dir": dataDir, config: "/dev/null" })), {});
  const print = t.mock.method(console, "log", () => {});
  await loadIdentity(config);
  const { credentials } = await loadIdentity(config);

  const printed = print.mock.calls.flatMap(
    (call) => /password for user postgres: (\w+)/.exec(call.arguments[0])?.[1] ?? [],
  );
  assert.equal(printed.length, 1);
  assert.equal(await credentials.of("postgres").matchesPassword(Buffer.from(printed[0])), true);
  assert.equal(await credentials.of("postgres").matchesPassword(Buffer.from("postgres")), false);
  assert.match(readFileSync(join(dataDir, "postgres.verifier"), "utf8"), /^SCRAM-SHA-256\$4096:\S+\n$/);
});
