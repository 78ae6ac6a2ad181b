import { setTimeout } from "node:timers/promises";
import { sync } from "../wire/messages.js";
import { IN_PROCESS } from "./bench.js";
import { drain, extendedQuery } from "./drain.js";
import { prepareRepeated } from "./small-queries.js";

const QUERIES = 2000;
/** The parameter keeps the server from answering out of its cache of constant queries. */
const TRIVIAL = "SELECT $1::int + 1";
/** The server's own evaluator has no floats. */
const IN_DUCKDB = "SELECT $1::int + 0.5::float8";
const LOOKUP = "SELECT label FROM bench_keyed WHERE id = $1::int";
const KEYED = `CREATE TABLE bench_keyed (id int PRIMARY KEY, label text);
  INSERT INTO bench_keyed SELECT n, 'row ' || n FROM generate_series(0, 100000) AS s(n)`;

/** Small statements, and what one busy session costs the others. */
export default async function latency(bench) {
  await bench.onEach((client) => client.rows(KEYED));
  await bench.duckdb.run(KEYED);
  const roundTrips = await bench.onEach((client) => async () => {
    for (let n = 0; n < QUERIES; n++) {
      client.send(sync);
      await client.until();
    }
  });
  await bench.compare("A round trip that does nothing", { count: QUERIES, unit: "trips" }, roundTrips);
  for (const [title, text] of [
    ["A prepared trivial query", TRIVIAL],
    ["A prepared trivial query that needs DuckDB", IN_DUCKDB],
    ["A prepared lookup by key", LOOKUP],
  ]) {
    const prepared = await bench.duckdb.prepare(text);
    const inProcess = async () => {
      for (let n = 0; n < QUERIES; n++) {
        prepared.bindInteger(1, n);
        await prepared.runAndReadAll();
      }
    };
    const works = await bench.onEach((client) => prepareRepeated(client, text, QUERIES));
    await bench.compare(title, { count: QUERIES, unit: "queries" }, [...works, [IN_PROCESS, inProcess]]);
  }
  await fairness(bench);
}

async function fairness({ server, scale }) {
  const [busy, other] = [await server.connect(), await server.connect()];
  const count = Math.round(20_000_000 * scale);
  // Ten times as much is refused as too large.
  const list = Array.from(
    { length: Math.round(250_000 * Math.min(scale, 1)) },
    (_, n) => `(${n}, 'the label of row ${n}', 0.25)`,
  );
  await busy.rows("CREATE TABLE bench_listed (id int, label text, share numeric(5,2))");
  const insert = `INSERT INTO bench_listed VALUES ${list.join(", ")}`;
  const works = {
    "streams 20 M rows": () =>
      drain(busy, extendedQuery(`SELECT n, n::text FROM generate_series(1, ${count}) n`), `SELECT ${count}`),
    "sends 10 MB of SQL": () => busy.rows(insert),
  };
  console.log("\nA trivial query while another session works (target: 99th percentile under 50 ms)");
  const ask = await prepareRepeated(other, IN_DUCKDB, 1);
  for (const [name, work] of Object.entries(works)) {
    const times = [];
    const state = { working: true };
    const done = work().finally(() => Object.assign(state, { working: false }));
    while (state.working) {
      const start = performance.now();
      await ask();
      times.push(performance.now() - start);
      await setTimeout(2);
    }
    await done;
    times.sort((a, b) => a - b);
    const at = (share) => times[Math.floor(share * (times.length - 1))].toFixed(1);
    console.log(`  ${name.padEnd(24)}median ${at(0.5)} ms, 99th percentile ${at(0.99)} ms, longest ${at(1)} ms`);
  }
}
