import { isUtf8 } from "node:buffer";
import { decodeText } from "../../types/index.js";
import { BACKSLASH, NEWLINE, PERIOD, RETURN } from "../format.js";
import type { CopyOptions } from "../options.js";
import { csvSplitter, type SplitLine, textSplitter } from "./fields.js";
import { badFormat, type RowReader } from "./rows.js";

type Ending = "\n" | "\r" | "\r\n";

/** More bytes are needed to tell. */
const UNDECIDED = -1;
const NO_MARKER = 0;
const SCRATCH_BYTES = 64 * 1024;

/** Reads the text and CSV formats, in UTF-8. */
export class LineReader implements RowReader {
  fieldBytes: Buffer = Buffer.alloc(0);
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly firstByte = 0;
  count = 0;
  line = 0;
  position = 0;

  private bytes = this.fieldBytes;
  private last = false;
  /** The bytes up to here are known to be text, and end in a newline. */
  checked = 0;
  private lineStart = 0;
  private lineEnd = -1;
  /** The first line decides how all must end. */
  ending: Ending | undefined;
  private sawEndMarker = false;
  private readonly scratch = Buffer.allocUnsafe(SCRATCH_BYTES);
  private readonly csv: boolean;
  private readonly quote: number;
  private readonly escape: number;
  private readonly split: SplitLine;

  constructor(options: CopyOptions, columnCount: number) {
    this.starts = new Int32Array(columnCount);
    this.ends = new Int32Array(columnCount);
    this.csv = options.format === "csv";
    this.quote = this.csv ? options.quote.charCodeAt(0) : -1;
    this.escape = this.csv && options.escape !== options.quote ? options.escape.charCodeAt(0) : -1;
    this.split = this.csv ? csvSplitter(options) : textSplitter(options);
  }

  open(bytes: Buffer, last: boolean): void {
    this.bytes = bytes;
    this.last = last;
    this.position = this.sawEndMarker ? bytes.length : 0;
    const lines = bytes.subarray(0, bytes.lastIndexOf(NEWLINE) + 1);
    this.checked = isUtf8(lines) && !lines.includes(0) ? lines.length : 0;
  }

  text(): string | undefined {
    return this.lineEnd < 0
      ? undefined
      : this.bytes.toString("utf8", this.lineStart, Math.min(this.lineEnd, this.lineStart + SCRATCH_BYTES));
  }

  read(): boolean {
    return this.readLine() && this.splitLine();
  }

  /** For lines that the kernel has read. */
  advance(position: number, line: number): void {
    this.position = position;
    this.line = line;
    this.lineEnd = -1;
  }

  /** Passes over a line without looking at its fields. */
  skip(): boolean {
    return this.readLine();
  }

  private take(end: number, next: number): true {
    if (end > this.checked) decodeText(this.bytes.subarray(this.position, end), "UTF8");
    this.lineStart = this.position;
    this.lineEnd = end;
    this.position = next;
    return true;
  }

  private splitLine(): true {
    const { bytes, lineStart, lineEnd } = this;
    this.fieldBytes = lineEnd - lineStart > SCRATCH_BYTES ? Buffer.allocUnsafe(lineEnd - lineStart) : this.scratch;
    const isEmptyRow = this.starts.length === 0 && lineEnd === lineStart;
    this.count = isEmptyRow ? 0 : this.split(bytes, lineStart, lineEnd, this.fieldBytes, this);
    return true;
  }

  private readLine(): boolean {
    const { line } = this;
    this.lineEnd = -1;
    this.line++;
    if (this.findLine()) return true;
    this.line = line;
    return false;
  }

  private findLine(): boolean {
    const { bytes, position: start, quote, csv } = this;
    let quoted = false;
    for (let at = start; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte === BACKSLASH && (!csv || at === start)) {
        const marker = this.endMarker(at);
        if (marker === UNDECIDED) return false;
        if (marker !== NO_MARKER) return this.endData(at);
        if (!csv) at++;
      }
      if (byte === quote) quoted = !quoted;
      else if (quoted) {
        if (byte === this.escape && (bytes[at + 1] === quote || bytes[at + 1] === byte)) at++;
        else if (byte === (this.ending === "\n" ? NEWLINE : RETURN)) this.line++;
      } else if (byte === NEWLINE || byte === RETURN) {
        const length = this.endingLength(at);
        return length !== UNDECIDED && this.take(at, at + length);
      }
    }
    return this.last && start < bytes.length && this.take(bytes.length, bytes.length);
  }

  /** What stands before `\.` on its line is a last row, and all after it is dropped. */
  private endData(at: number): boolean {
    const hasRow = at > this.position && this.take(at, at);
    this.sawEndMarker = true;
    this.position = this.bytes.length;
    return hasRow;
  }

  endingLength(at: number): number {
    const { bytes, ending } = this;
    let found: Ending = "\n";
    if (bytes[at] === RETURN) {
      if (at + 1 === bytes.length && !this.last) return UNDECIDED;
      found = ending !== "\r" && bytes[at + 1] === NEWLINE ? "\r\n" : "\r";
    }
    this.ending ??= found;
    if (this.ending === found) return found.length;
    const [name, letter] = found === "\n" ? ["newline", "n"] : ["carriage return", "r"];
    const hint = `Use ${this.csv ? "quoted CSV field" : `"\\${letter}"`} to represent ${name}.`;
    throw badFormat(`${this.csv ? "unquoted" : "literal"} ${name} found in data`, hint);
  }

  /** Whether the backslash at `at` begins the `\.` that ends the data. In CSV, one that is malformed is data. */
  private endMarker(at: number): number {
    const { bytes, ending, csv } = this;
    if (at + 1 < bytes.length && bytes[at + 1] !== PERIOD) return NO_MARKER;
    if (at + 4 > bytes.length && !this.last) return UNDECIDED;
    if (bytes[at + 1] !== PERIOD) return NO_MARKER;
    const mismatch = () => badFormat("end-of-copy marker does not match previous newline style");
    if (ending === "\r\n" && bytes[at + 2] === NEWLINE && !csv) throw mismatch();
    const after = ending === "\r\n" ? bytes[at + 2] === RETURN && bytes[at + 3] : bytes[at + 2];
    if (after !== NEWLINE && after !== RETURN) {
      if (csv) return NO_MARKER;
      throw badFormat("end-of-copy marker corrupt");
    }
    if (ending !== undefined && after !== (ending === "\r" ? RETURN : NEWLINE)) throw mismatch();
    return 1;
  }
}
