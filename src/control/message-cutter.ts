import { NOTE_TYPE } from "./link.js";

const HEADER = 5;

/**
 * Passes a worker's output on in whole messages only, so that a FATAL can follow whenever the worker dies. It reads
 * lengths and copies nothing, since every byte of every result goes through it.
 */
export class MessageCutter {
  /** The type of the last whole message. */
  lastType = 0;
  #held: Buffer[] = [];
  /** How much of the held message is still to come; zero while its header is not whole. */
  #missing = 0;

  /** `pieces` together are whole messages. `rest` is present, and begins with a note, when the messages are over. */
  push(input: Buffer): { pieces: Buffer[]; rest?: Buffer } {
    if (input.length < this.#missing) {
      this.#held.push(input);
      this.#missing -= input.length;
      return { pieces: [] };
    }
    const isHeaderCut = this.#missing === 0 && this.#held.length > 0;
    const chunk = isHeaderCut ? Buffer.concat([...this.#held, input]) : input;
    const pieces = isHeaderCut ? [] : this.#held;
    let type = pieces[0]?.[0] ?? this.lastType;
    let at = this.#missing;
    let missing = 0;
    while (at + HEADER <= chunk.length && chunk[at] !== NOTE_TYPE) {
      const end = at + 1 + chunk.readUInt32BE(at + 1);
      if (end > chunk.length) {
        missing = end - chunk.length;
        break;
      }
      type = chunk[at] ?? 0;
      at = end;
    }
    this.lastType = type;
    this.#missing = missing;
    this.#held = at < chunk.length ? [chunk.subarray(at)] : [];
    if (at > 0) pieces.push(chunk.subarray(0, at));
    return chunk[at] === NOTE_TYPE ? { pieces, rest: chunk.subarray(at) } : { pieces };
  }
}
