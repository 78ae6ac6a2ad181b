import { PgError, SqlState } from "../errors.js";

/** A message's type and length. */
export const MESSAGE_HEADER = 5;

/** The largest body, in bytes, of a start-up packet and of any message that carries no SQL or data. */
export const SMALL_MESSAGE_LIMIT = 10_000;
/** The largest body of Query, Parse, Bind, FunctionCall and CopyData. */
export const LARGE_MESSAGE_LIMIT = 256 * 1024 * 1024;

/** The message types that may arrive, each with its largest body. */
export type FrameLimits = Readonly<Record<string, number>>;

export const LOGIN_FRAMES: FrameLimits = { p: SMALL_MESSAGE_LIMIT, X: SMALL_MESSAGE_LIMIT };

export const SESSION_FRAMES: FrameLimits = Object.fromEntries([
  ...Array.from("QPBFd", (type) => [type, LARGE_MESSAGE_LIMIT]),
  ...Array.from("DECHSXcf", (type) => [type, SMALL_MESSAGE_LIMIT]),
]);

export interface Frame {
  readonly type: string;
  readonly body: Buffer;
}

const EMPTY = Buffer.alloc(0);

function fatal(message: string, detail?: string): PgError {
  return new PgError(SqlState.protocolViolation, message, { severity: "FATAL", detail });
}

/**
 * Cuts a byte stream into messages. A bad type or length is FATAL as soon as the header is in, since nothing after it
 * can be trusted. Memory is taken as bytes arrive, never on the word of a length.
 */
export class Framer {
  #head: Buffer = EMPTY;
  #at = 0;
  #later: Buffer[] = [];
  #buffered = 0;

  /** How many bytes wait to be taken. */
  get buffered(): number {
    return this.#buffered;
  }

  push(chunk: Buffer): void {
    if (this.#buffered === 0) {
      this.#head = chunk;
      this.#at = 0;
    } else {
      this.#later.push(chunk);
    }
    this.#buffered += chunk.length;
  }

  /** The body of the next packet without a type byte, as sent before login; undefined until all of it is in. */
  nextStartup(): Buffer | undefined {
    if (!this.#gather(4)) return undefined;
    const length = this.#head.readInt32BE(this.#at);
    if (length < 8 || length - 4 > SMALL_MESSAGE_LIMIT) throw fatal("invalid length of startup packet");
    return this.#take(4, length);
  }

  /** The next message; undefined until all of it is in. */
  next(limits: FrameLimits): Frame | undefined {
    if (!this.#gather(1)) return undefined;
    const code = this.#head.readUInt8(this.#at);
    const type = String.fromCharCode(code);
    const limit = limits[type];
    if (limit === undefined) throw fatal(`invalid frontend message type ${code}`);
    if (!this.#gather(5)) return undefined;
    const length = this.#head.readInt32BE(this.#at + 1);
    if (length < 4 || length - 4 > limit) {
      throw fatal("invalid message length", `A message of type "${type}" holds at most ${limit} bytes.`);
    }
    const body = this.#take(5, length + 1);
    return body && { type, body };
  }

  /** Takes every byte that is left, to hand the stream on. */
  rest(): Buffer {
    return this.#take(0, this.#buffered) ?? EMPTY;
  }

  #take(header: number, length: number): Buffer | undefined {
    if (!this.#gather(length)) return undefined;
    const body = this.#head.subarray(this.#at + header, this.#at + length);
    this.#at += length;
    this.#buffered -= length;
    if (this.#at === this.#head.length) {
      this.#head = EMPTY;
      this.#at = 0;
    }
    return body;
  }

  /** Makes the next `length` bytes contiguous, if they have arrived. */
  #gather(length: number): boolean {
    if (this.#buffered < length) return false;
    if (this.#head.length - this.#at < length) {
      this.#head = Buffer.concat([this.#head.subarray(this.#at), ...this.#later]);
      this.#at = 0;
      this.#later = [];
    }
    return true;
  }
}
