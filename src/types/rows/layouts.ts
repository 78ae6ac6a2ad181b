import { MESSAGE_HEADER } from "../../wire/index.js";
import type { Arena, Span } from "./arena.js";
import { BLOCK_BYTES } from "./kinds.js";
import type { Loaded } from "./load.js";

/** Frames the cells of each row. */
export type RowLayout = (arena: Arena, columns: readonly Loaded[]) => RowWriter;

export interface RowWriter {
  /** How far it can write past the limit. */
  readonly excess: number;
  /** Gives the end of the bytes. */
  write(...span: Span): number;
}

/** A message for each row, framed as the kernel was last told. No row is longer than `bound`. */
function messageWriter(arena: Arena, columns: readonly Loaded[], bound: number): RowWriter {
  const table = arena.allocate(columns.length * 4);
  for (const [index, { address }] of columns.entries()) arena.bytes.writeInt32LE(address, table + index * 4);
  return {
    excess: Math.max(bound, BLOCK_BYTES),
    write: (...span) => arena.kernel.writeRows(table, columns.length, bound, ...span),
  };
}

/** DataRow, or with CopyData's tag a row of binary COPY. */
export function countedLayout(tag: "D" | "d"): RowLayout {
  return (arena, columns) => {
    arena.kernel.frameCounted(tag.charCodeAt(0));
    const longest = columns.reduce((sum, { bound }) => sum + 4 + bound, MESSAGE_HEADER + 2);
    return messageWriter(arena, columns, longest);
  };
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

interface Delimited {
  /** At most two of its special characters are not control characters. */
  readonly quoting: Quoting;
  readonly delimiter: string;
  readonly nullText: Uint8Array;
  /** For each column: whether it is always quoted, and whether a value can hold special characters or look like NULL. */
  readonly forced: readonly boolean[];
  readonly scanned: readonly boolean[];
}

/** CopyData with a line of the text or CSV format. */
export function delimitedLayout({ quoting, delimiter, nullText, forced, scanned }: Delimited): RowLayout {
  const rules = quotingTable(quoting);
  const csv = quoting.quote !== undefined;
  return (arena, columns) => {
    const { kernel } = arena;
    for (const [index, { address }] of columns.entries())
      kernel.setQuoting(address, forced[index] ?? false, scanned[index] ?? true);
    kernel.frameDelimited(arena.place(rules), delimiter.charCodeAt(0), arena.place(nullText), nullText.length, csv);
    const cells = columns.reduce((sum, { bound }) => sum + Math.max(bound * 2 + 2, nullText.length) + 1, 0);
    return messageWriter(arena, columns, MESSAGE_HEADER + cells + 1);
  };
}

/** One column's values end to end. `offsets` gets where each one begins and ends, from that of row `start`. */
export function bareLayout(offsets: Int32Array, start: number): RowLayout {
  return (arena, columns) => {
    const [{ address, bound }] = columns as readonly [Loaded];
    const ends = arena.allocate(offsets.byteLength);
    return {
      excess: bound,
      write(...span) {
        const [first] = span;
        const end = arena.kernel.writeValues(address, ends, offsets[first - start] ?? 0, ...span);
        offsets.set(new Int32Array(arena.bytes.buffer, ends, arena.kernel.nextRow.value - first), first - start + 1);
        return end;
      },
    };
  };
}
