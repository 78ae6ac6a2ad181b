import { FlightClient } from "../flight/client.js";
import { drain, extendedQuery, flightDrainer } from "./drain.js";
import { WIDE_QUERY, wideTable } from "./wide-table.js";

/** The wide table by Flight SQL, against the binary format of PostgreSQL's protocol. Both clients only drain bytes. */
export default async function flight(bench) {
  const count = await wideTable(bench);
  const { flightPort } = bench.server.listening;
  const client = await new FlightClient(flightPort).handshake();
  const drainer = await flightDrainer(flightPort, client.headers);
  const byFlight = async () =>
    drainer.drain(client.ticketOf(await client.info("CommandStatementQuery", { query: WIDE_QUERY })));
  const works = await bench.onEach((raw) => () => drain(raw, extendedQuery(WIDE_QUERY, true), `SELECT ${count}`));
  const measure = { count, unit: "rows", target: "faster than PostgreSQL's protocol" };
  await bench.compare("Wide rows by Flight SQL", measure, [...works, ["duckgres-ts, Flight SQL", byFlight]]);
  drainer.close();
  await client.action("CloseSession");
  client.close();
}
