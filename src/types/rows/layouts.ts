import type { Arena, Span } from "./arena.js";
import type { Loaded } from "./load.js";

/** Frames the cells of each row. `table` is where the columns' addresses lie. */
export type RowLayout = (arena: Arena, columns: readonly Loaded[], table: number) => RowWriter;

export interface RowWriter {
  /** No row is longer. */
  readonly bound: number;
  /** Gives the end of the bytes. */
  write(...span: Span): number;
}

const MESSAGE_HEADER = 5;

/** DataRow, or with CopyData's tag a row of binary COPY. */
export function countedLayout(tag: "D" | "d"): RowLayout {
  return ({ kernel }, columns, table) => ({
    bound: columns.reduce((sum, { bound }) => sum + 4 + bound, MESSAGE_HEADER + 2),
    write: (...span) => kernel.writeCountedRows(table, columns.length, ...span, tag.charCodeAt(0)),
  });
}

/** The quotes and escapes of a text format. Its characters are ASCII. */
export interface Quoting {
  /** These call for quotes, or in a format without quotes for an escape. */
  readonly special: string;
  /** What follows the escape character in place of a character. */
  readonly escapes: Readonly<Record<string, string>>;
  readonly escape: string;
  readonly quote?: string;
}

/** As wasm/quoting.ts reads it. */
export function quotingTable({ special, escapes, escape: mark, quote = "\0" }: Quoting): Buffer {
  const characters = Array.from({ length: 256 }, (_, byte) => String.fromCharCode(byte));
  const marks = [...special].filter((character) => character >= " ");
  const rows = [
    characters.map((each) => (special.includes(each) ? "\x01" : "\0")),
    characters.map((each) => escapes[each] ?? "\0"),
    mark,
    quote,
    marks,
    "\0\0",
  ];
  return Buffer.from(rows.flat().join(""), "latin1");
}

export interface Delimited {
  /** At most two of its special characters are not control characters. */
  readonly quoting: Quoting;
  readonly delimiter: string;
  readonly nullText: Uint8Array;
  /** For each column: whether it is always quoted, and whether its values can hold special characters. */
  readonly forced: readonly boolean[];
  readonly scanned: readonly boolean[];
}

/** CopyData with a line of the text or CSV format. */
export function delimitedLayout({ quoting, delimiter, nullText, forced, scanned }: Delimited): RowLayout {
  const rules = quotingTable(quoting);
  return (arena, columns, table) => {
    const { kernel } = arena;
    for (const [index, { address }] of columns.entries())
      kernel.setQuoting(address, forced[index] ?? false, scanned[index] ?? true);
    const format = [
      arena.place(rules),
      delimiter.charCodeAt(0),
      arena.place(nullText),
      nullText.length,
      quoting.quote !== undefined,
    ] as const;
    return {
      bound: columns.reduce((sum, { bound }) => sum + Math.max(bound * 2 + 2, nullText.length) + 1, MESSAGE_HEADER + 1),
      write: (...span) => kernel.writeDelimitedRows(table, columns.length, ...span, ...format),
    };
  };
}

/** One column's values end to end. `lengths` gets each one's length, from that of row `start`. */
export function bareLayout(lengths: Int32Array, start: number): RowLayout {
  return (arena, [column], table) => {
    const written = arena.allocate(lengths.byteLength);
    return {
      bound: column?.bound ?? 0,
      write(...span) {
        const end = arena.kernel.writeValues(table, ...span, written);
        const [first] = span;
        lengths.set(new Int32Array(arena.bytes.buffer, written, arena.kernel.nextRow.value - first), first - start);
        return end;
      },
    };
  };
}
