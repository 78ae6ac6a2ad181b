import { BINARY_SIGNATURE, BINARY_TRAILER } from "../format.js";
import { badFormat, NULL_FIELD, type RowReader } from "./rows.js";

const WITH_OIDS = 1 << 16;

export class BinaryRowReader implements RowReader {
  fieldBytes: Buffer = Buffer.alloc(0);
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  firstByte = 0;
  line = 0;
  position = 0;
  private last = false;
  private state: "header" | "rows" | "ended" = "header";

  constructor(readonly count: number) {
    this.starts = new Int32Array(count);
    this.ends = new Int32Array(count);
  }

  open(bytes: Buffer, last: boolean): void {
    this.fieldBytes = bytes;
    this.position = 0;
    this.last = last;
  }

  text(): undefined {
    return undefined;
  }

  read(): boolean {
    if (this.state === "header" && !this.readHeader()) return false;
    const { fieldBytes: bytes, starts, ends } = this;
    if (this.position === bytes.length) return false;
    if (this.state === "ended") throw badFormat("received copy data after EOF marker");
    this.line++;
    if (this.position + 2 > bytes.length) return this.incomplete();
    const count = bytes.readInt16BE(this.position);
    let at = this.position + 2;
    if (count === BINARY_TRAILER) {
      this.state = "ended";
      this.position = at;
      return this.read();
    }
    if (count !== this.count) throw badFormat(`row field count is ${count}, expected ${this.count}`);
    for (let field = 0; field < count; field++) {
      if (at + 4 > bytes.length) return this.incomplete();
      const length = bytes.readInt32BE(at);
      if (length < -1) throw badFormat("invalid field size");
      starts[field] = length < 0 ? NULL_FIELD : at + 4;
      at += 4 + Math.max(length, 0);
      ends[field] = at;
    }
    if (at > bytes.length) return this.incomplete();
    this.firstByte = this.position;
    this.position = at;
    return true;
  }

  private incomplete(): false {
    if (this.last) throw badFormat("unexpected EOF in COPY data");
    this.line--;
    return false;
  }

  private readHeader(): boolean {
    const bytes = this.fieldBytes;
    const flagsAt = BINARY_SIGNATURE.length;
    const short = (message: string): false => {
      if (this.last) throw badFormat(message);
      return false;
    };
    if (bytes.length < flagsAt) return short("COPY file signature not recognized");
    if (!bytes.subarray(0, flagsAt).equals(BINARY_SIGNATURE)) throw badFormat("COPY file signature not recognized");
    if (bytes.length < flagsAt + 4) return short("invalid COPY file header (missing flags)");
    const flags = bytes.readInt32BE(flagsAt);
    if (flags & WITH_OIDS) throw badFormat("invalid COPY file header (WITH OIDS)");
    if (flags >> 16 !== 0) throw badFormat("unrecognized critical flags in COPY file header");
    if (bytes.length < flagsAt + 8) return short("invalid COPY file header (missing length)");
    const extension = bytes.readInt32BE(flagsAt + 4);
    if (extension < 0) throw badFormat("invalid COPY file header (missing length)");
    if (bytes.length < flagsAt + 8 + extension) return short("invalid COPY file header (wrong length)");
    this.position = flagsAt + 8 + extension;
    this.state = "rows";
    return true;
  }
}
