import { Socket } from "node:net";
import type { Duplex } from "node:stream";
import { type Frame, Framer, MESSAGE_HEADER, recycle, SESSION_FRAMES } from "../../wire/index.js";

/** Reading goes on while a statement runs, to notice a disconnect, until this much waits. */
const READ_AHEAD_BYTES = 1024 * 1024;
/** Smaller messages are gathered into one write. */
const WRITE_BYTES = 32 * 1024;
/** A sender waits once the stream has this much that the client has not taken. */
const UNSENT_BYTES = 1024 * 1024;
/** How long a client gets to take the last message. */
const CLOSE_TIMEOUT_MS = 1000;

/** A client's stream as whole messages in and buffered bytes out, with backpressure both ways. */
export class Channel {
  /** The client will send nothing more. */
  ended = false;
  readonly #framer = new Framer();
  #frames: Frame[] = [];
  #taken = 0;
  #waitingBytes = 0;
  #framingError: unknown;
  #output: Buffer[] = [];
  #outputBytes = 0;
  #wake: (() => void) | undefined;
  readonly #listeners = {
    data: (chunk: Buffer) => this.#receive(chunk),
    drain: () => this.wake(),
    end: () => this.#end(),
    close: () => this.#end(),
    error: () => this.#end(),
  };

  constructor(
    private readonly stream: Duplex,
    private readonly onEnd: () => void,
  ) {
    for (const [event, listener] of Object.entries(this.#listeners)) stream.on(event, listener);
    this.ended = stream.destroyed;
    stream.resume();
  }

  /** A message that has arrived and is not taken yet, counted from the next. */
  peek(ahead = 0): Frame | undefined {
    return this.#frames[this.#taken + ahead];
  }

  /** The next message, if it has arrived. Throws on reaching a place where the stream is out of step. */
  take(): Frame | undefined {
    const frame = this.#frames[this.#taken];
    if (!frame) {
      if (this.#framingError) throw this.#framingError;
      return undefined;
    }
    this.#waitingBytes -= frame.body.length + MESSAGE_HEADER;
    if (++this.#taken === this.#frames.length || this.#waitingBytes < READ_AHEAD_BYTES / 2) this.#makeRoom();
    return frame;
  }

  /** Resolves when a message arrives, the output drains, the stream ends or `wake` is called. */
  changed(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  wake(): void {
    this.#wake?.();
  }

  /** The caller gives the bytes up. */
  send(bytes: Buffer): void {
    if (bytes.length >= WRITE_BYTES) this.flush();
    this.#output.push(bytes);
    this.#outputBytes += bytes.length;
    if (this.#outputBytes >= WRITE_BYTES) this.flush();
  }

  flush(): void {
    const [first] = this.#output;
    if (!first) return;
    const bytes = this.#output.length === 1 ? first : Buffer.concat(this.#output, this.#outputBytes);
    this.#output = [];
    this.#outputBytes = 0;
    if (!this.stream.writable) return;
    // A stream in memory passes the buffer itself on.
    const done = bytes.length >= WRITE_BYTES && this.stream instanceof Socket ? () => recycle(bytes) : undefined;
    this.stream.write(bytes, done);
  }

  get congested(): boolean {
    return this.stream.writableLength > UNSENT_BYTES && this.stream.writable;
  }

  close(): void {
    this.flush();
    const timer = setTimeout(() => this.stream.destroy(), CLOSE_TIMEOUT_MS).unref();
    this.stream.once("close", () => clearTimeout(timer));
    // Unread input would turn the close into a reset, which can discard the last message.
    this.stream.off("data", this.#listeners.data).resume().end();
  }

  /** Lets go of the stream without closing it, and gives what was read from it and not taken. */
  detach(): Buffer {
    this.flush();
    this.stream.pause();
    for (const [event, listener] of Object.entries(this.#listeners)) this.stream.off(event, listener);
    const frames = this.#frames.slice(this.#taken).flatMap(({ type, body }) => {
      const header = Buffer.alloc(MESSAGE_HEADER, type);
      header.writeInt32BE(body.length + 4, 1);
      return [header, body];
    });
    return Buffer.concat([...frames, this.#framer.rest()]);
  }

  #receive(chunk: Buffer): void {
    if (this.#framingError) return;
    this.#framer.push(chunk);
    try {
      for (let frame = this.#framer.next(SESSION_FRAMES); frame; frame = this.#framer.next(SESSION_FRAMES)) {
        this.#frames.push(frame);
        this.#waitingBytes += frame.body.length + MESSAGE_HEADER;
      }
    } catch (error) {
      this.#framingError = error;
    }
    if (this.#waitingBytes > READ_AHEAD_BYTES) this.stream.pause();
    this.wake();
  }

  #makeRoom(): void {
    if (this.#taken * 2 >= this.#frames.length) {
      this.#frames = this.#frames.slice(this.#taken);
      this.#taken = 0;
    }
    if (this.stream.isPaused()) this.stream.resume();
  }

  #end(): void {
    if (!this.ended) {
      this.ended = true;
      this.onEnd();
    }
    this.wake();
  }
}
