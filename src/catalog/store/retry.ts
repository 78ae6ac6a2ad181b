import { setTimeout as sleep } from "node:timers/promises";
import { PgError, SqlState } from "../../errors.js";

const ATTEMPTS = 20;
const LONGEST_PAUSE_MS = 500;
const LOST_RACE = new Set<string>([SqlState.serializationFailure, SqlState.duplicateTable, SqlState.duplicateSchema]);

/** For the store's own small transactions, which on a lake can collide with another server's. */
export async function retried<Result>(work: () => Promise<Result>): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (error) {
      if (attempt === ATTEMPTS || !(error instanceof PgError && LOST_RACE.has(error.code))) throw error;
      await sleep(Math.random() * Math.min(10 * 2 ** attempt, LONGEST_PAUSE_MS));
    }
  }
}
