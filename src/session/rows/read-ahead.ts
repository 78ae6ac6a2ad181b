import { setImmediate as nextTurn } from "node:timers/promises";
import type { DuckDBDataChunk } from "@duckdb/node-api";
import type { ResultStream } from "../../engine/index.js";

const AHEAD_BYTES = 3 * 1024 * 1024;
/** A reader earns one more chunk ahead with this many that it takes, so a cursor that stops early wastes little. */
const CHUNKS_TO_EARN_ONE = 4;

/**
 * Fetches a stream's chunks ahead of their reader. DuckDB fills its own buffer only once that is empty, so every few
 * fetches one is slow; the chunks that wait here bridge it.
 */
export class ReadAhead {
  /** In order. Only the last can be pending. */
  readonly #fetches: Promise<DuckDBDataChunk | null>[] = [];
  #state: "idle" | "fetching" | "ended" = "idle";
  #taken = 0;

  constructor(private readonly stream: ResultStream) {}

  /** Null after the last chunk. An error comes after the chunks that were fetched before it. */
  async next(): Promise<DuckDBDataChunk | null> {
    this.#fetch();
    const chunk = await (this.#fetches[0] ?? this.stream.next());
    this.#fetches.shift();
    this.#taken++;
    this.#fetch();
    // A fetch's end is seen only on a turn of the event loop, and the next one starts only then.
    if (this.#taken >= CHUNKS_TO_EARN_ONE) await nextTurn();
    return chunk;
  }

  #fetch(): void {
    const { length } = this.#fetches;
    const enough = length * CHUNKS_TO_EARN_ONE > this.#taken || length * this.stream.chunkBytes > AHEAD_BYTES;
    if (this.#state !== "idle" || enough) return;
    this.#state = "fetching";
    const fetched = (chunk: DuckDBDataChunk | null) => {
      this.#state = chunk ? "idle" : "ended";
      this.#fetch();
    };
    const fetch = this.stream.next();
    this.#fetches.push(fetch);
    fetch.then(fetched, () => fetched(null));
  }
}
