import type { DuckDBDataChunk, DuckDBType } from "@duckdb/node-api";
import bindings from "@duckdb/node-bindings";
import { spareBuffer } from "../../wire/index.js";
import type { FormatSettings, ValueType, WireFormat } from "../model.js";
import { Arena, ArenaFull } from "./arena.js";
import { chooseLoad } from "./choose-load.js";
import { bareLayout, countedLayout, type RowLayout, type RowWriter } from "./layouts.js";
import type { Load } from "./load.js";
import { type Slice, sliceOf } from "./vectors.js";

export interface RowEncoder {
  /** The messages for rows `start` to `end` (exclusive), in pieces of bounded size. The caller owns each piece, and may `recycle` it. */
  encode(chunk: DuckDBDataChunk, start: number, end: number): Iterable<Buffer>;
}

/** A piece ends with the rows that take it past this. */
const PIECE_BYTES = 112 * 1024;
/** So many are written at once, as another result can take the shared arena whenever one is handed over. */
const PIECES_AT_ONCE = 5;
const SHARED_BYTES = 16 * 1024 * 1024;
const DATA_ROW = countedLayout("D");

/** For all sessions of the process. A row that does not fit gets an arena of its own. */
let shared: Arena | undefined;

/** `actual` may have more columns than `columns`; those are not sent. `formats` has one entry for each column. */
export function createRowEncoder(
  columns: readonly ValueType[],
  actual: readonly DuckDBType[],
  formats: readonly WireFormat[],
  settings: FormatSettings,
  layout = DATA_ROW,
): RowEncoder {
  const loads = actual.flatMap((held, index) => {
    const type = columns[index];
    return type ? [chooseLoad({ type, actual: held, format: formats[index] ?? 0, settings })] : [];
  });
  return {
    encode(chunk, start, end) {
      const slice = (index: number, from: number, to: number) =>
        sliceOf(bindings.data_chunk_get_vector(chunk.chunk, index), from, to);
      return writePieces({ loads, slice, layout }, start, end);
    },
  };
}

/** One column's values end to end, and where each one begins and ends. */
export function encodeValues(load: Load, slice: Slice): { pieces: Buffer[]; offsets: Int32Array } {
  const offsets = new Int32Array(slice.end - slice.start + 1);
  const job: Job = {
    loads: [load],
    slice: (_index, start, end) => ({ ...slice, start, end }),
    layout: bareLayout(offsets, slice.start),
  };
  return { pieces: [...writePieces(job, slice.start, slice.end)], offsets };
}

interface Job {
  readonly loads: readonly Load[];
  slice(column: number, start: number, end: number): Slice;
  readonly layout: RowLayout;
}

interface Batch {
  readonly arena: Arena;
  readonly writer: RowWriter;
  readonly output: number;
  readonly end: number;
}

function* writePieces(job: Job, start: number, end: number): Generator<Buffer> {
  let batch: Batch | undefined;
  let count = end - start;
  for (let row = start; row < end; ) {
    if (!batch || row === batch.end || batch.arena.owner !== job) {
      batch = loadBatch(job, row, Math.min(row + count, end));
      count = batch.end - row;
    }
    const { arena, writer, output } = batch;
    const pieces: Buffer[] = [];
    while (row < batch.end && pieces.length < PIECES_AT_ONCE) {
      const piece = spareBuffer(writer.write(row, batch.end, output, output + PIECE_BYTES) - output);
      arena.bytes.copy(piece, 0, output, output + piece.length);
      pieces.push(piece);
      row = arena.kernel.nextRow.value;
    }
    // The arena must not keep a chunk alive.
    if (row === batch.end) arena.clear();
    yield* pieces;
  }
}

/** As many of the rows as fit. */
function loadBatch(job: Job, start: number, end: number): Batch {
  shared ??= new Arena(SHARED_BYTES);
  try {
    return loadInto(shared, job, start, end);
  } catch (error) {
    shared.clear();
    if (!(error instanceof ArenaFull)) throw error;
  }
  return end - start > 1
    ? loadBatch(job, start, start + Math.ceil((end - start) / 4))
    : loadInto(new Arena(), job, start, end);
}

function loadInto(arena: Arena, job: Job, start: number, end: number): Batch {
  arena.clear(job);
  const columns = job.loads.map((load, index) => load(arena, job.slice(index, start, end)));
  arena.freeAbsorbed();
  const writer = job.layout(arena, columns);
  return { arena, writer, output: arena.allocate(PIECE_BYTES + writer.excess), end };
}
