import { PgError, SqlState } from "../../errors.js";
import { needsConversion } from "../../types/encodings.js";
import { decodeText } from "../../types/index.js";
import type { CopyOptions } from "../options.js";

const MAX_ROW_BYTES = 500 * 1024 * 1024;

/** Small messages are gathered to this size before they are read. */
const BLOCK_BYTES = 64 * 1024;
const BYTE_ORDER_MARK = Buffer.from("\ufeff");

/** The bytes that have arrived and are not yet read, however the client split them. Text becomes UTF-8. */
export class PendingBytes {
  /** They lie at its start. One buffer serves the whole COPY, and so stays in the cache. */
  private buffer = Buffer.alloc(0);
  private length = 0;
  private wanted = BLOCK_BYTES;
  private atStart: boolean;
  private readonly convertFrom: string | undefined;

  constructor({ format, settings: { clientEncoding } }: CopyOptions) {
    this.atStart = format !== "binary";
    this.convertFrom = format !== "binary" && needsConversion(clientEncoding) ? clientEncoding : undefined;
  }

  /** Gives whether there is enough to read. */
  add(data: Buffer): boolean {
    if (this.atStart && this.length === 0) refuseUtf16(data);
    const piece = this.convertFrom === undefined ? data : Buffer.from(decodeText(data, this.convertFrom));
    const needed = this.length + piece.length;
    if (needed > this.buffer.length) {
      const larger = Buffer.allocUnsafe(needed * 2);
      this.buffer.copy(larger, 0, 0, this.length);
      this.buffer = larger;
    }
    this.length += piece.copy(this.buffer, this.length);
    return this.length >= this.wanted;
  }

  /** `read` gives how many bytes it has used, and must keep none. */
  consume(read: (bytes: Buffer) => number): void {
    let bytes = this.buffer.subarray(0, this.length);
    if (this.atStart) {
      refuseUtf16(bytes);
      if (bytes.subarray(0, BYTE_ORDER_MARK.length).equals(BYTE_ORDER_MARK))
        bytes = bytes.subarray(BYTE_ORDER_MARK.length);
      this.atStart = false;
    }
    const rest = bytes.subarray(read(bytes));
    if (rest.length > MAX_ROW_BYTES) {
      throw new PgError(SqlState.programLimitExceeded, `a row of COPY data is longer than ${MAX_ROW_BYTES} bytes`);
    }
    this.length = rest.copy(this.buffer);
    // An unfinished row is read again from its start, so waiting for twice as much keeps the work linear.
    this.wanted = Math.max(BLOCK_BYTES, Math.min(rest.length * 2, MAX_ROW_BYTES + 1));
  }
}

/** UTF-16 starts with its byte-order mark, or else every other byte of its first letters is zero. */
function refuseUtf16(start: Buffer): void {
  if (!/^(?:\xff\xfe|\xfe\xff|(?:[^\0]\0){2}|(?:\0[^\0]){2})/.test(start.toString("latin1", 0, 4))) return;
  throw new PgError(SqlState.characterNotInRepertoire, "COPY data is encoded in UTF-16, which is not supported", {
    hint: "Save the file as UTF-8, or convert it: iconv -f UTF-16 -t UTF-8.",
  });
}
