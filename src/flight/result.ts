import { randomUUID } from "node:crypto";
import { EventEmitter, once } from "node:events";
import { type FileHandle, open, unlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PgError, SqlState } from "../errors.js";

const MEMORY_BYTES = 1024 * 1024;
const DISK_BYTES = 1024 * 1024 * 1024;

type Entry = Buffer | { readonly position: number; readonly length: number };

/**
 * A query's Arrow messages on their way from the session to DoGet. The session waits while the client is behind,
 * unless the client wants it for another statement: then the rest of the result goes to a temporary file.
 */
export class Result {
  schema: Buffer | undefined;
  /** Nobody will read the rest. */
  abandoned = false;
  readonly #events = new EventEmitter();
  readonly #entries: Entry[] = [];
  #memoryBytes = 0;
  #diskBytes = 0;
  #file: Promise<FileHandle> | undefined;
  #claimed = false;
  #displaced = false;
  #ended = false;
  #failure: unknown;

  constructor(private readonly onAbandon: () => void) {}

  async push(message: Buffer): Promise<void> {
    while (this.#isFull && !this.#displaced && !this.abandoned) await this.#changed();
    if (this.abandoned) return;
    if (this.#isFull) this.#entries.push(await this.#spill(message));
    else {
      this.#entries.push(message);
      this.#memoryBytes += message.length;
    }
    this.#events.emit("change");
  }

  end(failure?: unknown): void {
    this.#ended = true;
    this.#failure = failure;
    this.#events.emit("change");
  }

  displace(): void {
    this.#displaced = true;
    this.#events.emit("change");
  }

  abandon(): void {
    if (this.abandoned) return;
    this.abandoned = true;
    this.#entries.length = 0;
    this.#file?.then((file) => file.close()).catch(() => {});
    this.#events.emit("change");
    if (!this.#ended) this.onAbandon();
  }

  /** Resolves once the statement has succeeded, or has more rows than are kept. */
  async started(): Promise<void> {
    while (!this.#ended && !this.#isFull && !this.abandoned) await this.#changed();
    if (this.#failure) throw this.#failure;
  }

  /** Two readers would each get a part of the rows. */
  claim(): void {
    if (this.#claimed) throw new PgError(SqlState.objectInUse, "the result is already being read");
    this.#claimed = true;
  }

  /** Throws the statement's error after the rows that came before it. */
  async *batches(): AsyncGenerator<Buffer> {
    for (;;) {
      if (this.abandoned) throw new PgError(SqlState.queryCanceled, "the result was closed before all of it was read");
      const entry = this.#entries.shift();
      if (Buffer.isBuffer(entry)) {
        this.#memoryBytes -= entry.length;
        this.#events.emit("change");
        yield entry;
      } else if (entry) {
        const file = await this.#openFile();
        yield (await file.read(Buffer.alloc(entry.length), 0, entry.length, entry.position)).buffer;
      } else if (!this.#ended) await this.#changed();
      else if (this.#failure) throw this.#failure;
      else return;
    }
  }

  get #isFull(): boolean {
    return this.#memoryBytes >= MEMORY_BYTES;
  }

  #changed(): Promise<unknown> {
    return once(this.#events, "change");
  }

  #openFile(): Promise<FileHandle> {
    this.#file ??= (async () => {
      const path = join(tmpdir(), `duckgres-flight-${randomUUID()}`);
      const file = await open(path, "ax+", 0o600);
      await unlink(path);
      return file;
    })();
    return this.#file;
  }

  async #spill(message: Buffer): Promise<Entry> {
    const position = this.#diskBytes;
    this.#diskBytes += message.length;
    if (this.#diskBytes > DISK_BYTES) {
      throw new PgError(
        SqlState.configurationLimitExceeded,
        "an unread result is too large to keep beside another statement",
        {
          hint: "Read or close a large result before the next statement, or use another connection.",
        },
      );
    }
    try {
      await (await this.#openFile()).appendFile(message);
    } catch (error) {
      throw new PgError(
        SqlState.ioError,
        `could not keep an unread result on disk: ${(error as NodeJS.ErrnoException).code}`,
      );
    }
    return { position, length: message.length };
  }
}
