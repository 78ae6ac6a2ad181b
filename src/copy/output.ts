import type { DuckDBDataChunk, DuckDBType } from "@duckdb/node-api";
import {
  createRowEncoder,
  encodeText,
  type Field,
  type RowEncoder,
  type ValueType,
  type WireFormat,
} from "../types/index.js";
import { hasSpecial, isNull, type Quoting, quoteInPlace, quoting, SLACK, writeBytes } from "../types/rows/cells.js";
import { countedLayout, type LoadedColumn, type RowLayout } from "../types/rows/row-encoder.js";
import { copyData } from "../wire/index.js";
import { BACKSLASH, BINARY_SIGNATURE, BINARY_TRAILER, ESCAPE_LETTERS, NEWLINE, PERIOD } from "./format.js";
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
const COPY_DATA = 0x64;
const MESSAGE_HEADER = 5;

export function createWriter(
  columns: readonly Field[],
  options: CopyOptions,
  forceQuote: readonly boolean[],
): CopyWriter {
  const types = columns.map(({ type }) => type);
  const format: WireFormat = options.format === "binary" ? 1 : 0;
  const layout = format === 1 ? countedLayout("d") : delimitedLayout(options, forceQuote, types);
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
  const names = columns.map(({ name }): LoadedColumn => {
    const bytes = encodeText(name, options.settings.clientEncoding);
    return { bound: bytes.length, validity: null, write: (out, at) => writeBytes(out, at, bytes) };
  });
  const { bound, write } = delimitedLayout(options, [], [])(names);
  const line = new DataView(new ArrayBuffer(bound + SLACK));
  return Buffer.from(line.buffer, 0, write(line, 0, 0));
}

function quotingOf({ format, delimiter, quote, escape: mark }: CopyOptions): Quoting {
  if (format === "csv") return quoting(`${delimiter}${quote}\n\r`, { [quote]: quote, [mark]: mark }, mark, quote);
  const escapes = { [delimiter]: delimiter, "\\": "\\", ...ESCAPE_LETTERS };
  return quoting(Object.keys(escapes).join(""), escapes, "\\");
}

/** All that numbers, booleans, dates and times are written with. */
const PLAIN_CHARACTERS = /[\w +\-.:/]/;

function isPlain(type: ValueType | undefined, { delimiter, quote }: CopyOptions): boolean {
  const plainType = type !== undefined && "BDN".includes(type.pg.category) && !type.pg.name.startsWith("reg");
  return plainType && !PLAIN_CHARACTERS.test(delimiter + quote);
}

function delimitedLayout(options: CopyOptions, forceQuote: readonly boolean[], types: readonly ValueType[]): RowLayout {
  const rules = quotingOf(options);
  const { special } = rules;
  const delimiter = options.delimiter.charCodeAt(0);
  const nullText = encodeText(options.nullText, options.settings.clientEncoding);
  const csv = options.format === "csv";
  const nullLength = csv ? nullText.length : -1;
  const likeNull = (out: DataView, start: number) =>
    nullText.every((byte, index) => out.getUint8(start + index) === byte);
  return (loaded) => {
    const columns = loaded.map(({ write, validity }, index) => ({
      write,
      validity,
      forced: forceQuote[index] === true,
      scanned: !isPlain(types[index], options),
    }));
    const mayEndData = csv && columns.length === 1;
    return {
      bound: loaded.reduce((sum, { bound }) => sum + Math.max(bound * 2 + 2, nullText.length) + 1, MESSAGE_HEADER + 1),
      write(out, start, row) {
        let at = start + MESSAGE_HEADER;
        for (const { write, validity, forced, scanned } of columns) {
          const from = at;
          if (isNull(validity, row)) at = writeBytes(out, from, nullText);
          else {
            at = write(out, from, row);
            const quoted =
              forced ||
              (scanned && hasSpecial(out, from, at, special)) ||
              (at - from === nullLength && likeNull(out, from)) ||
              (mayEndData && at - from === 2 && out.getUint16(from) === ((BACKSLASH << 8) | PERIOD));
            if (quoted) at = quoteInPlace(out, from, at, rules);
          }
          out.setUint8(at++, delimiter);
        }
        if (columns.length === 0) at++;
        out.setUint8(at - 1, NEWLINE);
        out.setUint8(start, COPY_DATA);
        out.setInt32(start + 1, at - start - 1);
        return at;
      },
    };
  };
}
