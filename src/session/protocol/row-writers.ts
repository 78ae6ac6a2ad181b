import { PgError, SqlState } from "../../errors.js";
import type { ResultColumn } from "../../sql/index.js";
import { type Charset, type Format, rowDescription } from "../../wire/index.js";
import type { RowFormat, Slice } from "../rows/batch.js";

/** The messages that carry a result. */
export interface RowWriter {
  /** It can write only rows that are still in DuckDB's vectors, so none may be put aside for later. */
  readonly needsVectors: boolean;
  describe(columns: readonly ResultColumn[], formats: readonly Format[], charset: Charset): Buffer;
  encoder(columns: readonly ResultColumn[]): (rows: Slice, format: RowFormat) => Iterable<Buffer>;
}

const encodeDataRows = ({ batch, from, to }: Slice, format: RowFormat) => batch.encode(format, from, to);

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
  encoder: () => encodeDataRows,
};

/** The Flight SQL service asks for Arrow with a protocol option, which the listener lets no client send. */
export async function rowWriterFor(parameters: Readonly<Record<string, string>>): Promise<RowWriter> {
  if (parameters["_pq_.arrow"] === undefined) return dataRows;
  const { createArrowEncoder, describeAsArrow } = await import("../../types/arrow/index.js");
  return {
    needsVectors: true,
    describe: describeAsArrow,
    encoder(columns) {
      const encode = createArrowEncoder(columns);
      return ({ batch: { vectors }, from, to }) => {
        if (vectors) return encode(vectors.chunk, vectors.types, from, to);
        throw new PgError(SqlState.featureNotSupported, "Flight SQL cannot read a cursor that was written to disk");
      };
    },
  };
}
