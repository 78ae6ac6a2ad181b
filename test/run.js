// Runs the test files of the named folders of test/, or of every folder that needs nothing but Node.js.
// With DUCKGRES_MODE set, it runs those that start a server in that mode. Arguments that start with a dash go to `node --test`.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join, sep } from "node:path";
import { fileURLToPath } from "node:url";

const NEED_OTHER_PROGRAMS = ["clients", "differential", "bench", "package"];
/** These start no server, choose its mode themselves, or test only how DuckDB and its files are opened. */
const SAME_IN_ANY_MODE = [
  "config/",
  "control/",
  "copy/parser",
  "engine/",
  "faults/clients",
  "faults/crash",
  "faults/exhaustion",
  "sandbox/table-references",
  "sql/function-list",
  "sql/literal-rows",
  "types/kernel",
  "types/round-trip",
  "types/row-encoder",
  "types/spellings",
  "wire/codec",
];

const root = fileURLToPath(new URL(".", import.meta.url));
const args = process.argv.slice(2);
const flags = args.filter((arg) => arg.startsWith("-"));
const areas = args.filter((arg) => !arg.startsWith("-"));
const isChosen = (area) => (areas.length > 0 ? areas.includes(area) : !NEED_OTHER_PROGRAMS.includes(area));
const isRepeat = (file) => process.env.DUCKGRES_MODE && SAME_IN_ANY_MODE.some((start) => file.startsWith(start));

const files = readdirSync(root, { recursive: true })
  .filter((file) => file.endsWith(".test.js") && isChosen(file.split(sep)[0]) && !isRepeat(file))
  .sort()
  .map((file) => join(root, file));
if (files.length === 0) {
  console.error(`no test files in: ${areas.join(", ")}`);
  process.exit(1);
}

const defaults = ["--test-reporter=spec", `--test-concurrency=${availableParallelism()}`, "--test-timeout=600000"];
const { status } = spawnSync(process.execPath, ["--test", ...defaults, ...flags, ...files], { stdio: "inherit" });
process.exit(status ?? 1);
