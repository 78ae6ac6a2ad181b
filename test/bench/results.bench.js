import { IN_PROCESS } from "./bench.js";
import { drain, extendedQuery } from "./drain.js";
import { WIDE_QUERY, wideTable } from "./wide-table.js";

/** Wide rows to a client that only drains bytes. DuckDB in process only hands over its chunks. */
export default async function results(bench) {
  const count = await wideTable(bench);
  const fetchChunks = async () => {
    const result = await bench.duckdb.stream(WIDE_QUERY);
    while ((await result.fetchChunk())?.rowCount > 0);
  };
  for (const format of ["text", "binary"]) {
    const messages = extendedQuery(WIDE_QUERY, format === "binary");
    const works = await bench.onEach((client) => () => drain(client, messages, `SELECT ${count}`));
    await bench.compare(`Wide rows, ${format}`, { count, unit: "rows", target: "2x" }, [
      ...works,
      [IN_PROCESS, fetchChunks],
    ]);
  }
}
