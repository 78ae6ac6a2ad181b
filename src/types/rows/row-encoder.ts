import type { DuckDBDataChunk, DuckDBType } from "@duckdb/node-api";
import { int16Bytes, int32Bytes } from "../codecs/codec.js";
import type { FormatSettings, ValueType, WireFormat } from "../model.js";
import { formatBinary, formatText } from "../values.js";

export interface RowEncoder {
  /** The messages for rows `start` to `end` (exclusive), in pieces of bounded size. The caller owns each piece. */
  encode(chunk: DuckDBDataChunk, start: number, end: number): Iterable<Buffer>;
}

/** `actual` may have more columns than `columns`; those are not sent. `formats` has one entry per column. */
export function createRowEncoder(
  columns: readonly ValueType[],
  _actual: readonly DuckDBType[],
  formats: readonly WireFormat[],
  settings: FormatSettings,
): RowEncoder {
  return {
    *encode(chunk, start, end) {
      for (let row = start; row < end; row++) {
        const cells = columns.flatMap((type, index) => {
          const datum = chunk.getColumnVector(index).getItem(row);
          if (datum === null) return [int32Bytes(-1)];
          const bytes = formats[index]
            ? formatBinary(datum, type, settings)
            : Buffer.from(formatText(datum, type, settings));
          return [int32Bytes(bytes.length), bytes];
        });
        const body = Buffer.concat([int16Bytes([columns.length]), ...cells]);
        yield Buffer.concat([Buffer.from("D"), int32Bytes(body.length + 4), body]);
      }
    },
  };
}
