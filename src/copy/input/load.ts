import type { Connection } from "../../engine/index.js";
import type { QueryPlan } from "../../sql/index.js";
import { type ParsedChunk, withFeed } from "./feed.js";
import { RowParser } from "./parser.js";
import { PendingBytes } from "./pending.js";
import { locateRefusal } from "./refusals.js";
import type { Target } from "./rows.js";

/** One of DuckDB's row groups, which it compresses and writes out as soon as it is full. */
const BATCH_ROWS = 122_880;
const BATCH_BYTES = 32 * 1024 * 1024;
/** The longest stretch that is read without letting other sessions, and DuckDB's calls for rows, have their turn. */
const SLICE_BYTES = 256 * 1024;

/** Puts PostgreSQL's words, such as a constraint's name, into an error of DuckDB's. */
export type Explain = (error: unknown) => unknown;

/** Reads COPY data and stores it with `plan`, one batch while the next is read. Gives the number of rows stored. */
export async function loadRows(
  target: Target,
  plan: QueryPlan,
  connection: Connection,
  data: AsyncIterable<Buffer> | Iterable<Buffer>,
  explain: Explain,
): Promise<number> {
  const batches = new Batches(target, plan, connection, explain);
  const parser = new RowParser(target, (chunk, bytes) => batches.add(chunk, bytes));
  const pending = new PendingBytes(target.options);
  try {
    for await (const message of data) {
      for (let start = 0; start < message.length; start += SLICE_BYTES) {
        if (!pending.add(message.subarray(start, start + SLICE_BYTES))) continue;
        pending.consume((bytes) => parser.parse(bytes, false));
        await batches.storeIfFull();
      }
    }
    pending.consume((bytes) => parser.parse(bytes, true));
    await batches.store();
  } finally {
    // If an earlier row failed in DuckDB, that is the error to report.
    await batches.settled();
  }
  return batches.stored;
}

class Batches {
  stored = 0;
  private chunks: ParsedChunk[] = [];
  private rows = 0;
  private bytes = 0;
  private storing: Promise<void> = Promise.resolve();

  constructor(
    private readonly target: Target,
    private readonly plan: QueryPlan,
    private readonly connection: Connection,
    private readonly explain: Explain,
  ) {}

  add(chunk: ParsedChunk, bytes: number): void {
    this.chunks.push(chunk);
    this.rows += chunk.lines.length;
    this.bytes += bytes;
  }

  storeIfFull(): Promise<void> {
    if (this.rows >= BATCH_ROWS || this.bytes >= BATCH_BYTES) return this.store();
    return new Promise((resolve) => setImmediate(resolve));
  }

  /** Waits for the batch before, and starts on this one. */
  async store(): Promise<void> {
    await this.storing;
    if (this.rows === 0) return;
    const { chunks } = this;
    this.chunks = [];
    this.rows = 0;
    this.bytes = 0;
    this.storing = this.insert(chunks).catch(async (error) => {
      throw locateRefusal(await this.explain(error), this.target, chunks);
    });
    this.storing.catch(() => {});
  }

  settled(): Promise<void> {
    return this.storing;
  }

  private insert(chunks: ParsedChunk[]): Promise<void> {
    const { plan, connection } = this;
    const types = this.target.columns.map(({ type }) => type);
    return withFeed(connection.context, { types, chunks }, async () => {
      for (const sql of plan.before) await connection.run(sql);
      const [[count] = []] = await connection.rows(plan.sql);
      for (const sql of plan.after) await connection.run(sql);
      this.stored += Number(count);
    });
  }
}
