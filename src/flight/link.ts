import { Duplex } from "node:stream";
import { serialize } from "pg-protocol";
import { PgError, SqlState, type SqlStateCode } from "../errors.js";
import type { Arrival, Backend, Served } from "../server/index.js";
import type { BatchForm } from "../types/arrow/ipc.js";
import { type Frame, type FrameLimits, Framer } from "../wire/index.js";

const BACKEND_FRAMES: FrameLimits = Object.fromEntries(Array.from("123ACDEGHIKNSTZabcdnst", (type) => [type, 2 ** 31]));
const READ_AHEAD_BYTES = 1024 * 1024;
/** Asks for results as Arrow messages. The listener never passes on a parameter with this prefix. */
const ARROW_PARAMETER = "_pq_.arrow";

function errorOf({ body }: Frame): PgError {
  const fields = new Map(
    body
      .toString()
      .split("\0")
      .map((field) => [field[0], field.slice(1)]),
  );
  const code = (fields.get("C") ?? SqlState.internalError) as SqlStateCode;
  return new PgError(code, fields.get("M") ?? "", {
    detail: fields.get("D"),
    hint: fields.get("H"),
    where: fields.get("W"),
  });
}

/**
 * A session of the backend, reached as any client reaches one: by PostgreSQL's protocol, here on a stream in memory.
 * So Flight SQL has no execution path of its own, and works the same with workers.
 */
export class Link {
  /** Why the session has ended, once it has. */
  failure: PgError | undefined;
  inTransaction = false;
  /** Set by work that can stall on its client. Called when other work wants the link. */
  onWanted: (() => void) | undefined;
  readonly served: Served;
  /** Rejects if the session could not start. */
  readonly greeted: Promise<void>;
  readonly #framer = new Framer();
  readonly #stream: Duplex;
  #queue: Promise<unknown> = Promise.resolve();
  #waiting = 0;
  #wake: (() => void) | undefined;
  #resumeSender: (() => void) | undefined;
  #onRead: (() => void) | undefined;
  #ended = false;

  constructor(
    private readonly backend: Backend,
    private readonly arrival: Arrival,
  ) {
    this.#stream = new Duplex({
      read: () => this.#onRead?.(),
      write: (bytes, _encoding, done) => {
        this.#framer.push(bytes);
        if (this.#framer.buffered < READ_AHEAD_BYTES || this.#wake) done();
        else this.#resumeSender = done;
        this.#wake?.();
      },
    });
    this.#stream.on("error", () => {}).pause();
    this.served = backend.serve(this.#stream, {
      ...arrival,
      parameters: { ...arrival.parameters, [ARROW_PARAMETER]: "flight-data" satisfies BatchForm },
    });
    this.greeted = this.use(() => this.read(() => {}));
    void this.served.done.then(() => this.#end());
  }

  /** Whether work waits behind that which is running. */
  get wanted(): boolean {
    return this.#waiting > 1;
  }

  /** Runs `work` after all that came before it. */
  use<Result>(work: () => Promise<Result>): Promise<Result> {
    this.#waiting++;
    this.onWanted?.();
    const result = this.#queue.then(work).finally(() => {
      this.#waiting--;
      this.onWanted = undefined;
    });
    this.#queue = result.catch(() => {});
    return result;
  }

  send(...messages: Buffer[]): void {
    if (!this.#ended) this.#stream.push(Buffer.concat(messages));
  }

  /** Resolves when the session has taken what was sent. */
  async drained(): Promise<void> {
    while (this.#stream.readableLength > READ_AHEAD_BYTES && !this.#ended) {
      await new Promise<void>((resolve) => {
        this.#onRead = resolve;
      });
    }
  }

  /** Hands each message to `take`, up to ReadyForQuery. Then throws the first error, the session's or `take`'s. */
  async read(take: (frame: Frame) => void | Promise<void>, onError?: () => void): Promise<void> {
    let failure: unknown;
    for (;;) {
      const frame = this.#framer.next(BACKEND_FRAMES) ?? (await this.#nextFrame());
      if (!frame) {
        this.failure ??= failure instanceof PgError ? failure : lost();
        throw this.failure;
      }
      if (frame.type === "Z") {
        this.inTransaction = frame.body.toString() !== "I";
        if (failure) throw failure;
        return;
      }
      if (failure) continue;
      try {
        if (frame.type === "E") throw errorOf(frame);
        await take(frame);
      } catch (error) {
        failure = error;
        onError?.();
      }
    }
  }

  cancel(): void {
    this.backend.cancel(this.arrival.key);
  }

  close(): void {
    this.send(serialize.end());
    this.served.terminate();
  }

  async #nextFrame(): Promise<Frame | undefined> {
    for (;;) {
      const frame = this.#framer.next(BACKEND_FRAMES);
      if (frame || (this.#ended && !this.#resumeSender)) return frame;
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        const resume = this.#resumeSender;
        this.#resumeSender = undefined;
        resume?.();
        if (this.#ended) resolve();
      });
      this.#wake = undefined;
    }
  }

  #end(): void {
    this.#ended = true;
    this.#onRead?.();
    this.#wake?.();
    // What an idle session said last is why it ended.
    this.use(() => this.read(() => {})).catch(() => this.#stream.destroy());
  }
}

function lost(): PgError {
  return new PgError(SqlState.connectionFailure, "the session has ended");
}
