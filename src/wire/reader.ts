import { PgError, SqlState } from "../errors.js";
import { type Charset, UTF8 } from "./charset.js";

/** Reads the fields of one message's body. A body that is too short or too long is 08P01, in PostgreSQL's words. */
export class Reader {
  #at = 0;

  constructor(
    private readonly body: Buffer,
    private readonly charset: Charset = UTF8,
  ) {}

  get remaining(): number {
    return this.body.length - this.#at;
  }

  byte(): number {
    if (this.remaining === 0) throw new PgError(SqlState.protocolViolation, "no data left in message");
    return this.body.readUInt8(this.#advance(1));
  }

  int16(): number {
    return this.body.readInt16BE(this.#advance(2));
  }

  uint16(): number {
    return this.body.readUInt16BE(this.#advance(2));
  }

  int32(): number {
    return this.body.readInt32BE(this.#advance(4));
  }

  uint32(): number {
    return this.body.readUInt32BE(this.#advance(4));
  }

  bytes(length: number): Buffer {
    return this.body.subarray(this.#advance(length), this.#at);
  }

  /** Bytes after their length; null for a length of -1. */
  value(): Buffer | null {
    const length = this.int32();
    return length === -1 ? null : this.bytes(length);
  }

  cstring(): string {
    if (this.body[this.#at] === 0) {
      this.#at++;
      return "";
    }
    const end = this.body.indexOf(0, this.#at);
    if (end === -1) throw new PgError(SqlState.protocolViolation, "invalid string in message");
    const bytes = this.body.subarray(this.#at, end);
    this.#at = end + 1;
    return this.charset.decode(bytes);
  }

  /** Items after their 16-bit count. */
  list<Item>(read: (reader: Reader) => Item): Item[] {
    const items: Item[] = [];
    for (let count = this.uint16(); count > 0; count--) items.push(read(this));
    return items;
  }

  expectEnd(): void {
    if (this.remaining > 0) throw new PgError(SqlState.protocolViolation, "invalid message format");
  }

  #advance(length: number): number {
    if (length < 0 || length > this.remaining) {
      throw new PgError(SqlState.protocolViolation, "insufficient data left in message");
    }
    this.#at += length;
    return this.#at - length;
  }
}
