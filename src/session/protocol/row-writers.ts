import { PgError, SqlState } from "../../errors.js";
import type { ResultColumn } from "../../sql/index.js";
import { type Charset, type Format, rowDescription } from "../../wire/index.js";
import type { RowFormat, Slice } from "../rows/batch.js";

/** The messages that carry a result. */
export interface RowWriter {
  /** It can write only rows that are still in DuckDB's vectors, so none may be put aside for later. */
  readonly needsVectors: boolean;
  describe(columns: readonly ResultColumn[], formats: readonly Format[], charset: Charset): Buffer;
  encoder(columns: readonly ResultColumn[]): SliceEncoder;
}

interface SliceEncoder {
  encode(rows: Slice, format: RowFormat): Iterable<Buffer>;
  /** The messages for the rows that it has held back. */
  flush(): Iterable<Buffer>;
}

const dataRowEncoder: SliceEncoder = {
  encode: ({ batch, from, to }, format) => batch.encode(format, from, to),
  flush: () => [],
};

const dataRows: RowWriter = {
  needsVectors: false,
  describe(columns, formats, charset) {
    const fields = columns.map(({ name, type, tableOid, columnNumber }, index) => ({
      name,
      tableOid,
      columnNumber,
      typeOid: type.pg.oid,
      typeLength: type.pg.length,
      typmod: type.typmod,
      format: formats[index] ?? 0,
    }));
    return rowDescription(fields, charset);
  },
  encoder: () => dataRowEncoder,
};

/** The Flight SQL service asks for Arrow with a protocol option, which the listener lets no client send. */
export async function rowWriterFor(parameters: Readonly<Record<string, string>>): Promise<RowWriter> {
  const asked = parameters["_pq_.arrow"];
  if (asked === undefined) return dataRows;
  const { ArrowEncoder, describeAsArrow } = await import("../../types/arrow/index.js");
  return {
    needsVectors: true,
    describe: describeAsArrow,
    encoder(columns) {
      const encoder = new ArrowEncoder(columns, asked === "flight-data" ? asked : "encapsulated");
      return {
        encode({ batch: { vectors }, from, to }) {
          if (vectors) return encoder.encode(vectors.chunk, vectors.types, from, to);
          throw new PgError(SqlState.featureNotSupported, "Flight SQL cannot read a cursor that was written to disk");
        },
        flush: () => encoder.flush(),
      };
    },
  };
}
