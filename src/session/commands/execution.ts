import { createHash } from "node:crypto";
import type { DuckDBDataChunk, DuckDBType } from "@duckdb/node-api";
import type { ResultStream } from "../../engine/index.js";
import { PgError } from "../../errors.js";
import type { QueryPlan, ResultColumn } from "../../sql/index.js";
import type { Datum, TypedDatum } from "../../types/index.js";
import type { Backend } from "../backend.js";
import { listedRows, type RowSource, type Slice, slicer, streamedRows } from "../rows/batch.js";
import type { Footprint } from "../transaction/footprint.js";
import type { Work } from "../transaction/journal.js";
import type { Invocation, Result } from "./command.js";
import { type Needs, provide } from "./needs.js";

/** How the queries of both tiers run in DuckDB. */

const DATA_EXCEPTION_CLASS = "22";

export interface Reading extends Pick<QueryPlan, "sql" | "attempt"> {
  readonly footprint: Footprint;
  readonly needs: Needs;
  readonly bounded: boolean;
  readonly repeatable: boolean;
  columns(stream: ResultStream): readonly ResultColumn[];
  /** Gives the rows without DuckDB, if it can. */
  shortcut?(): Promise<RowSource | undefined>;
}

export async function read(backend: Backend, { values, portal }: Invocation, reading: Reading): Promise<Result> {
  const { footprint, needs, bounded, repeatable } = reading;
  await provide(backend, needs);
  await backend.transaction.read(footprint, needs.clock);
  const rows = reading.shortcut && (await reading.shortcut());
  backend.running.check();
  if (rows) return { tag: "SELECT", counted: true, rows };
  const stream = await startStream(backend, reading, (sql) =>
    backend.connection.stream(sql, values, { bounded, repeatable, onDisplace: () => portal.hold() }),
  );
  const columns = reading.columns(stream);
  backend.portals.streaming = portal;
  return { tag: "SELECT", counted: true, rows: streamedRows(stream, columns, backend.running) };
}

const failedAttempts = new WeakSet<object>();

/** An error would abort DuckDB's transaction, so an attempt is made only where none is open. */
async function startStream(
  { transaction, running }: Backend,
  { sql, attempt, repeatable }: Reading,
  start: (sql: string) => Promise<ResultStream>,
): Promise<ResultStream> {
  if (!attempt || !repeatable || transaction.engine.open || failedAttempts.has(attempt)) return start(sql);
  try {
    return await start(attempt.sql);
  } catch (error) {
    if (!(error instanceof PgError && error.code.startsWith(DATA_EXCEPTION_CLASS))) throw error;
    failedAttempts.add(attempt);
    running.check();
    return start(sql);
  }
}

/** The rows that a write returns, or else how many it changed. No count leaves the tag bare. */
export type Written =
  | {
      readonly chunks: readonly DuckDBDataChunk[];
      readonly columns: readonly ResultColumn[];
      readonly types: readonly DuckDBType[];
    }
  | { readonly count: number | undefined };

export interface Writing {
  /** Without the count. */
  readonly tag: string;
  readonly footprint: Footprint;
  readonly needs: Needs;
  readonly kind?: Work["kind"];
  /** What `run` holds on to: that many bytes of SQL, and these values. */
  readonly size: number;
  readonly values: readonly Pick<TypedDatum, "datum">[];
  run(): Promise<Written>;
}

export async function write(backend: Backend, writing: Writing): Promise<Result> {
  const { tag, footprint, needs, kind, size, values } = writing;
  await provide(backend, needs);
  // The journal keeps `run`, but must not keep the rows.
  const latest: { result?: Result; taken?: boolean } = {};
  const run = async () => {
    const written = await writing.run();
    const deliver = (result: Result) => Object.assign(latest, { result: latest.taken ? undefined : result });
    if ("count" in written) {
      deliver({ tag: written.count === undefined ? tag : `${tag} ${written.count}` });
      return String(written.count);
    }
    const slices = written.chunks.map(slicer(written.columns, written.types));
    deliver({ tag, counted: true, rows: listedRows(slices) });
    return digest(backend, slices, written.columns.length);
  };
  const bytes = () => values.reduce((sum, { datum }) => sum + sizeOf(datum), size);
  await backend.transaction.write({ footprint, kind, run, bytes }, needs.clock);
  const { result = { tag } } = latest;
  Object.assign(latest, { result: undefined, taken: true });
  return result;
}

export async function readWhole(stream: ResultStream): Promise<DuckDBDataChunk[]> {
  const chunks: DuckDBDataChunk[] = [];
  for (let chunk = await stream.next(); chunk; chunk = await stream.next()) chunks.push(chunk);
  return chunks;
}

/** Encoding the rows also finds any that the client's encoding cannot hold, while the write can still be undone. */
async function digest({ settings, running }: Backend, slices: readonly Slice[], columnCount: number): Promise<string> {
  const hash = createHash("sha1");
  const format = { formats: new Array(columnCount).fill(0), settings: settings.effective.format };
  for (const { batch, from, to } of slices) {
    for (const piece of batch.encode(format, from, to)) hash.update(piece);
    await running.settle();
  }
  return hash.digest("base64");
}

const BYTES_PER_VALUE = 64;

function sizeOf(datum: Datum): number {
  if (typeof datum === "string") return BYTES_PER_VALUE + datum.length;
  if (typeof datum !== "object" || datum === null) return BYTES_PER_VALUE;
  if ("bytes" in datum) return BYTES_PER_VALUE + datum.bytes.length;
  return "items" in datum ? datum.items.reduce<number>((sum, item) => sum + sizeOf(item), 0) : BYTES_PER_VALUE;
}
