/**
 * `npm run bench -- [NAME…] [--scale N] [--runs N] [--url postgresql://…]`
 *
 * Starts the server and real PostgreSQL side by side, both over TLS, and prints ratios from this one run.
 * A benchmark is a file NAME.bench.js whose default export takes a `Bench` (see bench.js).
 */
import { readdirSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { parseArgs } from "node:util";
import { Bench } from "./bench.js";

const SUFFIX = ".bench.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    scale: { type: "string", default: "1" },
    runs: { type: "string", default: "3" },
    url: { type: "string", multiple: true, default: [] },
  },
});
const known = readdirSync(new URL(".", import.meta.url)).flatMap((file) =>
  file.endsWith(SUFFIX) ? file.slice(0, -SUFFIX.length) : [],
);
const unknown = positionals.filter((name) => !known.includes(name));
if (unknown.length > 0) {
  console.error(`no benchmark is called ${unknown.join(", ")}; there are: ${known.join(", ")}`);
  process.exit(1);
}
const [scale, runs] = [Number(values.scale), Number(values.runs)];
if (!(scale > 0 && Number.isInteger(runs) && runs > 0)) {
  console.error("--scale takes a positive number, and --runs a positive whole number");
  process.exit(1);
}

console.log(
  `${cpus().length} x ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node.js ${process.version}`,
);
const bench = await Bench.start({ scale, runs, urls: values.url });
try {
  for (const name of positionals.length > 0 ? positionals : known) {
    await (await import(`./${name}${SUFFIX}`)).default(bench);
  }
} finally {
  await bench.stop();
}
