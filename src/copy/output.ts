import { DuckDBDataChunk, type DuckDBType, VARCHAR } from "@duckdb/node-api";
import {
  createRowEncoder,
  encodeText,
  type Field,
  type RowEncoder,
  T,
  type ValueType,
  type WireFormat,
} from "../types/index.js";
import { countedLayout, delimitedLayout, type Quoting, type RowLayout } from "../types/rows/layouts.js";
import { copyData, MESSAGE_HEADER } from "../wire/index.js";
import { BINARY_SIGNATURE, BINARY_TRAILER, ESCAPE_LETTERS } from "./format.js";
import type { CopyOptions } from "./options.js";

/** One run of COPY TO. Every buffer holds whole CopyData messages, one for each row, and may be empty. */
export interface CopyWriter {
  readonly format: WireFormat;
  readonly columnCount: number;
  begin(): Buffer;
  encode(chunk: DuckDBDataChunk, types: readonly DuckDBType[], from: number, to: number): Iterable<Buffer>;
  end(): Buffer;
}

const NOTHING = Buffer.alloc(0);

export function createWriter(
  columns: readonly Field[],
  options: CopyOptions,
  forceQuote: readonly boolean[],
): CopyWriter {
  const types = columns.map(({ type }) => type);
  const format: WireFormat = options.format === "binary" ? 1 : 0;
  const layout = format === 1 ? countedLayout("d") : lineLayout(options, forceQuote, types);
  let encoder: RowEncoder | undefined;
  const writer: CopyWriter = {
    format,
    columnCount: columns.length,
    begin: () => (options.header ? headerLine(columns, options) : NOTHING),
    encode(chunk, actual, from, to) {
      encoder ??= createRowEncoder(
        types,
        actual,
        types.map(() => format),
        options.settings,
        layout,
      );
      return encoder.encode(chunk, from, to);
    },
    end: () => NOTHING,
  };
  return format === 1 ? withBinaryFrame(writer) : writer;
}

/** PostgreSQL sends the file's header in the message of the first row, and DuckDB's client relies on that. */
function withBinaryFrame(rows: CopyWriter): CopyWriter {
  // After the signature come flags and the length of an extension.
  let header = Buffer.concat([BINARY_SIGNATURE, Buffer.alloc(8)]);
  const afterHeader = (data: Buffer) => {
    const message = copyData(Buffer.concat([header, data]));
    header = NOTHING;
    return message;
  };
  return {
    ...rows,
    *encode(chunk, types, from, to) {
      for (const piece of rows.encode(chunk, types, from, to)) {
        const firstEnd = header.length > 0 ? 1 + piece.readInt32BE(1) : 0;
        if (firstEnd > 0) yield afterHeader(piece.subarray(MESSAGE_HEADER, firstEnd));
        yield piece.subarray(firstEnd);
      }
    },
    end: () => afterHeader(Buffer.from(Int16Array.of(BINARY_TRAILER).buffer)),
  };
}

function headerLine(columns: readonly Field[], options: CopyOptions): Buffer {
  const held = columns.map(() => VARCHAR);
  const chunk = DuckDBDataChunk.create(held);
  chunk.setRows([columns.map(({ name }) => name)]);
  const encoder = createRowEncoder(
    columns.map(() => T.text),
    held,
    [],
    options.settings,
    lineLayout(options, [], []),
  );
  return Buffer.concat([...encoder.encode(chunk, 0, 1)]);
}

function quotingOf({ format, delimiter, quote, escape: mark }: CopyOptions): Quoting {
  if (format === "csv")
    return { special: `${delimiter}${quote}\n\r`, escapes: { [quote]: quote, [mark]: mark }, escape: mark, quote };
  const escapes = { [delimiter]: delimiter, "\\": "\\", ...ESCAPE_LETTERS };
  return { special: Object.keys(escapes).join(""), escapes, escape: "\\" };
}

/** All that numbers, booleans, dates and times are written with. */
const PLAIN_CHARACTERS = /[\w +\-.:/]/;

function isPlain(type: ValueType, { delimiter, quote, nullText }: CopyOptions): boolean {
  const plainType = "BDN".includes(type.pg.category) && !/^(reg|money$)/.test(type.pg.name);
  return plainType && !PLAIN_CHARACTERS.test(delimiter + quote + nullText.charAt(0));
}

function lineLayout(options: CopyOptions, forced: readonly boolean[], types: readonly ValueType[]): RowLayout {
  return delimitedLayout({
    quoting: quotingOf(options),
    delimiter: options.delimiter,
    nullText: encodeText(options.nullText, options.settings.clientEncoding),
    forced,
    scanned: types.map((type) => !isPlain(type, options)),
  });
}
