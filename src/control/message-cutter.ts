import { NOTE_TYPE } from "./link.js";

const HEADER = 5;

interface Sink {
  /** Together the pieces are whole messages. They are only lent, until this returns. */
  messages(pieces: readonly Buffer[]): void;
  note(body: Buffer): void;
}

/**
 * Passes a worker's output on in whole messages only, so that a FATAL can follow whenever the worker dies. Every byte
 * of every result goes through it, so it reads only lengths, and copies only a message that is not whole yet.
 */
export class MessageCutter {
  /** The type of the last whole message. */
  lastType = 0;
  #held: Buffer[] = [];
  /** How much of the held message is still to come; zero while its header is not whole. */
  #missing = 0;

  constructor(private readonly sink: Sink) {}

  /** The caller may write over `input` afterwards. */
  push(input: Buffer): void {
    const isHeaderCut = this.#missing === 0 && this.#held.length > 0;
    const chunk = isHeaderCut ? Buffer.concat([...this.#held.splice(0), input]) : input;
    if (chunk.length < this.#missing) {
      this.#held.push(Buffer.from(chunk));
      this.#missing -= chunk.length;
      return;
    }
    const view = new DataView(chunk.buffer, chunk.byteOffset, chunk.length);
    let start = 0;
    let type = this.#held[0]?.[0];
    let at = this.#missing;
    this.#missing = 0;
    for (;;) {
      if (type === NOTE_TYPE) {
        this.sink.note(Buffer.concat([...this.#held.splice(0), chunk.subarray(start, at)]).subarray(HEADER));
        start = at;
      } else if (type !== undefined) {
        this.lastType = type;
      }
      if (at + HEADER > chunk.length) break;
      const end = at + 1 + view.getUint32(at + 1);
      if (end > chunk.length) {
        this.#missing = end - chunk.length;
        break;
      }
      type = view.getUint8(at);
      if (type === NOTE_TYPE) {
        this.#pass(chunk.subarray(start, at));
        start = at;
      }
      at = end;
    }
    this.#pass(chunk.subarray(start, at));
    if (at < chunk.length) this.#held.push(Buffer.from(chunk.subarray(at)));
  }

  #pass(last: Buffer): void {
    if (last.length > 0) this.sink.messages([...this.#held.splice(0), last]);
  }
}
