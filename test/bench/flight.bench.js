import { FlightClient } from "../flight/client.js";
import { drain, extendedQuery } from "./drain.js";
import { wideTable } from "./wide-table.js";

const QUERY = "SELECT * FROM bench_wide";

/** The wide table by Flight SQL, against the binary format of PostgreSQL's protocol. Both clients only drain bytes. */
export default async function flight(bench) {
  const count = await wideTable(bench);
  const client = await new FlightClient(bench.server.listening.flightPort).handshake();
  const byFlight = async () => {
    const info = await client.info("CommandStatementQuery", { query: QUERY });
    for await (const _message of client.open("DoGet", [client.ticketOf(info)]));
  };
  const works = await bench.onEach((raw) => () => drain(raw, extendedQuery(QUERY, true), `SELECT ${count}`));
  const measure = { count, unit: "rows", target: "faster than PostgreSQL's protocol" };
  await bench.compare("Wide rows by Flight SQL", measure, [...works, ["duckgres-ts, Flight SQL", byFlight]]);
  await client.action("CloseSession");
  client.close();
}
