// Installs the Debian packages that the clients need, runs the tests of every folder here and of test/differential,
// and prints a table of clients by suite. Arguments choose folders: `npm run test:clients -- psql pgjdbc`.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename, dirname, join } from "node:path";
import { text } from "node:stream/consumers";
import { run } from "node:test";
import { spec } from "node:test/reporters";
import { fileURLToPath } from "node:url";
import { installDebianPackages } from "./install.js";

const FILE_TIMEOUT_MS = 600_000;
/** These start first, so that none of them is left running alone at the end. */
const SLOW_TO_INSTALL = ["dbt", "pgx", "tokio-postgres"];

const here = fileURLToPath(new URL(".", import.meta.url));
const chosen = process.argv.slice(2);
const folders = [
  ...readdirSync(here, { withFileTypes: true }).flatMap((entry) => (entry.isDirectory() ? join(here, entry.name) : [])),
  join(here, "../differential"),
].filter((folder) => existsSync(folder) && (chosen.length === 0 || chosen.includes(basename(folder))));
const files = folders.flatMap((folder) =>
  readdirSync(folder).flatMap((file) => (file.endsWith(".test.js") ? join(folder, file) : [])),
);
if (files.length === 0) throw new Error(`no test files in: ${chosen.join(", ")}`);

const lists = [here, ...folders].map((folder) => join(folder, "packages.txt")).filter(existsSync);
await installDebianPackages(lists.flatMap((list) => readFileSync(list, "utf8").split("\n")));

/** By client, then by suite: whether it passed. A suite is a top-level test. */
const results = new Map(files.map((file) => [basename(dirname(file)), new Map()]));
const totals = { passed: 0, failed: 0 };

/** Prints a file's report in one piece, when it has ended. */
async function runFile(file) {
  const client = basename(dirname(file));
  const note = (passed, { name, nesting, details }) => {
    if (details.type !== "suite") totals[passed ? "passed" : "failed"]++;
    if (nesting === 0) results.get(client).set(name, passed);
  };
  const tests = run({ files: [file], timeout: FILE_TIMEOUT_MS });
  tests.on("test:pass", (test) => note(true, test)).on("test:fail", (test) => note(false, test));
  const report = await text(tests.compose(new spec()));
  console.log(`# ${client}\n${report.replace(/^ℹ .*\n/gm, "")}`);
}

/** The suites that several clients have get a column each, and the rest share the last. */
function table() {
  const names = [...results.values()].flatMap((suites) => [...suites.keys()]);
  const shared = ["queries", "catalog", "features"].filter((name) => names.includes(name));
  const rows = [...results].map(([client, suites]) => {
    const others = [...suites].filter(([name]) => !shared.includes(name)).map(([, passed]) => passed);
    const verdict = (passed) => (passed === undefined ? "-" : passed ? "ok" : "FAILED");
    const summary = `${verdict(others.every(Boolean))} (${others.filter(Boolean).length} of ${others.length})`;
    return [client, ...shared.map((name) => verdict(suites.get(name))), others.length > 0 ? summary : "-"];
  });
  const lines = [["client", ...shared, "other"], ...rows];
  return lines
    .map(([client, ...cells]) => client.padEnd(18) + cells.map((cell) => cell.padEnd(10)).join(""))
    .join("\n");
}

// One more than the cores, because much of the time goes to downloads.
const isSlow = (file) => SLOW_TO_INSTALL.includes(basename(dirname(file)));
const waiting = files.toSorted((a, b) => isSlow(b) - isSlow(a));
const lanes = Array.from({ length: availableParallelism() + 1 }, async () => {
  while (waiting.length > 0) await runFile(waiting.shift());
});
await Promise.all(lanes);

console.log(`${table()}\n\n${totals.passed} passed, ${totals.failed} failed`);
process.exitCode = totals.failed > 0 || totals.passed === 0 ? 1 : 0;
