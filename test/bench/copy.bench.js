import { readFileSync } from "node:fs";
import { join } from "node:path";
import { serialize } from "pg-protocol";
import { temporaryFolder } from "../support/index.js";
import { IN_PROCESS } from "./bench.js";
import { drain } from "./drain.js";
import { WIDE_COLUMNS, wideRows } from "./wide-table.js";

const MESSAGE_BYTES = 64 * 1024;
const RESET = `DROP TABLE IF EXISTS bench_copy; CREATE TABLE bench_copy (${WIDE_COLUMNS})`;
/** The memory check sends the data this many times over in one COPY. */
const REPEATS = 10;

function* copyIn(data, repeats = 1) {
  yield serialize.query("COPY bench_copy FROM STDIN (FORMAT csv)");
  for (let round = 0; round < repeats; round++) yield* data;
  yield serialize.copyDone();
}

export default async function copy(bench) {
  const count = Math.round(1_000_000 * bench.scale);
  const file = join(temporaryFolder(), "wide.csv");
  const toFile = `TO '${file}' (FORMAT csv, HEADER false)`;
  await bench.duckdb.run(`COPY (${wideRows(count)}) ${toFile}`);
  const csv = readFileSync(file);
  const data = Array.from({ length: Math.ceil(csv.length / MESSAGE_BYTES) }, (_, index) =>
    serialize.copyData(csv.subarray(index * MESSAGE_BYTES, (index + 1) * MESSAGE_BYTES)),
  );
  const measure = { count, unit: "rows", target: "2x" };

  await bench.compare("COPY in, CSV", measure, [
    ...(await bench.onEach((client) => ({
      before: () => client.rows(RESET),
      run: () => drain(client, copyIn(data), `COPY ${count}`),
    }))),
    [
      IN_PROCESS,
      {
        before: () => bench.duckdb.run(RESET),
        run: () => bench.duckdb.run(`COPY bench_copy FROM '${file}' (FORMAT csv, HEADER false)`),
      },
    ],
  ]);

  const copyOut = [serialize.query("COPY bench_copy TO STDOUT (FORMAT csv)")];
  await bench.compare("COPY out, CSV", measure, [
    ...(await bench.onEach((client) => () => drain(client, copyOut, `COPY ${count}`))),
    [IN_PROCESS, () => bench.duckdb.run(`COPY bench_copy ${toFile}`)],
  ]);

  const client = await bench.server.connect();
  await client.rows(RESET);
  const many = `COPY ${count * REPEATS}`;
  await bench.watchMemory(`COPY in, ${REPEATS} times the rows`, "flat", () =>
    drain(client, copyIn(data, REPEATS), many),
  );
  await bench.watchMemory(`COPY out, ${REPEATS} times the rows`, "flat", () => drain(client, copyOut, many));
  await bench.onEach((each) => each.rows("DROP TABLE bench_copy"));
}
