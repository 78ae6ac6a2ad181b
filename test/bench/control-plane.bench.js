import { startServer } from "../support/index.js";
import { drain, extendedQuery } from "./drain.js";
import { prepareRepeated } from "./small-queries.js";
import { WIDE_COLUMNS, wideRows } from "./wide-table.js";

const MODES = ["standalone", "control-plane"];
const TRIVIAL_QUERIES = 5000;

/** What the relay through a worker costs. */
export default async function controlPlane(bench) {
  const count = Math.round(2_000_000 * bench.scale);
  const servers = await Promise.all(MODES.map((mode) => startServer({ args: ["--mode", mode] })));
  try {
    const clients = await Promise.all(servers.map((server) => server.connect()));
    for (const client of clients) {
      await client.rows(`CREATE TABLE wide (${WIDE_COLUMNS}); INSERT INTO wide ${wideRows(count)}`);
      await client.rows("CHECKPOINT");
    }
    const inEach = (work) => MODES.map((mode, index) => [mode, () => work(clients[index])]);

    const stream = (client) => drain(client, extendedQuery("SELECT * FROM wide"), `SELECT ${count}`);
    const streamed = await bench.compare("Wide rows, by mode", { count, unit: "rows", target: "70%" }, inEach(stream));
    console.log(`  the control plane keeps ${Math.round((100 * streamed.get(MODES[0])) / streamed.get(MODES[1]))}%`);

    const measure = { count: TRIVIAL_QUERIES, unit: "queries", target: "at most 150 µs more" };
    const repeated = await Promise.all(
      clients.map((client) => prepareRepeated(client, "SELECT $1::int", TRIVIAL_QUERIES)),
    );
    const asked = await bench.compare(
      "A prepared trivial query, by mode",
      measure,
      MODES.map((mode, index) => [mode, repeated[index]]),
    );
    const extra = (1e6 * (asked.get(MODES[1]) - asked.get(MODES[0]))) / TRIVIAL_QUERIES;
    console.log(`  the control plane adds ${Math.round(extra)} µs`);
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
}
