import type { DuckDBDataChunk, DuckDBMaterializedResult, DuckDBResult, DuckDBType } from "@duckdb/node-api";
import { PgError, SqlState } from "../errors.js";
import { accountFor } from "./native-memory.js";

export interface StreamOptions {
  /** Running it again has no effect. That is the only way to learn why a stream failed after its first rows. */
  readonly repeatable?: boolean;
  /** The result is small, so it is fetched whole: one call into DuckDB in place of three. */
  readonly bounded?: boolean;
  /** A connection has one open stream. This is called before anything else runs, to read the rest of it. */
  readonly onDisplace?: () => Promise<void>;
}

/** What a stream needs of its connection. */
export interface StreamSource {
  /** The next chunk, or null at the true end. */
  fetch(): Promise<DuckDBDataChunk | null>;
  abandon(): Promise<void>;
}

export class ResultStream {
  /** Repeated names may have got suffixes. `prepare` gives them as written. */
  readonly names: readonly string[];
  readonly types: readonly DuckDBType[];
  /** About how much memory the latest chunk holds. */
  chunkBytes = 0;
  #source: StreamSource | undefined;
  #failure: PgError | undefined;

  constructor(result: DuckDBResult, source: StreamSource) {
    this.names = result.columnNames();
    this.types = result.columnTypes();
    this.#source = source;
  }

  /** Null only after the last row. */
  async next(): Promise<DuckDBDataChunk | null> {
    if (this.#failure) throw this.#failure;
    if (!this.#source) return null;
    try {
      const chunk = await this.#source.fetch();
      if (chunk) this.chunkBytes = accountFor(chunk, this.types);
      else this.#source = undefined;
      return chunk;
    } catch (error) {
      if (error instanceof PgError) this.#failure = error;
      this.#source = undefined;
      throw error;
    }
  }

  /** Gives up the remaining rows. The transaction goes on. */
  async close(): Promise<void> {
    const source = this.#source;
    if (!source) return;
    this.#source = undefined;
    this.#failure = streamClosed();
    await source.abandon();
  }
}

export function materializedSource(result: DuckDBMaterializedResult): StreamSource {
  const { chunkCount } = result;
  let index = 0;
  return { fetch: async () => (index < chunkCount ? result.getChunk(index++) : null), abandon: async () => {} };
}

export function streamClosed(): PgError {
  return new PgError(SqlState.invalidCursorState, "the result was closed before all of its rows were read");
}
