/**
 * A connection of the server's own to a lake's metadata in PostgreSQL. It reads the last snapshot's id, which every
 * transaction begins by asking for, in one round trip. DuckDB takes four, and six times as long.
 */

import type { Sql } from "postgres";
import { directOptions } from "./direct-options.js";

const TIMEOUT_MS = 2000;
const PAUSE_MS = 60_000;
const IDLE_SECONDS = 60;
/** Without parameters, the client would send a simple query, which PostgreSQL plans each time. */
const PREPARED = { prepare: true, simple: false };

export interface DirectMetadata {
  /** The one value that the query gives. Undefined if it cannot be had this way just now. */
  read(): Promise<string | undefined>;
  close(): Promise<void>;
}

export function directMetadata(connection: string, query: string): DirectMetadata {
  const options = directOptions(connection, process.env);
  let client: Sql | undefined;
  let hasWorked = false;
  let pausedUntil = options ? 0 : Infinity;

  const ask = async (): Promise<string> => {
    if (!client) {
      const { default: postgres } = await import("postgres");
      client ??= postgres({ ...options, max: 1, idle_timeout: IDLE_SECONDS, fetch_types: false, onnotice() {} });
    }
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(reject, TIMEOUT_MS);
    });
    const rows = client.unsafe(query, [], PREPARED).values();
    return String((await Promise.race([rows, late]).finally(() => clearTimeout(timer)))[0]?.[0]);
  };
  const close = async () => {
    const closing = client?.end({ timeout: 0 });
    client = undefined;
    await closing;
  };
  return {
    async read() {
      if (performance.now() < pausedUntil) return undefined;
      try {
        const value = await ask();
        hasWorked = true;
        return value;
      } catch {
        // libpq has logged in, so a first attempt that fails lacks something that it has, such as ~/.pgpass.
        pausedUntil = hasWorked ? performance.now() + PAUSE_MS : Infinity;
        await close();
        return undefined;
      }
    },
    close() {
      pausedUntil = Infinity;
      return close();
    },
  };
}
