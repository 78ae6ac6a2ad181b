import { evaluate } from "../../catalog/index.js";
import type { ResultColumn } from "../../sql/index.js";
import type { Backend } from "../backend.js";
import { listedRows, slicer } from "../rows/batch.js";
import type { Invocation, Result } from "./command.js";
import { type Reading, read } from "./execution.js";
import { provide } from "./needs.js";

/** Runs a query that reads no table of a user's: in the catalog's own evaluator if that takes it, and otherwise in DuckDB. */
export async function readCatalog(
  backend: Backend,
  invocation: Invocation,
  reading: Reading,
  columns: readonly ResultColumn[],
): Promise<Result> {
  const { sql, needs, footprint } = reading;
  const { context, database } = backend.connection;
  await provide(backend, needs);
  await backend.transaction.read(footprint, needs.clock);
  const parse = (text: string) => database.inspector.syntaxTree(text);
  const answer = context && (await evaluate({ sql, values: invocation.values, columns }, context, parse));
  if (answer?.kind !== "rows") return read(backend, invocation, reading);
  backend.running.check();
  return { tag: "SELECT", counted: true, rows: listedRows(answer.chunks.map(slicer(columns, answer.types))) };
}
