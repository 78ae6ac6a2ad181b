import type { DuckDBDataChunk, DuckDBType } from "@duckdb/node-api";
import bindings from "@duckdb/node-bindings";
import type { FormatSettings, ValueType, WireFormat } from "../model.js";
import { type Cells, isNull, SLACK, sliceOf, type WriteCell } from "./cells.js";
import { chooseCells } from "./choose-cells.js";

export interface RowEncoder {
  /** The messages for rows `start` to `end` (exclusive), in pieces of bounded size. The caller owns each piece. */
  encode(chunk: DuckDBDataChunk, start: number, end: number): Iterable<Buffer>;
}

/** One column of the rows that are being written. */
export interface LoadedColumn extends Cells {
  readonly validity: Uint8Array | null;
}

/** Frames a row's cells as one message. */
export type RowLayout = (columns: readonly LoadedColumn[]) => Cells;

/** A piece ends with the row that takes it past this. */
const PIECE_BYTES = 256 * 1024;

/** DataRow, or with CopyData's tag a row of binary COPY: a count, then each cell's length and bytes. */
export function countedLayout(tag: "D" | "d"): RowLayout {
  const tagByte = tag.charCodeAt(0);
  return (columns) => ({
    bound: columns.reduce((sum, { bound }) => sum + 4 + bound, 7),
    write(out, start, row) {
      let at = start + 7;
      for (let index = 0; index < columns.length; index++) {
        const column = columns[index];
        if (column === undefined || isNull(column.validity, row)) {
          out.setInt32(at, -1);
          at += 4;
        } else {
          const end = column.write(out, at + 4, row);
          out.setInt32(at, end - at - 4);
          at = end;
        }
      }
      out.setUint8(start, tagByte);
      out.setInt32(start + 1, at - start - 1);
      out.setInt16(start + 5, columns.length);
      return at;
    },
  });
}

const DATA_ROW = countedLayout("D");

/** `actual` may have more columns than `columns`; those are not sent. `formats` has one entry for each column. */
export function createRowEncoder(
  columns: readonly ValueType[],
  actual: readonly DuckDBType[],
  formats: readonly WireFormat[],
  settings: FormatSettings,
  layout = DATA_ROW,
): RowEncoder {
  const loaders = actual.flatMap((held, index) => {
    const type = columns[index];
    return type ? [chooseCells({ type, actual: held, format: formats[index] ?? 0, settings })] : [];
  });
  return {
    encode(chunk, start, end) {
      if (start >= end) return [];
      const loaded = loaders.map((load, index) => {
        const slice = sliceOf(bindings.data_chunk_get_vector(chunk.chunk, index), start, end);
        const { bound, write } = load(slice);
        return { bound, write, validity: slice.validity };
      });
      return new Pieces(chunk, layout(loaded), start, end);
    },
  };
}

class Pieces implements IterableIterator<Buffer> {
  constructor(
    /** Owns the memory that `rows` reads, so it must not be collected between two pieces. */
    readonly chunk: DuckDBDataChunk,
    private readonly rows: Cells,
    private row: number,
    private readonly end: number,
  ) {}

  [Symbol.iterator](): this {
    return this;
  }

  next(): IteratorResult<Buffer> {
    if (this.row >= this.end) return { done: true, value: undefined };
    const { bound, write } = this.rows;
    const piece = Buffer.allocUnsafe(Math.min((this.end - this.row - 1) * bound, PIECE_BYTES) + bound + SLACK);
    const length = this.fill(new DataView(piece.buffer, piece.byteOffset, piece.length), write);
    return { done: false, value: piece.subarray(0, length) };
  }

  private fill(out: DataView, write: WriteCell): number {
    let { row } = this;
    let at = 0;
    for (const { end } = this; row < end && at <= PIECE_BYTES; row++) at = write(out, at, row);
    this.row = row;
    return at;
  }
}
