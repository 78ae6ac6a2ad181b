import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { pythonEnvironment } from "../clients/install.js";
import { WIDE_QUERY, wideTable } from "./wide-table.js";

const SCRIPT = fileURLToPath(new URL("adbc.py", import.meta.url));
const PACKAGES = ["adbc-driver-flightsql==1.13.0", "adbc-driver-postgresql==1.13.0", "pyarrow==26.0.1"];

/** The wide table into Arrow batches in Python, by ADBC's drivers for the two protocols. It needs python3 with pip. */
export default async function adbc(bench) {
  const count = await wideTable(bench);
  const env = { ...process.env, ...(await pythonEnvironment("adbc-bench", PACKAGES)) };
  const urls = [
    ...[...bench.endpoints].map(([name, endpoint]) => [name, endpoint.url()]),
    ["duckgres-ts, Flight SQL", `grpc+tls://127.0.0.1:${bench.server.listening.flightPort}`],
  ];
  const readers = [];
  const works = urls.map(([name, url]) => {
    const reader = spawn("python3", [SCRIPT, url, WIDE_QUERY], { env, stdio: ["pipe", "pipe", "inherit"] });
    const lines = createInterface(reader.stdout)[Symbol.asyncIterator]();
    readers.push(reader);
    const read = async () => {
      reader.stdin.write("\n");
      const { value } = await lines.next();
      if (Number(value) !== count) throw new Error(`${name} gave ${value} rows of ${count}`);
    };
    return [name, read];
  });
  const measure = { count, unit: "rows", target: "Flight SQL is the fastest" };
  await bench.compare("Wide rows as Arrow, with ADBC", measure, works).finally(() => {
    for (const { stdin } of readers) stdin.end();
  });
}
