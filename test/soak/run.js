/**
 * `npm run soak -- [--mode MODE] [--minutes N] [--clients N] [WORKLOAD…]`
 *
 * Runs mixed work, and fails if the server's memory, descriptors, threads or files keep growing. Needs Linux's /proc.
 * In mode `control-plane` the workers count too.
 */
import { readdirSync, readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { freePort, RawClient, startServer, temporaryFolder, waitFor } from "../support/index.js";
import { SETUP, WORKLOADS } from "./workloads.js";

const ROUNDS = 12;
/** How far the last third's mean may lie above the middle third's. The first third warms up. */
const TOLERANCE = { megabytes: 30, descriptors: 2, threads: 2, files: 0 };

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    mode: { type: "string", default: "standalone" },
    minutes: { type: "string", default: "5" },
    clients: { type: "string", default: "4" },
  },
});
const names = positionals.length > 0 ? positionals : Object.keys(WORKLOADS);
if (!(values.minutes > 0 && values.clients > 0 && names.every((name) => name in WORKLOADS))) {
  console.error(
    `--minutes and --clients take positive numbers; the workloads are ${Object.keys(WORKLOADS).join(", ")}`,
  );
  process.exit(1);
}

const temporary = temporaryFolder();
const server = await startServer({
  config: { mode: values.mode, memory_limit: "256MB", flight_port: await freePort() },
  env: { TMPDIR: temporary },
});
const watcher = await server.connect();
await watcher.rows(SETUP);
let sessions = 0;

async function work(until) {
  while (Date.now() < until) {
    const n = sessions++;
    const client = await RawClient.connect(server.clientOptions());
    await WORKLOADS[names[n % names.length]](client, n, server);
    client.destroy();
  }
}

/** Taken at rest, so that only what was left behind counts. */
async function measure() {
  await waitFor(
    async () => (await watcher.value("SELECT count(*) FROM pg_stat_activity")) === "1",
    "the sessions to end",
  );
  const workers = server.logs.flatMap(({ msg, worker }) => (msg === "worker started" ? worker : []));
  const total = (read) => [server.pid, ...workers].reduce((sum, pid) => sum + read(`/proc/${pid}`), 0);
  const field = (name) => (folder) =>
    Number(new RegExp(`${name}:\\s+(\\d+)`).exec(readFileSync(`${folder}/status`, "utf8"))[1]);
  const files = [server.dataDir, temporary].flatMap((folder) => readdirSync(folder, { recursive: true }));
  return {
    megabytes: Math.round(total(field("VmRSS")) / 1024),
    descriptors: total((folder) => readdirSync(`${folder}/fd`).length),
    threads: total(field("Threads")),
    files: files.filter((file) => !file.endsWith(".wal")).length,
  };
}

const row = (cells) => console.log(cells.map((cell) => String(cell).padStart(13)).join(""));
const readings = [];
row(["sessions", ...Object.keys(TOLERANCE)]);
for (let round = 0; round < ROUNDS; round++) {
  const until = Date.now() + (values.minutes * 60_000) / ROUNDS;
  await Promise.all(Array.from({ length: Number(values.clients) }, () => work(until)));
  readings.push(await measure());
  row([sessions, ...Object.values(readings.at(-1))]);
}
await server.stop();

function meanOfThird(index, key) {
  const third = readings.slice((index * ROUNDS) / 3, ((index + 1) * ROUNDS) / 3);
  return third.reduce((sum, reading) => sum + reading[key], 0) / third.length;
}

const problems = [
  ...Object.entries(TOLERANCE)
    .filter(([key, tolerance]) => meanOfThird(2, key) > meanOfThird(1, key) + tolerance)
    .map(([key]) => `${key} keep growing`),
  ...server.logs.filter(({ level }) => level === "error").map((record) => JSON.stringify(record)),
];
console.log(problems.length > 0 ? problems.join("\n") : "flat");
process.exitCode = problems.length > 0 ? 1 : 0;
