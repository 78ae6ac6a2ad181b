import { setImmediate as nextTurn } from "node:timers/promises";
import { accountForGarbage, type Connection } from "../../engine/index.js";
import type { PgError } from "../../errors.js";
import type { QueryPlan } from "../../sql/index.js";
import { Arena } from "../../types/rows/arena.js";
import { withFeed } from "./feed.js";
import { type Batch, RowParser } from "./parser.js";
import { PendingBytes } from "./pending.js";
import { locateRefusal } from "./refusals.js";
import { RowLines } from "./row-lines.js";
import { located, type Target } from "./rows.js";

/** The longest stretch that is read without letting other sessions, and DuckDB's calls for rows, have their turn. */
const SLICE_BYTES = 256 * 1024;

/** The socket and the framing each leave a buffer behind. */
const COPIES_ON_ARRIVAL = 2;

/** Puts PostgreSQL's words, such as a constraint's name, into an error of DuckDB's. */
export type Explain = (error: unknown) => unknown;

export interface Loaded {
  /** How many rows were stored. */
  readonly count: number;
  /** Adds the line to an error about the row that has so many stored after it. */
  locate(error: PgError, rowsAfter: number): unknown;
}

/** Left by the last COPY for the next, unless they are collected first. Making one is slow. */
let spares: WeakRef<Arena>[] = [];

function emptyBatch(arena = spares.pop()?.deref() ?? new Arena()): Batch {
  arena.clear();
  return { arena, chunks: [], full: false };
}

/** Reads COPY data and stores it with `plan`, one batch while the next is read. */
export async function loadRows(
  target: Target,
  plan: QueryPlan,
  connection: Connection,
  data: AsyncIterable<Buffer> | Iterable<Buffer>,
  explain: Explain,
): Promise<Loaded> {
  const parser = new RowParser(target);
  const pending = new PendingBytes(target.options);
  const types = target.columns.map(({ type }) => type);
  let batch = emptyBatch();
  let stored = 0;
  const lines = new RowLines();
  /** Resolves to the arena of the batch that is being stored. */
  let storing: Promise<Arena | undefined> = Promise.resolve(undefined);

  async function store({ arena, chunks }: Batch): Promise<Arena> {
    for (const chunk of chunks) lines.add(chunk.lines);
    try {
      await withFeed(connection.context, { types, chunks }, async () => {
        for (const sql of plan.before) await connection.run(sql);
        const [[count] = []] = await connection.rows(plan.sql);
        for (const sql of plan.after) await connection.run(sql);
        stored += Number(count);
      });
      return arena;
    } catch (error) {
      throw locateRefusal(await explain(error), target, chunks);
    }
  }

  async function read(last: boolean): Promise<void> {
    for (;;) {
      pending.consume((bytes) => parser.parse(bytes, last, batch));
      if (!batch.full) return;
      const free = await storing;
      storing = store(batch);
      storing.catch(() => {});
      batch = emptyBatch(free);
    }
  }

  try {
    for await (const message of data) {
      accountForGarbage(message.length * COPIES_ON_ARRIVAL);
      for (let start = 0; start < message.length; start += SLICE_BYTES) {
        if (!pending.add(message.subarray(start, start + SLICE_BYTES))) continue;
        await read(false);
        await nextTurn();
      }
    }
    await read(true);
  } finally {
    // If an earlier row failed in DuckDB, that is the error to report.
    await storing;
  }
  if (batch.chunks.length > 0) await store(batch);
  spares = [await storing, batch.arena].flatMap((arena) => (arena ? new WeakRef(arena) : []));
  return {
    count: stored,
    locate(error, rowsAfter) {
      // Once WHERE has dropped a row, the others' places are unknown.
      const line = stored === lines.count ? lines.lineOf(stored - 1 - rowsAfter) : undefined;
      return line === undefined ? error : located(error, `COPY ${target.table}, line ${line}`);
    },
  };
}
