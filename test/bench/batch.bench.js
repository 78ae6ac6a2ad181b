import { fileURLToPath } from "node:url";
import { pythonEnvironment } from "../clients/install.js";
import { currentDriver, javaCommand } from "../clients/pgjdbc/driver.js";
import { converse } from "./converse.js";

const RESET = `DROP TABLE IF EXISTS bench_batch;
  CREATE TABLE bench_batch (id bigint, label text, price numeric(12,2), moment timestamp)`;

/** Prepared INSERTs in one transaction, as real drivers batch them. It needs Java, Maven, and python3 with pip. */
export default async function batch(bench) {
  const count = Math.round(10_000 * bench.scale);
  const jdbc = await javaCommand(await currentDriver(), "Batch");
  const python = await pythonEnvironment("psycopg3", ["psycopg[binary]==3.3.9"]);
  const drivers = [
    ["pgjdbc's executeBatch", [...jdbc, "reWriteBatchedInserts=false"]],
    ["pgjdbc's executeBatch, rewritten to 128 rows a statement", [...jdbc, "reWriteBatchedInserts=true"]],
    ["psycopg's executemany", ["python3", fileURLToPath(new URL("batch.py", import.meta.url))], python],
  ];
  for (const [title, command, variables] of drivers) {
    const works = await bench.onEach(async (owner, endpoint) => {
      const driver = converse(command, endpoint, variables);
      const work = { driver, before: () => owner.rows(RESET), run: () => driver.ask(`${count}\n`) };
      // The driver's start and login are not timed.
      await work.before().then(work.run);
      return work;
    });
    await bench.compare(title, { count, unit: "rows", target: "0.33x" }, works);
    await Promise.all(works.map(([, { driver }]) => driver.end()));
  }
}
