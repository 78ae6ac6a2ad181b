import { decodeText } from "../../types/index.js";
import { BACKSLASH, ESCAPE_LETTERS } from "../format.js";
import type { CopyOptions } from "../options.js";
import { badFormat, NULL_FIELD } from "./rows.js";

/** A row's fields, as places in some bytes. Those past the arrays' end are only counted. */
export interface Fields {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

/** Copies a line's fields into `out` with their quotes or escapes undone, and gives their count. */
export type SplitLine = (line: Buffer, start: number, end: number, out: Buffer, fields: Fields) => number;

export function equalsAt(bytes: Buffer, start: number, end: number, expected: Buffer): boolean {
  if (end - start !== expected.length) return false;
  for (let index = 0; index < expected.length; index++) if (bytes[start + index] !== expected[index]) return false;
  return true;
}

export function csvSplitter(options: CopyOptions): SplitLine {
  const delimiter = options.delimiter.charCodeAt(0);
  const quote = options.quote.charCodeAt(0);
  const mark = options.escape.charCodeAt(0);
  const nullText = Buffer.from(options.nullText);
  return (line, start, end, out, { starts, ends }) => {
    let to = 0;
    for (let count = 0, at = start; ; at++) {
      const from = to;
      let sawQuote = false;
      let quoted = false;
      for (; at < end && (quoted || line[at] !== delimiter); at++) {
        const byte = line[at] ?? 0;
        if (quoted && byte === mark && at + 1 < end && (line[at + 1] === mark || line[at + 1] === quote)) {
          out[to++] = line[++at] ?? 0;
        } else if (byte === quote) {
          quoted = !quoted;
          sawQuote = true;
        } else out[to++] = byte;
      }
      if (quoted) throw badFormat("unterminated CSV quoted field");
      starts[count] = !sawQuote && equalsAt(out, from, to, nullText) ? NULL_FIELD : from;
      ends[count++] = to;
      if (at >= end) return count;
    }
  };
}

const UNESCAPED = Uint8Array.from({ length: 256 }, (_, byte) => byte);
for (const [control, letter] of Object.entries(ESCAPE_LETTERS)) UNESCAPED[letter.charCodeAt(0)] = control.charCodeAt(0);

const NUMERIC_ESCAPE = /^(?:[0-7]{1,3}|x[\da-fA-F]{1,2})/;
const LETTER_X = 0x78;

export function textSplitter(options: CopyOptions): SplitLine {
  const delimiter = options.delimiter.charCodeAt(0);
  const nullText = Buffer.from(options.nullText);
  return (line, start, end, out, { starts, ends }) => {
    let to = 0;
    for (let count = 0, at = start; ; at++) {
      const from = to;
      const rawStart = at;
      let sawNumber = false;
      for (; at < end && line[at] !== delimiter; at++) {
        if (line[at] !== BACKSLASH) out[to++] = line[at] ?? 0;
        else if (at + 1 < end) {
          const next = line[++at] ?? 0;
          const mayBeNumber = next === LETTER_X || next >> 3 === 6;
          const digits = mayBeNumber
            ? NUMERIC_ESCAPE.exec(line.toString("latin1", at, Math.min(at + 3, end)))?.[0]
            : undefined;
          out[to++] = digits ? Number(next === LETTER_X ? `0${digits}` : `0o${digits}`) : (UNESCAPED[next] ?? 0);
          at += (digits?.length ?? 1) - 1;
          sawNumber ||= digits !== undefined;
        }
      }
      const isNull = equalsAt(line, rawStart, at, nullText);
      // A byte given by its number can be NUL, or part of no character.
      if (sawNumber && !isNull) decodeText(out.subarray(from, to), "UTF8");
      starts[count] = isNull ? NULL_FIELD : from;
      ends[count++] = to;
      if (at >= end) return count;
    }
  };
}
